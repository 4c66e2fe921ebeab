"""The model contract: calling a model, its declarations, the public check, and the registry."""

import itertools
import sys
from dataclasses import replace
from importlib.metadata import EntryPoint, EntryPoints

import numpy as np
import pytest

from heatfront.models import (
    Caution,
    Climate,
    DefaultStudy,
    Input,
    InputError,
    Limit,
    Model,
    Output,
    Range,
    Reference,
    Shape,
    check_model,
    product,
    product_names,
    registry,
)
from heatfront.models.arrays import given_or, lookup
from heatfront.models.errors import about

COLD = Climate.constant(-10)


def wall(inputs, climate):
    conductivity = lookup(inputs["material"], {"foam": 0.025, "mineral-wool": 0.04})
    loss = (20 - climate.mean) / (0.2 + inputs["layers"] * inputs["thickness"] / 1000 / conductivity)
    heater = given_or(inputs["heater"], 1.2 * loss)
    return {"loss": loss, "by_day": 0.4 * loss, "by_night": 0.6 * loss, "heater": heater, "bare": loss > 100, "x": 0}


WALL = Model(
    name="wall",
    compute=wall,
    inputs=(
        Input("thickness", "mm", 100, low=0, high=300),
        Input("layers", "", 1, low=1, high=3, whole=True),
        Input("material", "", "foam", choices=("foam", "mineral-wool")),
        Input("heater", "W", None, low=0, high=1000),
    ),
    outputs=(
        Output("loss", "W", low=0),
        Output("by_day", "W", part_of="loss"),
        Output("by_night", "W", part_of="loss"),
        Output("heater", "W"),
    ),
    cautions=(Caution("bare", "The wall is nearly bare."),),
    limits=(Limit("loss", "<=", "heater", unless="bare"),),
    study=DefaultStudy(vary={"thickness": Range(10, 200)}, minimize=("loss", "thickness")),
)


def with_output(name, change):
    """WALL with one output replaced by `change(its values, the inputs)`."""

    def compute(inputs, climate):
        outputs = wall(inputs, climate)
        return outputs | {name: change(outputs[name], inputs)}

    return replace(WALL, compute=compute)


def test_defaults_fill_in_and_only_declared_outputs_come_back():
    outputs = WALL(COLD)
    assert list(outputs) == ["loss", "by_day", "by_night", "heater", "bare"]
    assert outputs["loss"] == pytest.approx([30 / 4.2])


def test_numbers_broadcast_against_arrays_and_names_forgive_spelling():
    outputs = WALL(COLD, Thickness=[0, 40], layers=[2], material="Mineral wool")
    assert outputs["loss"] == pytest.approx([150, 30 / 2.2])
    assert outputs["bare"].tolist() == [True, False]


def test_a_derived_input_is_worked_out_unless_given():
    assert WALL.derived == ("heater",)
    assert WALL(COLD, thickness=0)["heater"] == pytest.approx([180])
    assert WALL(COLD, thickness=0, heater=0)["heater"] == [0]


def test_a_large_batch_is_cut_up_and_joined_in_order():
    sizes, thickness = [], np.linspace(0, 300, 10_001)
    model = with_output("heater", lambda values, _: sizes.append(len(values)) or values)
    assert model(COLD, thickness=thickness)["loss"] == pytest.approx(30 / (0.2 + thickness / 25))
    assert sum(sizes) == 10_001
    assert max(sizes) < 5000


def test_an_empty_batch_gives_empty_outputs():
    assert {values.shape for values in WALL(COLD, thickness=[]).values()} == {(0,)}


@pytest.mark.parametrize("broadcasts", [False, True])
def test_columns_are_read_only_and_contiguous_unless_the_model_takes_views(broadcasts):
    received = {}
    model = replace(with_output("loss", lambda values, x: received.update(x) or values), broadcasts=broadcasts)
    assert model(COLD, thickness=np.array([0.0, 7, 20, 7])[::2], layers=2)["loss"] == pytest.approx([150, 30 / 1.8])
    views = {name for name, column in received.items() if not column.flags.c_contiguous}
    assert views == ({"layers", "material", "heater"} if broadcasts else set())
    assert all(column.shape == (2,) and not column.flags.writeable for column in received.values())


