"""Tube banks against measurements, and against ht and fluids."""

import itertools

import fluids
import ht
import numpy as np
import pytest

from heatfront.models.physics import tube_banks
from heatfront.models.physics.gases import AIR
from heatfront.models.products.heat_pipe_exchanger.references import BARE_BANK

GAS = AIR.at(np.array(80.0))


def bank(across, along, rows, diameter=0.016):
    return tube_banks.Bank(*np.array([diameter, across, along, rows, 0.5, 8 * across * diameter * 0.5]))


def side(tubes, fins=None):
    return tube_banks.Side(tubes, fins, np.array(fins is not None), np.zeros(2))


def test_bare_bank_meets_each_of_kays_and_londons_points_within_15_percent():
    reynolds, colburn, fanning = np.divide(BARE_BANK, [[1], [1000], [1000]])
    tubes = bank(1.5, 1.25, 15)
    flux = reynolds * GAS.viscosity / (0.796 * 0.016)
    flow = side(tubes).flow(flux * tubes.face_area / 3, GAS)
    assert flow.coefficient * GAS.prandtl ** (2 / 3) / (flux * GAS.specific_heat) == pytest.approx(colburn, rel=0.13)
    assert flow.pressure_drop == pytest.approx(15 * fanning * np.pi / 0.5 * flux**2 / (2 * GAS.density), rel=0.08)


def test_close_banks_lose_a_quarter_less_than_the_vdi_says_and_wide_or_slow_ones_the_same():
    def ratios(across, along, reynolds):
        pipes, reynolds = tube_banks.PlainPipes(bank(across, along, 5)), np.array(reynolds)
        heat = pipes.nusselt(reynolds, 0.7) / pipes.gnielinski(reynolds, 0.7)
        return heat, pipes.loss(reynolds) / pipes.gaddis_gnielinski(reynolds)

    assert ratios(11 / 8.1, 10 / 8.1, 3568) == pytest.approx((1.02, 0.76), abs=0.015)
    assert ratios(2, 1.25, 3568) == ratios(1.5, 2, 3568) == ratios(1.5, 1.25, 300) == (1, 1)


def test_the_change_of_correlation_leaves_no_step_and_no_reversal():
    reynolds = np.geomspace(100, 3000, 200)
    for across, along in ((1.25, 1.1), (1.5, 1.25), (1.75, 0.95)):
        pipes = tube_banks.PlainPipes(bank(across, along, 8))
        for values in (pipes.nusselt(reynolds, 0.7), pipes.loss(reynolds) * reynolds**2):
            slopes = np.diff(np.log(values)) / np.diff(np.log(reynolds))
            assert 0.2 < slopes.min() < slopes.max() < 2


def test_close_banks_film_agrees_with_hts_zukauskas():
    ours = tube_banks.PlainPipes(bank(1.4, 1.2, 10)).nusselt(np.array(4000.0), 0.7)
    assert ours == pytest.approx(ht.Nu_Zukauskas_Bejan(4000, 0.7, 10, 1.2, 1.4), rel=0.01)


def test_plain_film_coefficient_agrees_with_ht():
    """Gnielinski bases Re and Nu on half the circumference, so that is the length on which ht is given them."""
    shapes = itertools.product([(1.25, 1.1), (2, 0.9), (3, 0.7), (2, 3)], [5, 9, 10, 16], np.geomspace(20, 5e4, 6))
    for (across, along), rows, reynolds in shapes:
        tubes, streamed = bank(across, along, rows), np.pi * 0.016 / 2
        narrowest = reynolds * 0.016 / streamed / tubes.open_fraction()
        nusselt = ht.Nu_HEDH_tube_bank(reynolds, GAS.prandtl, 0.016, rows, along * 0.016, across * 0.016)
        assert tube_banks.PlainPipes(tubes).gnielinski(narrowest, GAS.prandtl) == pytest.approx(
            nusselt * 0.016 / streamed
        )


