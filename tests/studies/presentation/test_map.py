"""The picks on a map, read back from its artists."""

from dataclasses import replace

import numpy as np
import pytest

from figure_geometry import collisions
from heatfront.models import Climate
from heatfront.studies import Study
from heatfront.studies.presentation.figures.analyses import family_figure
from heatfront.studies.presentation.figures.map import map_figure, mapped
from heatfront.studies.presentation.figures.saving import rendered
from toy_wall import WALL, annual_cost

SIZES = np.array([120, 160, 200, 240])
# Along the Aleutians, across the date line.
PLACES = [(-30 + 5 * n, (172 + 3 * n + 180) % 360 - 180, 52 + n / 2) for n in range(10)]


@pytest.fixture(scope="module")
def run():
    climates = [
        replace(Climate.constant(mean), name=f"site {mean}", latitude=north, longitude=east)
        for mean, east, north in PLACES
    ]
    study = {"model": WALL, "climates": climates, "vary": {"thickness": SIZES.tolist()}, "constraints": ["flux <= 9"]}
    return Study.load(study).run(workers=1)._run


def test_each_place_has_its_picks_class_and_the_date_line_splits_nothing(run):
    figure = map_figure(run)
    ax = next(each for each in figure.axes if each.get_title("left") == "Thickness (mm)")
    classes = [line for line in ax.lines if line.get_marker() == "o"]
    drawn = {round(x) % 360: float(each.get_label()) for each in classes for x in each.get_xdata()}
    expected = {}
    for mean, east, _ in PLACES[1:]:
        feasible = SIZES[(30 - mean) / (0.5 + SIZES / 40) <= 9]
        expected[east % 360] = feasible[annual_cost(feasible, mean).argmin()]
    assert drawn == expected
    assert np.ptp(ax.get_xlim()) < 35 and len(ax.collections[0].get_paths()) > 5
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(54.25)))
    (infeasible,) = (line for line in ax.lines if line.get_marker() == "x")
    assert infeasible.get_xydata() % 360 == pytest.approx(np.array([[172, 52]]))
    assert collisions(figure) == []


def test_a_country_shows_its_towns_and_variants_and_its_summits_drive_nothing():
    places = Study.load("insulation", climates="all:Poland").climates
    summits = [climate for climate in places if climate.is_remote]
    assert any("Kasprowy" in climate.title for climate in summits)
    assert len(summits) < 0.1 * len(places) and not Climate.station(summits[0].name).is_remote
    climates = [*summits, *[climate for climate in places if not climate.is_remote][::7]]
    results = Study.load({"model": WALL, "climates": climates, "vary": {"thickness": SIZES.tolist()}}).size(workers=1)
    family = results.family(0.001, workers=1)
    assert set(family.left_out) == {climate.name for climate in summits}
    ax = family_figure(results._run, family).axes[0]
    assert {"Warsaw", "Kraków"} <= {text.get_text() for text in ax.texts}
    assert [line.get_label() for line in ax.lines if line.get_marker() == "o"] == [
        variant.name for variant in family.variants
    ]
    (border,) = ax.collections[1].get_paths()
    assert border.get_extents().extents == pytest.approx([14.1, 49.0, 24.1, 54.8], abs=0.15)
    kyiv = Study.load({"model": WALL, "climates": ["kyiv"], "vary": {"thickness": [100]}}).size(workers=1)
    assert kyiv.sizing[["latitude", "longitude"]].iloc[0].tolist() == pytest.approx([50.4, 30.5], abs=0.1)


def test_a_few_places_get_no_map(run):
    assert not mapped(replace(run, outcomes=run.outcomes[:5]))


def test_the_legends_of_a_wide_map_keep_the_margin_of_the_page(run):
    climates = [replace(each, longitude=27 * n - 140, latitude=7 * n) for n, each in enumerate(run.study.climates)]
    figure = map_figure(replace(run, study=replace(run.study, climates=climates)))
    margin = figure.get_layout_engine().get()["w_pad"]
    rendered(figure, ["svg"])
    room = figure.bbox.x1 - max(ax.get_legend().get_window_extent().x1 for ax in figure.axes)
    assert room / figure.dpi > 0.8 * margin