def test_outputs_do_not_share_memory_with_the_callers_arrays():
    echo = Model(name="echo", compute=lambda inputs, _: {"y": inputs["x"]}, inputs=(Input("x"),), uses_climate=False)
    mine = np.array([1.0, 2.0])
    echo(x=mine)["y"][0] = 9
    assert mine.tolist() == [1, 2]
    assert mine.flags.writeable


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"thicknes": 1}, "Unknown wall input 'thicknes'. Did you mean 'thickness'"),
        ({"thickness": [10, 301]}, "thickness = 301 mm is outside its limits. Allowed: 0 to 300 mm"),
        ({"thickness": np.nan}, "thickness = nan mm"),
        ({"heater": np.array([1.0, 2]), "thickness": np.array([10, np.nan])}, "thickness = nan mm"),
        ({"thickness": np.array([-1.0, 10])}, "thickness = -1 mm is outside"),
        ({"heater": np.inf}, "heater = inf W"),
        ({"thickness": "thick"}, "thickness = 'thick' is not a number"),
        ({"layers": 1.5}, "whole numbers from 1 to 3"),
        ({"material": ["foam", "fom"]}, "Unknown material 'fom'. Did you mean 'foam'"),
        ({"thickness": [1, 2], "layers": [1, 2, 3]}, "flat arrays of one length"),
        ({"thickness": [[1, 2], [3, 4]]}, "flat arrays of one length"),
    ],
)
def test_bad_inputs_are_named(inputs, message):
    with pytest.raises(InputError, match=message):
        WALL(COLD, **inputs)


@pytest.mark.parametrize(
    ("model", "climate", "message"),
    [
        (WALL, None, "needs a Climate"),
        (replace(WALL, inputs=(*WALL.inputs, Input("area"))), COLD, "no default for area"),
        (replace(WALL, outputs=(*WALL.outputs, Output("cost"))), COLD, "declares cost but returned only"),
        (with_output("loss", lambda *_: [1, 2, 3]), COLD, r"loss with shape \(3,\) for 1 designs"),
    ],
)
def test_bad_calls_and_bad_returns_are_named(model, climate, message):
    with pytest.raises(InputError, match=message):
        model(climate)


@pytest.mark.parametrize("inputs", [{"thicknes": 1}, {"thickness": 301}, {"layers": "two"}, {"material": "fom"}])
@pytest.mark.parametrize("table", ["", "fixed", "fixed.{}"])
def test_an_error_carries_its_input_once(inputs, table):
    (name,) = inputs
    with pytest.raises(InputError) as caught, about(table.format(name)):
        WALL(COLD, **inputs)
    assert caught.value.field == (f"fixed.{name}" if table else name)


def test_declarations_describe_themselves():
    assert (Input("wall_height").label, Output("heat_flux", label="Flux").label) == ("Wall height", "Flux")
    assert Input("x").allowed == "any finite number"
    assert WALL.input("material").allowed == "foam, mineral-wool"
    assert Shape.box("a", "solid", 1, 2, 3, 4).outline == ((1, 2), (4, 2), (4, 6), (1, 6))


@pytest.mark.parametrize(
    ("computed", "notes", "verdict"),
    [
        (10.5, {"erratum": "misprint"}, "reproduced"),
        (11, {"erratum": "misprint", "expected_gap": (0.8, 1.2)}, "source in error"),
        (12, {"erratum": "misprint", "expected_gap": (0.8, 1.2)}, "unexplained"),
        (9, {"reason": "other data", "expected_gap": (-2, -1)}, "differs"),
        (11, {"reason": "other data", "expected_gap": (-2, -1)}, "unexplained"),
        (np.nan, {"reason": "other data", "expected_gap": (-2, -1)}, "unexplained"),
        (9, {"reason": "other data"}, "unexplained"),
        (9, {"expected_gap": (-2, -1)}, "unexplained"),
        (11, {}, "unexplained"),
        (np.nan, {}, "unexplained"),
    ],
)
def test_a_references_verdict(computed, notes, verdict):
    assert Reference("paper", "flux", "W", 10, computed, 0.5, **notes).verdict == verdict


def test_the_check_passes_a_sound_model_with_or_without_pickling():
    check_model(WALL)
    check_model(with_output("heater", lambda values, _: values), COLD)