@pytest.mark.parametrize("pitch", [1.25, 1.5, 2.0])
def test_plain_pressure_drop_is_near_the_zukauskas_charts(pitch):
    """Two fits to different data, each good to about a quarter."""
    tubes = bank(pitch, 0.9 * pitch, 10)
    for reynolds in np.geomspace(300, 3e4, 5):
        flux = reynolds * GAS.viscosity / 0.016
        ours = side(tubes).flow(flux * tubes.open_fraction() * tubes.face_area, GAS).pressure_drop
        charts = ht.dP_Zukauskas(
            reynolds, 10, pitch * 0.016, 0.9 * pitch * 0.016, 0.016, GAS.density, flux / GAS.density
        )
        assert ours == pytest.approx(charts, rel=0.35)


@pytest.mark.parametrize(
    ("height", "pitch", "conductivity"), [(0.004, 0.0023, 200), (0.01, 0.004, 16), (0.007, 0.003, 50)]
)
def test_finned_bank_agrees_with_ht(height, pitch, conductivity):
    tubes, fins = bank(2.5, 2.2, 6), tube_banks.Fins(height, 0.0004, pitch, conductivity, np.False_)
    cooler = fluids.AirCooledExchanger(
        tube_rows=6,
        tube_passes=1,
        tubes_per_row=8,
        tube_length=0.5,
        tube_diameter=0.016,
        fin_thickness=0.0004,
        fin_interval=pitch,
        fin_height=height,
        pitch_normal=0.04,
        pitch_parallel=0.0352,
        corbels=True,
    )
    narrowest = side(tubes, fins).free_area
    assert 48 * side(tubes, fins).area == pytest.approx(cooler.A)
    for flow in np.geomspace(0.02, 4, 6):
        ours = side(tubes, fins).flow(flow, GAS)
        on_bare = ht.h_Briggs_Young(
            flow,
            cooler.A,
            narrowest,
            cooler.A_increase,
            cooler.A_fin,
            cooler.A_tube_showing,
            0.016,
            cooler.fin_diameter,
            0.0004,
            cooler.bare_length,
            GAS.density,
            GAS.specific_heat,
            GAS.viscosity,
            GAS.conductivity,
            conductivity,
        )
        loss = ht.dP_ESDU_high_fin(
            flow,
            narrowest,
            cooler.A_increase,
            narrowest / tubes.face_area,
            0.016,
            0.0352,
            0.04,
            6,
            GAS.density,
            GAS.viscosity,
        )
        assert side(tubes, fins).conductance(ours.coefficient) == pytest.approx(on_bare * tubes.bare_area)
        assert ours.pressure_drop == pytest.approx(loss)
        assert ours.extrapolated == (not 5000 <= ours.reynolds <= 8000 or height < 0.008)


def test_plate_fins_have_the_geometry_that_kays_and_london_print():
    tubes = bank(25.4 / 10.2, 22 / 10.2, 6, diameter=0.0102)
    plates = side(tubes, tube_banks.Fins(0.005, 0.00033, 1 / 315, 200, np.True_))
    assert plates.free_area / tubes.face_area == pytest.approx(0.534, rel=0.01)
    assert plates.area / (0.0254 * 0.022 * tubes.length) == pytest.approx(587, rel=0.01)
    assert plates.fin_area / plates.area == pytest.approx(0.913, rel=0.005)


@pytest.mark.parametrize("reynolds", [1000, 2500, 6000])
def test_plate_fins_friction_is_near_wang_and_chis_fit_to_other_coils(reynolds):
    tubes, log = bank(2.49, 2.16, 6, diameter=0.0102), np.log(reynolds)
    plates = tube_banks.FinnedPipes(tubes, tube_banks.Fins(0.005, 0.00012, 0.002, 200, np.True_))
    shape, spacing = 2.49 / 2.16, 0.002 / 0.0102
    fanning = 0.0267 * reynolds ** (-0.764 + 0.739 * shape + 0.177 * spacing - 0.00758 / 6)
    fanning *= shape ** (-15.689 + 64.021 / log) * spacing ** (1.696 - 15.695 / log)
    areas = 6 * (plates.fin_area + plates.root_area) / (plates.opening * 2.49 * 0.0102 * tubes.length)
    assert plates.loss(np.array(reynolds, float)) == pytest.approx(fanning * areas, rel=0.25)
