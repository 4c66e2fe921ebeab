"""The audit of bounds finds hardware that does not pay for what it uses."""

from dataclasses import replace

import pytest

from audit import unexplained_bounds
from heatfront.models import Input, Limit, Output
from toy_wall import WALL


def with_foil(price, ends=("", ""), limits=()):
    """Each layer of foil saves 1 EUR/yr. A limit on `spare` asks for 30 mm of board to hold it."""

    def compute(x, climate):
        outputs = WALL.compute(x, climate)
        cost = outputs["annual_cost"] - x["foil"] + price * x["foil"] ** 2
        return outputs | {"annual_cost": cost, "spare": x["thickness"] - 30 * x["foil"]}

    foil = Input("foil", "", 1, low=0, high=10, role="hardware", ends=ends)
    inputs = [declared for declared in WALL.inputs if declared.name != "rating"]
    inputs += [replace(WALL.input("rating"), role="condition"), foil]
    model = replace(WALL, compute=compute, inputs=inputs, outputs=(*WALL.outputs, Output("spare")), limits=limits)
    return {"model": model}


@pytest.mark.parametrize("limits", [(), (Limit("spare", ">=", 0),)], ids=["alone", "with a thicker board"])
def test_what_costs_nothing_runs_to_its_bound(limits):
    assert unexplained_bounds(with_foil(0, limits=limits), 100) == {"foil": 10}


def test_a_price_or_a_reason_explains_it():
    assert unexplained_bounds(with_foil(0.06), 100) == {}
    assert unexplained_bounds(with_foil(0, ends=("", "No more is sold.")), 100) == {}