class Forgetful:
    """Loses its state when it is pickled."""

    factor = 1

    def __call__(self, inputs, climate):
        return wall(inputs, climate) | {"heater": self.factor * inputs["thickness"]}

    def __reduce__(self):
        return Forgetful, ()


def forgetful_model():
    compute = Forgetful()
    compute.factor = 2
    return replace(WALL, compute=compute)


def overwrite(values, inputs):
    inputs["thickness"][:] = 0
    return values


CALLS = itertools.count()
BROKEN = {
    "heater changes on a second call": with_output("heater", lambda values, _: values + next(CALLS) % 7),
    "heater changes between a batch and row by row": with_output("heater", lambda values, _: values + values.max()),
    "heater changes with the order of the rows": with_output("heater", lambda values, _: np.sort(values)),
    "bare changes between a batch": with_output("bare", lambda _, x: x["thickness"] > x["thickness"].mean()),
    "heater changes when the derived inputs are typed back in": with_output("heater", lambda values, _: 1.1 * values),
    "heater changes after pickling": forgetful_model(),
    "must leave its inputs unchanged": with_output("loss", overwrite),
    "it raised ZeroDivisionError": with_output("loss", lambda *_: 1 / 0),
    "loss is not finite": with_output("loss", lambda values, x: np.where(x["thickness"] == 0, np.inf, values)),
    "loss leaves its declared limits": with_output("loss", lambda values, _: -values),
    "the parts of loss do not add up": with_output("by_day", lambda values, _: 1.01 * values),
    "layers is declared twice": replace(WALL, inputs=(*WALL.inputs, Input("layers", "", 1))),
    "loss is declared twice": replace(WALL, cautions=(*WALL.cautions, Caution("loss", ""))),
    "x is an input with a default and also an output": replace(
        WALL, inputs=(*WALL.inputs, Input("x", "", 0)), outputs=(*WALL.outputs, Output("x"))
    ),
    "its default area = 5 is outside": replace(WALL, inputs=(*WALL.inputs, Input("area", "", 5, low=0, high=1))),
    "rating is used but not declared": replace(WALL, limits=(Limit("loss", "<", "rating"),)),
    "cost is used but not declared": replace(WALL, study=DefaultStudy(minimize=("cost",))),
    "price is used but not declared": replace(WALL, study=replace(WALL.study, pick="price")),
    "depth is used but not declared": replace(WALL, study=DefaultStudy(vary={"depth": Range(0, 1)})),
    "colour is used but not declared": replace(WALL, designs={"plain": {"colour": "red"}}),
    "baseline 'usual' is not among its designs": replace(WALL, baseline="usual"),
    "nothing to draw designs from": Model(name="open", compute=wall, inputs=(Input("x", "", 1),)),
}


@pytest.mark.parametrize("breach", BROKEN)
def test_the_check_catches_a_broken_model(breach):
    with pytest.raises(AssertionError, match=breach):
        check_model(BROKEN[breach], COLD)


def test_built_in_products_are_found_by_any_spelling():
    assert "digester" in product_names()
    assert [product(name).name for name in product_names()] == product_names()
    assert product("Digester") is product("digester")
    with pytest.raises(InputError, match="Did you mean 'digester'"):
        product("digestor")


@pytest.fixture
def plug_ins(monkeypatch, tmp_path):
    (tmp_path / "acme_models.py").write_text(
        "from heatfront.models import Model\nKILN = Model(name='kiln', compute=dict, inputs=())\nTEXT = 'kiln'\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    targets = {"kiln": "acme_models:KILN", "text": "acme_models:TEXT", "gone": "acme_models:GONE"}
    targets["digester"] = targets["kiln"]
    offered = EntryPoints(EntryPoint(name, target, registry.ENTRY_POINT_GROUP) for name, target in targets.items())
    monkeypatch.setattr(registry, "_offered", lambda: offered)
    yield
    sys.modules.pop("acme_models", None)


def test_another_packages_model_loads_only_on_demand_and_hides_no_built_in(plug_ins):
    assert "kiln" in product_names()
    assert product("digester").name == "digester"
    assert "acme_models" not in sys.modules
    assert product("kiln").name == "kiln"


@pytest.mark.parametrize(("name", "message"), [("text", "must name a heatfront.models.Model"), ("gone", "Reinstall")])
def test_a_faulty_entry_point_is_named(plug_ins, name, message):
    with pytest.raises(InputError, match=message):
        product(name)
