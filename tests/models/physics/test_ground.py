"""The ground's table against a second solver's, and against its own solver between the nodes."""

import runpy

import numpy as np
import pandas as pd
import pytest

from digesters import rate
from heatfront.models import Climate
from heatfront.models.physics import ground
from heatfront.models.products.digester import DIGESTER
from reference_data import DATA, ROOT

Soil = runpy.run_path(str(ROOT / "scripts" / "ground_table.py"))["Soil"]


def tabulated(depth, foot, penetration, floor, wall):
    one = np.ones(np.size(depth))
    return ground.round_tank(one, depth * one, foot=foot, floor=floor, wall=wall, soil=one, penetration=penetration)


def test_36_tanks_of_a_second_solver():
    tanks = pd.read_csv(DATA / "digester" / "ground_round_tanks.csv")
    ours = DIGESTER(
        Climate.constant(10),
        feed_rate=tanks.volume_m3 / 25,
        freeboard=0,
        foot_bridge=0,
        concrete_thickness=250,
        buried_fraction=tanks.buried_fraction,
        floor_insulation=tanks.floor_insulation_mm,
        wall_insulation=tanks.wall_insulation_mm,
    )
    np.testing.assert_allclose(ours["ground_conductance"], tanks.steady_w_k, rtol=0.05)
    np.testing.assert_allclose(ours["ground_periodic_conductance"], tanks.periodic_w_k, rtol=0.13)
    np.testing.assert_allclose(ours["ground_lag"], tanks.lag_d, atol=8)


def test_the_solver_meets_the_closed_form_of_a_disc():
    # A bare disc in a wide, adiabatic ring has the shape factor 4 r.
    steady, _ = Soil(0, 200, 1e3, film=0, growth=1.1, first=1e-3).conductances(1e-9, 1)
    assert steady == pytest.approx(4, rel=0.01)


def test_the_table_is_the_solvers():
    node = [axis[2] for axis in ground.AXES.values()]
    steady, periodic = Soil(*node[:3]).conductances(*node[3:])
    found = tabulated(*node)
    assert (found.steady, found.wave_share) == pytest.approx((steady, abs(periodic) / steady), rel=3e-3)


def test_shapes_that_no_table_lists():
    rng = np.random.default_rng(3)
    for _ in range(12):
        radius, soil = np.exp(rng.uniform(np.log(0.6), np.log(30))), rng.uniform(1, 3.5)
        depth, penetration = rng.choice([0, rng.uniform(0, min(4 * radius, 12))]), rng.uniform(2.2, 4.2)
        foot, floor, wall = rng.uniform(0.15, 0.6), *(0.1 + rng.choice([0, 1], 2) * rng.uniform(0, 8, 2))
        pit, layers = np.array([depth, foot, penetration]) / radius, soil * np.array([floor, wall]) / radius
        steady, periodic = Soil(*pit, film=0.04 * soil / radius).conductances(*layers)
        found = tabulated(*pit, *layers)
        assert found.steady == pytest.approx(steady, rel=0.07)
        assert found.steady * found.wave_share == pytest.approx(abs(periodic), rel=0.2)


def test_the_wave_never_exceeds_the_steady_conductance():
    assert (tabulated(*np.exp(np.random.default_rng(1).uniform(-8, 5, (5, 5000)))).wave_share <= 1).all()


def test_a_bridge_adds_its_conductance_round_the_foot():
    plain, bridged = rate(foot_bridge=0), rate(foot_bridge=0.8)
    assert bridged["ground_conductance"] - plain["ground_conductance"] == pytest.approx(0.8 * np.pi * plain["diameter"])
