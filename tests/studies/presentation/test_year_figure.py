"""One design's year, read back from the figure's artists."""

import numpy as np
import pytest

from heatfront.models import Series
from heatfront.studies.presentation.display import ShownYear
from heatfront.studies.presentation.figures.series import week_figure, year_figure

DECLARED = (
    Series("outdoor_temperature", "°F"),
    Series("tank", "°F", headline=True),
    Series("heating", "Btu/h", headline=True),
    Series("walls", "Btu/h", part_of="heating"),
    Series("sun", "Btu/h", part_of="heating"),
)


def figure_of(values, declared, limits):
    return year_figure("Tank", ShownYear(values, {series.name: series for series in declared}, limits))


def year_of(steps):
    day = np.arange(steps) * 365 // steps
    outdoor = np.where((day >= 28) & (day < 35), -4.0, 50.0)
    walls, sun = 100 - outdoor, np.full(steps, -20.0)
    return {
        "outdoor_temperature": outdoor,
        "tank": 90 + outdoor / 10,
        "heating": walls + sun,
        "walls": walls,
        "sun": sun,
    }


@pytest.mark.parametrize("steps", [365, 17520])
def test_the_year_has_a_balance_the_coldest_week_and_durations_in_the_declared_units(steps):
    balance, *rows = figure_of(year_of(steps), DECLARED, {"tank": 86}).axes
    walls, sun = ([path.vertices[[0, 2], 1] for path in each.get_paths()] for each in balance.collections)
    january = 50 + 54 * 3 / 31
    np.testing.assert_allclose([walls[0], walls[6], sun[0]], [[0, january], [0, 50], [0, -20]])
    assert balance.lines[0].get_ydata()[0] == pytest.approx(january - 20)

    assert [" ".join(ax.get_ylabel().split()) for ax in rows[::2]] == [
        "Outdoor temperature (°F)",
        "Tank (°F)",
        "Heating (Btu/h)",
    ]
    assert rows[0].get_title("left") == "Coldest week, 29 January to 4 February"
    week, durations = rows[2:4]
    assert set(week.lines[0].get_ydata()) == {89.6}
    hours, levels = durations.lines[0].get_data()
    assert hours[levels == 95].max() == pytest.approx(8760 - 168, abs=24)
    assert list(week.lines[1].get_ydata()) == [86, 86] and week.get_ylim()[0] < 86
    assert [each.get_text() for each in durations.texts] == ["Limit\n86 °F"]


def test_without_parts_or_declarations_each_series_has_its_monthly_means():
    months, week, _ = figure_of({"flux": np.arange(365.0)}, [Series("flux")], {}).axes
    assert months.lines[0].get_ydata()[0] == 15
    assert week.get_title("left") == "1 to 7 January"


def test_a_series_that_never_changes_is_told_and_not_drawn():
    figure = figure_of(year_of(365) | {"tank": np.full(365, 95.0)}, DECLARED, {"tank": 86})
    assert (len(figure.axes), figure.get_supxlabel()) == (5, "The same all year: tank 95 °F (limit 86 °F).")


def test_a_week_alone_has_its_steps_and_its_limit_on_the_page():
    figure = week_figure(np.array([3.0, 1, 2, 2, 2, 2, 2]), 0)
    _, limit, steps = (line.get_transform().transform(line.get_xydata()) for line in figure.artists)
    assert steps[[0, -1], 0] == pytest.approx([0, figure.bbox.width])
    assert 0 < limit[0, 1] < steps[1, 1] < steps[0, 1] < figure.bbox.height
    assert steps[0, 1] - limit[0, 1] == pytest.approx(3 * (steps[1, 1] - limit[0, 1]))
