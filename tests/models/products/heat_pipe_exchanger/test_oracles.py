"""The exchanger's rows and its recuperator against ht, PsychroLib and closed forms."""

import itertools

import fluids
import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from heatfront.models.physics.gases import AIR, humid_air
from heatfront.models.products.heat_pipe_exchanger.recuperator import SLICES, Tube, cross_flow, slices
from heatfront.models.products.heat_pipe_exchanger.rows import Ends, Moisture, TubeRows, dry_rows, film, wet_rows
from moist_air import psychrolib

GAS = AIR.at(np.array(80.0))


@pytest.mark.parametrize("reynolds", [100, 500, 2000, 1e4, 1e5])
def test_recuperator_tube_agrees_with_ht_and_fluids(reynolds):
    flux = reynolds * GAS.viscosity / 0.01
    tube = Tube(*np.array([0.01, 0.5, 0, 0.0004, 200]))
    ours, friction = tube.flow(flux * np.pi * 0.01**2 / 4, GAS), fluids.friction_factor(reynolds)
    if reynolds < 2300:
        nusselt = ht.laminar_entry_thermal_Hausen(reynolds, GAS.prandtl, 0.5, 0.01)
    else:
        nusselt = ht.turbulent_Gnielinski(reynolds, GAS.prandtl, friction)
    assert ours.coefficient == pytest.approx(nusselt * GAS.conductivity / 0.01, rel=0.05)
    assert ours.pressure_drop == pytest.approx((friction * 50 + 1.5) * flux**2 / (2 * GAS.density), rel=0.01)


@given(total=st.floats(0.1, 100), hot=st.floats(1, 50), cold=st.floats(1, 50))
def test_cross_flow_agrees_with_ht(total, hot, cold):
    least, kind = min(hot, cold), "crossflow, mixed Cmin" if cold < hot else "crossflow, mixed Cmax"
    expected = ht.effectiveness_from_NTU(total / least, least / max(hot, cold), kind)
    assert cross_flow(total, 2 * total, hot, cold)[0] == pytest.approx(expected * least)


def ends_of(hot, cold, counterflow, hot_inlet=1.0, cold_inlet=0.0):
    return Ends(*np.reshape([hot_inlet, cold_inlet, hot, cold], (4, 1, 1)), np.array([counterflow]), np.array([1100.0]))


def present(rows):
    return np.ones((rows, 1, 1), dtype=bool)


def series_of(one, ratio, count, counterflow):
    z = ((1 - ratio * one) / (1 - one)) ** count
    return (z - 1) / (z - ratio) if counterflow else (1 - (1 - (1 + ratio) * one) ** count) / (1 + ratio)


def multipass(total, hot, cold, passes, counterflow=True):
    ends = ends_of(hot, cold, counterflow)
    one, _ = slices(*np.array([[2.2 * total], [2 * total], [total], [passes]]), ends)
    return dry_rows(one, present(SLICES), ends).duty.sum()


@pytest.mark.parametrize("passes", [1, 2, 3, 5, 8])
@pytest.mark.parametrize(("hot", "cold"), [(10, 7), (7, 10), (10, 10.001), (5, 500)])
def test_passes_agree_with_hts_cross_flow_in_series(passes, hot, cold):
    least, ratio = min(hot, cold), min(hot, cold) / max(hot, cold)
    kind = "crossflow, mixed Cmin" if cold < hot else "crossflow, mixed Cmax"
    for units, counterflow in ((0.3, True), (3, True), (0.9, False)):
        expected = series_of(ht.effectiveness_from_NTU(units / passes, ratio, kind), ratio, passes, counterflow)
        assert multipass(units * least, hot, cold, passes, counterflow) / least == pytest.approx(expected)


@pytest.mark.parametrize("passes", [2, 3, 4, 5])
def test_passes_are_near_hts_exact_solution_with_an_unmixed_gas(passes):
    for units, ratio in itertools.product((0.5, 1, 2), (0.5, 1, 2)):
        exact = ht.temperature_effectiveness_air_cooler(ratio, units, rows=passes, passes=passes)
        assert multipass(units, 1 / ratio, 1, passes) == pytest.approx(exact, rel=0.02)


@given(rows=st.integers(1, 40), ratio=st.floats(0.05, 0.99), units=st.floats(0.01, 2), counterflow=st.booleans())
def test_equal_rows_agree_with_exchangers_in_series(rows, ratio, units, counterflow):
    contact, behind = film(6 * units, 10), 0.2 / 6 + 1 / film(3, 10 * ratio)
    one = 1 / (1 / contact + behind) / (10 * ratio)
    duties = dry_rows(
        TubeRows(*np.reshape([contact, behind, 0, 0], (4, 1, 1, 1))),
        present(rows),
        ends_of(10, 10 * ratio, counterflow),
    ).duty
    assert duties.sum() / (10 * ratio) == pytest.approx(series_of(one, ratio, rows, counterflow))
    assert duties.min() > -1e-12


@pytest.mark.parametrize(
    ("hot", "humidity", "cold", "cold_capacity", "counterflow"),
    [(140, 0.12, 30, 300, True), (140, 0.12, -20, 10, True), (90, 0.12, 20, 25, False), (21, 0.008, -25, 11, True)],
)
def test_wet_rows_agree_with_marching_through_them_on_psychrolibs_air(hot, humidity, cold, cold_capacity, counterflow):
    """One row at a time, in enthalpies, shooting for the cold outlet: nothing here is linearised."""
    count, touched, behind, dry_flow = 10, 0.25, 0.15 + 1 / cold_capacity, 0.01

    def state(temperature, held):
        held = min(held, psychrolib.GetSatHumRatio(min(temperature, 90), 101325))
        return psychrolib.GetMoistAirEnthalpy(temperature, held) + (humidity - held) * 4186 * temperature, held

    def march(facing):
        enthalpy, held = state(hot, humidity)
        duties = []
        for _ in range(count):

            def taken(surface, enthalpy=enthalpy, held=held):
                return dry_flow * touched * (enthalpy - state(surface, held)[0])

            back = behind - counterflow / cold_capacity
            surface = brentq(lambda t, facing=facing, back=back: t - facing - taken(t) * back, -99, 199)
            duties.append(taken(surface))
            enthalpy, held = enthalpy - duties[-1] / dry_flow, held + touched * (state(surface, held)[1] - held)
            facing = max(facing + (-1 if counterflow else 1) * duties[-1] / cold_capacity, -90)
        return facing, duties, humidity - held

    _, duties, lost = march(brentq(lambda t: march(t)[0] - cold, cold, hot) if counterflow else cold)
    capacity = dry_flow * (1006 + 1860 * humidity)
    ends = ends_of(capacity, cold_capacity, counterflow, hot, cold)
    ends = ends._replace(specific_heat=np.array([capacity / (dry_flow * (1 + humidity))]))
    rows = TubeRows(*np.reshape([touched * capacity, behind, 0, 0], (4, 1, 1, 1)))
    ours, dry_duty = wet_rows(rows, present(count), ends, Moisture.of(humid_air(humidity)), None, 0.05)
    assert ours.duty.sum() > 1.02 * dry_duty
    assert ours.duty.ravel() == pytest.approx(duties, rel=2e-3)
    assert ours.condensed[-1].item() * (1 + humidity) == pytest.approx(lost, rel=3e-3)
