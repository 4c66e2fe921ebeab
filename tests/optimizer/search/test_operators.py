from pathlib import Path

import numpy as np
import pytest

from heatfront.optimizer import Real, optimize
from heatfront.optimizer.search import evolution
from heatfront.optimizer.search.operators import OPERATORS, Operator

VARY = {f"x{i}": Real(0, 1) for i in range(12)}


def valley(**columns):
    """Its front has every variable but the first at 0.3."""
    along, *across = columns.values()
    height = np.abs(np.array(across) - 0.3).sum(axis=0)
    return {"left": along + height, "right": 1 - along + height}


def useful(parents, rng):
    return np.hstack([parents.draw, np.full((len(parents.draw), len(VARY) - 1), 0.3)])


def useless(parents, rng):
    return np.hstack([parents.draw, np.full((len(parents.draw), len(VARY) - 1), 0.9)])


@pytest.mark.parametrize(("vary", "least", "most"), [(useful, 0.3, 1), (useless, 0.01, 0.06)])
def test_an_added_operator_gets_the_share_that_it_earns(monkeypatch, vary, least, most):
    counts = []

    def counted(parents, rng):
        counts.append(len(parents.parent))
        return vary(parents, rng)

    monkeypatch.setattr(evolution, "OPERATORS", (*OPERATORS, Operator("added", counted, 0.04, 0.0012)))
    optimize(valley, VARY, minimize=["left", "right"], evaluations=600)
    assert least < sum(counts) / 600 < most


def test_the_manual_lists_the_operators_by_their_names():
    page = (Path(__file__).parents[3] / "docs" / "explanation" / "search.md").read_text(encoding="utf-8")
    rows = page.split("| Operator |")[1].split("\n\n")[0].splitlines()[2:]
    assert [row.split("|")[1].strip().lower() for row in rows] == [each.name.lower() for each in OPERATORS]
