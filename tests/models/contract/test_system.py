"""Joining models by their ports, on a shed and its stove."""

from dataclasses import replace

import pytest

from heatfront.models import Climate, InputError, Model, Output, Port, Range, System, check_model
from toy_system import ASKS, CONNECT, HEATED_SHED, PARTS, SERVES, SHED, STOVE_MODEL

MODEL, COLD = HEATED_SHED.model(), Climate.constant(0)


def design(model=MODEL, **inputs):
    return model.with_defaults(inputs) | {name: values[0].item() for name, values in model(COLD, **inputs).items()}


def test_a_system_keeps_the_contract():
    check_model(MODEL, rows=6)


def test_each_cost_is_paid_once_on_the_first_parts_terms():
    # 100 mm loses 0.8 kW. Boards cost 1500 and the stove 400, over ten years, and the fuel 0.1 for each kWh.
    rated = design()
    assert rated["stove.load"] == pytest.approx(0.8)
    assert (rated["shed.capital_cost"], rated["capital_cost"]) == pytest.approx((1500, 1900))
    assert rated["annual_cost"] == pytest.approx(190 + 0.8 * 8760 * 0.1)
    assert rated["shed.demand_energy"] == pytest.approx(0.8 * 8.76)
    assert not {"shed.heat_cost", "shed.heat_price", "stove.lifetime"} & rated.keys()
    assert [line.name for line in MODEL.outputs if line.part_of == "capital_cost"] == [
        "shed.board_cost",
        "stove.stove_cost",
    ]


def test_parts_that_are_not_connected_are_as_they_are_alone():
    rated = design(System(parts=PARTS).model())
    alone = [model(COLD, interest_rate=0, lifetime=10)["annual_cost"][0] for model in PARTS.values()]
    assert [rated["shed.annual_cost"], rated["stove.annual_cost"]] == alone


def test_a_linked_value_outside_a_parts_limits_breaks_a_limit_that_says_so():
    limit = MODEL.limits[0]
    assert design(**{"shed.thickness": 4})[limit.output] == 0 < design(**{"shed.thickness": 2})[limit.output]
    assert design(**{"shed.thickness": 2})["stove.load"] == pytest.approx(40)
    assert limit.reason == "Stove: It cannot take what shed.demand brings. It allows stove.load of 0.01 to 20 kW."


def test_limits_and_remarks_speak_in_the_systems_names():
    assert (MODEL.limits[1].output, MODEL.limits[1].reason) == (
        "stove.fire",
        "Stove: The fire is too fierce. Raise stove.grate.",
    )
    assert MODEL.notes_on(design(), COLD)[0] == ["Stove: It gives 0.8 kW."]


def test_a_parts_ranges_and_baseline_follow_the_duty_that_its_port_brings():
    stove = replace(
        STOVE_MODEL,
        ranges=lambda inputs: {"grate": Range(0.1, inputs["load"])},
        size_baseline=lambda inputs, climate, held: {"grate": inputs["load"] / 10},
    )
    shed = replace(SHED, size_baseline=lambda inputs, climate, held: {"thickness": 40})
    model = System(parts={"stove": stove, "shed": shed}, connect=CONNECT).model()
    thin, thick = (model.ranges(model.with_defaults({"shed.thickness": value})) for value in (50, 100))
    assert thin["stove.grate"].high == pytest.approx(2 * thick["stove.grate"].high)
    assert model.size_baseline(model.with_defaults({}), COLD, ()) == pytest.approx(
        {"shed.thickness": 40, "stove.grate": 0.2}
    )


def test_two_demands_add_up():
    stove = replace(STOVE_MODEL, ports=(replace(SERVES, sets={}),))
    parts = {"shed": SHED, "barn": SHED, "stove": stove}
    model = System(parts=parts, connect={"stove.demand": ["shed.demand", "barn.demand"]}).model()
    assert design(model, **{"barn.thickness": 50})["stove.heat"] == pytest.approx(2.4 * 8760)


def test_a_part_whose_baseline_is_nothing_can_be_left_out():
    model = System(parts={"shed": SHED, "spare": replace(STOVE_MODEL, baseline="nothing")}).model()
    absent = design(model, **{"spare.built": "no"})
    assert (absent["capital_cost"], absent[model.limits[0].unless]) == (1500, 1)
    assert model.designs[model.baseline] == {"shed.thickness": 50, "spare.built": "no"}
    assert "spare.grate" in model.inactive(absent)


def test_no_total_leaves_out_a_part_that_has_a_cost():
    lean_to = Model(
        name="x", compute=lambda *_: {"capital_cost": 5}, inputs=(), outputs=(Output("capital_cost", "EUR"),)
    )
    rated = design(System(parts={"shed": SHED, "lean_to": lean_to}).model())
    assert rated["capital_cost"] == 1505 and "annual_cost" not in rated


def _shed_with(**changes):
    return {"parts": PARTS | {"shed": replace(SHED, ports=(replace(ASKS, **changes),))}, "connect": CONNECT}


BOTH_WAYS = replace(SHED, ports=(ASKS, Port("served", "in", "heat demand")))
IN_DAYS = replace(STOVE_MODEL, inputs=(*STOVE_MODEL.inputs[:-2], replace(STOVE_MODEL.input("lifetime"), unit="d")))


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (_shed_with(values={"peak": "W"}), "shed.demand gives peak in 'W', but stove.demand takes it in 'kW'"),
        (_shed_with(values={}), r"needs the value peak \[kW\]"),
        (_shed_with(kind="steam"), "carries steam, but stove.demand takes heat demand"),
        ({"parts": PARTS, "connect": {"shed.demand": "stove.demand"}}, "Unknown outgoing port .*Allowed: shed.demand"),
        ({"parts": PARTS, "connect": {"stove.demand": ["shed.demand"] * 2}}, "connected twice"),
        (
            {"parts": {"a": BOTH_WAYS, "b": BOTH_WAYS}, "connect": {"a.served": "b.demand", "b.served": "a.demand"}},
            "cycle: a → b → a",
        ),
        ({"parts": {"my shed": SHED}}, "cannot name a part"),
        ({"parts": {"shed": "digester"}}, "not a Model"),
        ({"parts": PARTS | {"stove": IN_DAYS}}, "share lifetime, but stove has it in 'd'"),
    ],
)
def test_what_cannot_be_joined_is_refused(system, message):
    with pytest.raises(InputError, match=message):
        System(**system).model()


def test_a_shared_input_with_a_parts_name_is_pointed_out():
    with pytest.raises(InputError, match="Did you mean 'lifetime'"):
        System(parts=PARTS, connect=CONNECT).model().input("stove.lifetime")
