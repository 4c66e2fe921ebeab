"""A product that keeps single values as numbers gives what it gives when every input is an array."""

from dataclasses import replace

import numpy as np
import pytest

from heatfront.models import Climate, product

KYIV = Climate.station("kyiv")


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("digester", {}),
        ("digester", {"heat_source": "chp", "heater_power": 30}),
        ("heat-pipe-exchanger", {}),
        ("glycol-loop", {}),
        ("glycol-loop", {"emitter": "coil", "heat_source": "heat-pump"}),
    ],
)
def test_any_input_may_be_the_only_one_that_varies(name, job):
    model = product(name)
    unpriced = [item for item in model.inputs if "EUR" not in item.unit and item.name not in job]
    design = model.with_defaults(job) | {key: values.item() for key, values in model(KYIV, **job).items()}
    expected = replace(model, broadcasts=False)(KYIV, **job)
    for item in unpriced:
        rated = model(KYIV, **job, **{item.name: np.repeat(design[item.name], 2)})
        assert rated["annual_cost"] == pytest.approx([expected["annual_cost"].item()] * 2, rel=1e-9), item.name
