"""A product that keeps single values as numbers gives what it gives when every input is an array."""

from dataclasses import replace

import numpy as np
import pytest

from heatfront.models import Climate, System, product

KYIV = Climate.station("kyiv")
MODELS = {name: product(name) for name in ("digester", "heat-pipe-exchanger", "glycol-loop", "biogas-plant")}
MODELS["boiler house"] = System(
    parts={"loop": product("glycol-loop"), "flue": product("heat-pipe-exchanger"), "main": product("insulation")},
    connect={"flue.hot_stream": "loop.flue", "main.pipe": "loop.main"},
).model()


def assert_as_with_arrays(model, inputs):
    expected, rated = replace(model, broadcasts=False)(KYIV, **inputs), model(KYIV, **inputs)
    for name, values in expected.items():
        assert np.allclose(rated[name], values, rtol=1e-7, atol=1e-7), (name, inputs)


def default_design(model, job):
    return model.with_defaults(job) | {name: values.item() for name, values in model(KYIV, **job).items()}


def drawn(item, default, rows, rng):
    if item.choices:
        return rng.choice(item.choices, rows)
    values = np.clip((default or 0.1) * rng.uniform(0.6, 1.5, rows), item.low, item.high)
    return values.round() if item.whole else values


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("digester", {}),
        ("digester", {"heat_source": "chp", "heater_power": 30}),
        ("digester", {"tank": "existing", "heater_power": 0, "buried_fraction": 0.5}),
        ("heat-pipe-exchanger", {}),
        ("glycol-loop", {}),
        ("glycol-loop", {"emitter": "coil", "heat_source": "heat-pump"}),
    ],
)
def test_any_input_may_be_the_only_one_that_varies(name, job):
    model, rng = MODELS[name], np.random.default_rng(1)
    design = default_design(model, job)
    for item in (item for item in model.inputs if "EUR" not in item.unit):
        assert_as_with_arrays(model, job | {item.name: drawn(item, design[item.name], 2, rng)})


@pytest.mark.parametrize("name", MODELS)
def test_any_mix_of_single_values_and_arrays(name):
    model, rng = MODELS[name], np.random.default_rng(1)
    design = default_design(model, {})
    for job in model.jobs * max(10 // len(model.jobs), 1):
        inputs = {key: rng.choice(value) if isinstance(value, tuple) else value for key, value in job.when.items()}
        for rows, count in (1, 20), (rng.integers(2, 5), rng.integers(1, 6)):
            for item in rng.choice(model.inputs, count):
                inputs[item.name] = drawn(item, design[item.name], rows, rng)
        assert_as_with_arrays(model, inputs)
