"""What the figures show, read back from their artists and files."""

import io
import pickle
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.path import Path

from figure_geometry import collisions
from heatfront.models import Climate, Dimension, Drawing, InputError, Shape
from heatfront.models.contract.exhibits import Chart, Curve
from heatfront.studies import Results, Study
from heatfront.studies.presentation.figures.analyses import family_figure, sensitivity_figure
from heatfront.studies.presentation.figures.exhibits import (
    caption,
    chart_figure,
    design_figure,
    drawings_of,
    fills,
    sketch_figure,
)
from heatfront.studies.presentation.figures.files import figure_jobs, write_figures
from heatfront.studies.presentation.figures.pareto import pareto_figure
from heatfront.studies.presentation.figures.saving import rendered
from heatfront.studies.presentation.figures.scales import gaps
from heatfront.studies.presentation.figures.series import weather_figure
from heatfront.studies.presentation.figures.sizing import sizing_figure
from heatfront.studies.presentation.report.explorer import explorer_data

CIRCLE = len(Path.unit_circle().vertices) - 1
ODD_NAMES = ["<b>x", "=1+1", "$a_b$", "_Київ"]


def lagging(thickness, climate, price=1.0):
    """Loss falls as 1/thickness, and the total is least at a thickness of sqrt((20 - mean) / price)."""
    loss = (20 - climate.mean) / thickness
    return {"cost": price * thickness, "loss": loss, "total": price * thickness + loss, "bulk": (thickness - 3) ** 2}


def run_of(climates=("0 degC",), **stated):
    study = {"model": lagging, "climates": list(climates), "minimize": ["cost", "loss"], "pick": "total"}
    study |= {"vary": {"thickness": {"from": 1, "to": 8, "step": 0.25}}} | stated
    return Study.load(study).run(workers=1)._run


def new_axes():
    return Figure().add_subplot()


def legend_of(owner):
    legend = owner.legends[0] if isinstance(owner, Figure) else owner.get_legend()
    return [text.get_text() for text in legend.get_texts()]


def stars(ax):
    (found,) = (each for each in ax.collections if each.get_zorder() == 4)
    return found.get_offsets().data


def corners(marks):
    return len(marks.get_paths()[0].vertices) - 1


def joining_lines(ax):
    return [line for line in ax.lines if line.get_linestyle() != "None"]


def svg_texts(content):
    return ["".join(node.itertext()) for node in ElementTree.fromstring(content).findall(".//{*}text")]


@pytest.fixture(scope="module")
def digester():
    return Study.load("digester", climates=["madrid", "yakutsk"], evaluations=300).run(workers=1)


@pytest.fixture(autouse=True)
def _close_pyplot():
    pyplot.close("all")
    yield
    pyplot.close("all")


def test_files_are_written_in_every_format_and_leave_matplotlib_as_it_was(digester, tmp_path):
    with mpl.rc_context({"font.size": 31, "text.usetex": True, "savefig.facecolor": "black"}):
        before = dict(mpl.rcParams)
        paths = write_figures(digester._run, tmp_path)
        assert dict(mpl.rcParams) == before
    assert not pyplot.get_fignums()
    assert {path.name for path in paths} == {
        f"{name}.{kind}" for name in ("pareto", "sizing", "design") for kind in ("png", "svg", "pdf")
    }
    assert set(tmp_path.iterdir()) == set(paths)
    assert pyplot.imread(tmp_path / "pareto.png").shape[1] == 7.2 * 200
    assert {"Capital cost (EUR)", "Annual heat (MWh/yr)"} <= set(svg_texts((tmp_path / "pareto.svg").read_bytes()))
    pareto, *_ = pickle.loads(pickle.dumps(figure_jobs(digester._run, again := tmp_path / "again")))
    assert pareto() == (tmp_path / "pareto.svg").read_bytes()
    for kind in ("png", "svg", "pdf"):
        assert (again / f"pareto.{kind}").read_bytes() == (tmp_path / f"pareto.{kind}").read_bytes()


def test_picks_are_starred_at_their_closed_form_and_coloured_cold_to_warm():
    ax = Results(run_of(["16 degC", "-5 degC"])).plot_front(new_axes())
    np.testing.assert_allclose(stars(ax), [[2, 2], [5, 5]])
    warm, cold = (to_rgb(line.get_color()) for line in joining_lines(ax))
    assert warm[0] > warm[2] and cold[2] > cold[0]
    assert legend_of(ax)[:2] == ["−5 °C", "16 °C"]


def test_a_pick_off_the_front_is_drawn_within_the_axes():
    ax = Results(run_of(["-5 degC"], minimize=["cost", "bulk"])).plot_front(new_axes())
    assert np.nanmax(joining_lines(ax)[0].get_xdata()) == 3
    np.testing.assert_allclose(stars(ax), [[5, 4]])
    assert ax.get_xlim()[1] > 5


def test_no_line_crosses_a_gap():
    sizes = [*np.arange(1, 2.01, 0.125), *np.arange(3, 5.01, 0.125)]
    (line,) = joining_lines(Results(run_of(vary={"thickness": sizes})).plot_front(new_axes()))
    x = line.get_xdata()
    (gap,) = np.flatnonzero(np.isnan(x))
    assert (x[gap - 1], x[gap + 1]) == (2, 3)


def test_a_smooth_curve_has_no_gaps_and_two_far_designs_are_not_joined():
    x = np.linspace(1, 8, 30)
    assert not gaps(x, 1 / x).any()
    assert gaps(np.array([0.0, 1]), np.array([1.0, 0])).all()
    assert not len(gaps(np.ones(1), np.ones(1)))


def test_axes_are_logarithmic_only_where_a_front_spans_decades():
    ax = Results(run_of(vary={"thickness": [0.01, 0.1, 1, 3, 10]})).plot_front(new_axes(), y="bulk")
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")  # bulk reaches zero
    assert Results(run_of()).plot_front(new_axes()).get_xscale() == "linear"


def test_designs_with_a_warning_are_hollow():
    results = Study.load("heater-wall").run(workers=1)
    ax = results.plot_front(new_axes())
    hollow = [marks for marks in ax.collections if marks.get_zorder() < 4 and marks.get_facecolor().min() == 1]
    assert 0 < sum(len(marks.get_offsets()) for marks in hollow) == (results.front["warnings"] != "").sum()


def test_shown_values_are_written_at_their_designs_and_drawn_beneath():
    front, strip = pareto_figure(run_of(show=["thickness"], fixed={"price": 2})).axes
    assert collisions(front.figure) == []
    assert sum(text.get_visible() for text in front.texts) >= 3
    assert all(float(text.get_text()) == text.xy[0] / 2 for text in front.texts)
    costs, thicknesses = strip.collections[0].get_offsets().T
    np.testing.assert_allclose(thicknesses, costs / 2)


def test_compared_cases_differ_by_marker_or_get_panels():
    (few,) = pareto_figure(run_of(["0 degC", "9 degC"], compare={"price": [1, 2]})).axes
    assert {corners(marks) for marks in few.collections if marks.get_zorder() < 4} == {CIRCLE, 3}
    crowded = pareto_figure(run_of(["0:12:4"], compare={"price": [1, 2]}))
    assert [ax.get_title("left") for ax in crowded.axes] == ["Price 1", "Price 2"]
    assert [len(stars(ax)) for ax in crowded.axes] == [4, 4]


@pytest.mark.parametrize(
    ("aims", "panels"),
    [(["total"], 1), (["thickness"], 1), (["cost", "loss", "bulk"], 3), (["cost", "loss", "bulk", "total"], 6)],
)
def test_any_number_of_objectives_has_a_view(aims, panels):
    figure = pareto_figure(run_of(["4 degC", "11 degC"], minimize=aims))
    assert [len(stars(ax)) for ax in figure.axes] == [2] * panels
    labels = {label.lower() for ax in figure.axes for label in (ax.get_xlabel(), ax.get_ylabel())}
    assert set(aims) <= labels


def test_a_thousand_climates_get_a_colour_bar_a_few_fronts_and_every_pick():
    run = run_of(["0 degC", "1 degC"])
    (first, _), (front, _) = run.outcomes, run.fronts.values()
    outcomes = tuple(
        first.model_copy(update={"climate": f"c{n}", "label": f"c{n}", "key": f"c{n}", "mean_temperature": n / 50})
        for n in range(1000)
    )
    large = replace(run, outcomes=outcomes)
    vars(large)["fronts"] = {each.key: front for each in outcomes}
    figure = pareto_figure(large)
    ax, bar = figure.axes
    assert bar.get_ylabel() == "Mean outdoor temperature (°C)"
    assert (len(joining_lines(ax)), len(stars(ax))) == (21, 1000)
    assert "21 of 1000 fronts drawn, and every pick" in legend_of(figure)


def test_climates_without_a_design_are_named(tmp_path):
    partly = run_of(["0 degC", "16 degC"], constraints=["loss <= 1"])
    assert "No feasible design: 0 °C" in legend_of(pareto_figure(partly))
    paths = write_figures(run_of(constraints=["loss <= 1"]), tmp_path)
    assert {path.stem for path in paths} == {"pareto"}
    assert "loss is 2.5, but must be at most 1" in " ".join(svg_texts((tmp_path / "pareto.svg").read_bytes()))


def test_sizing_shows_each_pick_and_its_leeway_against_temperature(digester):
    ax = digester.plot_sizing(new_axes(), y="wall_insulation")
    bars, dots = ax.collections
    outcomes = [digester.outcomes[name] for name in ("yakutsk", "madrid")]
    expected = [(each.mean_temperature, each.sheet.design.inputs["wall_insulation"]) for each in outcomes]
    np.testing.assert_allclose(dots.get_offsets().data, expected)
    ranges = [(each.sheet.leeway[0].low, each.sheet.leeway[0].high) for each in outcomes]
    np.testing.assert_allclose([segment[:, 1] for segment in bars.get_segments()], ranges)


def test_sizing_for_one_climate_places_the_pick_in_its_range():
    (ax,) = sizing_figure(run_of(["4 degC"])).axes
    (value,) = (text for text in ax.texts if text.get_text() == "4")
    assert value.xy[0] == pytest.approx(3 / 7)


def test_the_design_is_drawn_to_scale(digester):
    ax = digester.plot_design(climate="madrid")
    assert ax.get_aspect() == 1 and pyplot.get_fignums()
    diameter = digester.sizing.set_index("climate").loc["madrid", "diameter"]
    assert any(np.ptp(line[:, 0]) == pytest.approx(diameter) for line in ax.collections[1].get_segments())


def test_any_column_can_be_an_axis_or_the_colour(digester):
    ax = digester.plot_front(new_axes(), x="wall_insulation", y="annual_cost", colour="roof")
    np.testing.assert_allclose(stars(ax), digester.sizing[["wall_insulation", "annual_cost"]])
    assert "Roof: solid" in legend_of(ax) and not joining_lines(ax)
    ax = digester.plot_front(new_axes(), x="climate", colour="peak_heat")
    assert ax.figure.axes[1].get_ylabel() == "Peak heat (kW)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda results: results.plot_front(x="anual_cost"), "annual_cost"),
        (lambda results: results.plot_sizing(y="wal_insulation"), "wall_insulation"),
        (lambda results: results.plot_design(), "madrid, yakutsk"),
        (lambda results: results.plot_design(climate="madrid", view=3), "0: Section"),
    ],
)
def test_bad_requests_name_the_fix(digester, call, message):
    with pytest.raises(InputError, match=message):
        call(digester)


def test_users_text_stays_plain_even_on_their_own_axes():
    run = run_of([Climate(name, np.full(8760, 3.0 * n), -9, -9) for n, name in enumerate(ODD_NAMES)], title=r"$\oops$")
    texts = svg_texts(rendered(pareto_figure(run), ["svg"])["svg"])
    assert r"$\oops$" in texts
    assert all(any(text.startswith(f"{name}, mean") for text in texts) for name in ODD_NAMES)
    ax = Results(run).plot_front(new_axes(), x="climate")
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file := io.BytesIO(), format="svg")
    assert set(ODD_NAMES) <= set(svg_texts(file.getvalue()))


def test_a_chart_keeps_one_colour_for_a_label_and_dashes_its_extrapolation():
    x = np.array([1.0, 2.0])
    curves = (Curve("wool", x, x), Curve("wool", x + 1, x + 1, dashed=True), Curve("board", x, 2 * x))
    figure = chart_figure(Chart("k", "Temperature", "Conductivity", curves, ("°C", "")))
    data, beyond, other = figure.axes[0].lines
    assert data.get_color() == beyond.get_color() != other.get_color()
    assert (beyond.get_linestyle(), figure.axes[0].get_xlabel()) == ("--", "Temperature (°C)")
    assert legend_of(figure) == ["wool", "board", "Extrapolated"]


def test_the_year_shows_daily_means_and_leaves_missing_weeks_empty():
    times = pd.date_range("2023-01-01", periods=24 * 30, freq="h", tz="Europe/Kyiv")
    series = pd.Series(times.day + np.tile([-2.0, 2.0], 360), times).drop(times[240:480])
    means, design = weather_figure(series, design_temperature=-13.4).axes[0].lines
    np.testing.assert_allclose(means.get_ydata(), [*range(1, 11), np.nan, *range(21, 31)])
    assert design.get_ydata()[0] == -13.4
    assert len(weather_figure(pd.Series(np.zeros(8760))).axes[0].lines[0].get_xdata()) == 365


def test_a_baseline_names_its_compared_case_where_colour_stands_for_the_climate():
    run = run_of(["0 degC", "10 degC"], compare={"price": [1, 2]}, baseline={"thickness": 4})
    tags = [(each.xy, each.get_text()) for each in pareto_figure(run).axes[0].texts]
    assert sorted(tags) == [((4, 2.5), "price 1"), ((4, 5), "price 1"), ((8, 2.5), "price 2"), ((8, 5), "price 2")]


def test_no_label_covers_a_point_a_line_or_another_label(digester):
    # The baselines lie on the fronts, and those of one price almost on each other.
    crowded = run_of(["0 degC", "1 degC"], compare={"price": [1, 1.1, 2]}, baseline={"thickness": 4})
    figure = pareto_figure(crowded)
    assert collisions(figure) == []
    assert sum(text.get_visible() for text in figure.axes[0].texts) == 6
    run = digester._drawn_run
    few = run_of(compare={"price": [1, 1.1, 2]})
    others = sizing_figure(run), sizing_figure(few), design_figure(drawings_of(run, run.sized[0]), "Tank")
    assert [collisions(each) for each in (pareto_figure(run), *others)] == [[]] * 4


def test_the_measure_of_collisions_finds_each_kind():
    ax = new_axes()
    ax.plot([0, 1], [0, 1], marker="o")
    for x, y, words in ((0.5, 0.5, "a"), (1, 1, "b"), (0.2, 0.8, "c"), (0.2, 0.8, "d"), (3, 0, "e")):
        ax.text(x, y, words, ha="center", va="center")
    assert set(collisions(ax.figure)) >= {("a", "a line"), ("b", "a point"), ("c", "d"), ("e", "the edge")}


def test_a_baseline_that_is_the_pick_frames_its_star():
    ax = pareto_figure(run_of(["4 degC"], baseline={"thickness": 4})).axes[0]
    _, star, frame = ax.collections
    np.testing.assert_allclose(frame.get_offsets(), stars(ax))
    assert corners(frame) == 4 and not len(frame.get_facecolor()) and frame.get_sizes() > star.get_sizes()


def test_a_sketch_is_to_scale_with_y_upwards():
    shapes = (Shape.box("wall", "solid", 0, 0, 4, 1), Shape.box("lid", "metal", 0, 1, 1, 1))
    drawing = Drawing("Section", "m", shapes, (Dimension((0, 0), (4, 0), "4"),))
    figure = sketch_figure(drawing, fills([drawing]))
    parts, lines, words = figure.artists
    wall, lid = (path.get_extents(parts.get_transform()) for path in parts.get_paths())
    line = lines.get_paths()[0].get_extents(lines.get_transform())
    assert [4 * wall.height, line.width, lid.y0] == pytest.approx([wall.width, wall.width, wall.y1])
    assert (caption(drawing), words.get_text()) == ("Section (m)", "4") and collisions(figure) == []


def test_thin_layers_have_their_names_led_out_of_the_drawing():
    names = ["Steel casing 1 mm", "Air gap 8 mm", "Microporous board 12 mm", "Basalt fibre 20 mm", "Liner 2 mm"]
    edges = np.cumsum([0, 1, 8, 12, 20, 2, 900])
    layers = list(zip([*names, "Core 900 mm"], edges, edges[1:], strict=False))
    shapes = tuple(Shape.box(name, "solid", left, 0, right - left, 500) for name, left, right in layers)
    dimensions = tuple(Dimension((left, 250), (right, 250), name) for name, left, right in layers)
    figure = design_figure([Drawing("Section", "mm", shapes, dimensions)] * 2, "Wall")
    assert collisions(figure) == []
    for ax in figure.axes:
        assert sorted(" ".join(text.get_text().split()) for text in ax.texts) == sorted(name for name, *_ in layers)


def test_plots_on_a_users_axes_follow_their_settings():
    settings = {"font.size": 18, "font.family": "serif", "lines.linewidth": 6, "axes.facecolor": "black"}
    settings |= {"text.color": "yellow", "axes.prop_cycle": mpl.cycler(color=["lime"]), "figure.figsize": (9, 7)}
    with mpl.rc_context(settings):
        ax = Results(run_of(show=["thickness"])).plot_front()
    texts = [ax.xaxis.label, *ax.get_legend().get_texts(), *ax.texts]
    assert all(each.get_fontsize() >= 14 and each.get_fontfamily() == ["serif"] for each in texts)
    assert {each.get_color() for each in ax.get_legend().get_texts()} == {"yellow"}
    (line,) = joining_lines(ax)
    assert (line.get_linewidth(), line.get_color()) == (4, "#00ff00")
    assert (ax.get_facecolor(), ax.figure.get_figwidth()) == ((0, 0, 0, 1), 9)


def test_labels_keep_clear_on_axes_that_hold_the_users_own_artists():
    ax = Results(run_of(show=["thickness"])).plot_front(new_axes())
    ax.plot([], [])
    ax.vlines(7, 0, 1)
    ax.axhline(12)
    assert collisions(ax.figure) == [] and sum(text.get_visible() for text in ax.texts) >= 3


def test_letters_that_the_font_lacks_come_from_an_installed_one():
    letter = "\u210a"  # in matplotlib's STIX fonts, and not in DejaVu Sans
    assert not get_font(findfont("DejaVu Sans")).get_char_index(ord(letter))
    figure = pareto_figure(run_of(title=f"Tank {letter}"))
    files = rendered(figure)
    own, *_, lent = figure.texts[0].get_fontfamily()
    assert own == "sans-serif" and get_font(findfont(lent)).get_char_index(ord(letter))
    assert lent.encode() in files["svg"] and b"LastResort" not in files["pdf"]


def test_a_site_has_one_colour_in_every_figure():
    run = run_of(["12 degC", "-9 degC", "3 degC"], uncertain={"price": [0.5, 2]})
    colours = {case["label"]: case["colour"] for case in explorer_data(run)["cases"]}
    cold_to_warm = [colours[name] for name in ("-9 °C", "3 °C", "12 °C")]
    assert [line.get_color() for line in joining_lines(pareto_figure(run).axes[0])] == list(colours.values())
    assert list(map(to_hex, sizing_figure(run).axes[0].collections[-1].get_facecolors())) == cold_to_warm
    family = family_figure(run, Results(run).family(0.02, workers=1))
    assert list(map(to_hex, family.axes[0].collections[0].get_colors())) == cold_to_warm
    sensitivity = sensitivity_figure(run, Results(run).sensitivity(workers=1))
    assert [to_hex(bar.get_facecolor()) for bar in sensitivity.axes[0].patches] == list(colours.values())
    assert collisions(family) == collisions(sensitivity) == []


def test_the_best_design_with_no_margin_is_marked_beside_the_pick():
    run = run_of(["4 degC"], constraints=["cost <= 4"], uncertain={"price": [0.7, 1.3]}, reliability=0.95)
    figure = pareto_figure(run)
    (ring,) = (marks for marks in figure.axes[0].collections if not len(marks.get_facecolor()))
    assert (ring.get_offsets()[0, 0], stars(figure.axes[0])[0, 0]) == (4, 3)
    assert {"Best with no margin", "To build: least total, with margin"} <= set(legend_of(figure))


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_legends_on_small_axes_cover_no_data_and_stay_on_the_page(layout):
    results = Results(run_of([-20, -15, -10, -5, 0, 5]))
    with mpl.rc_context({"font.size": 8}):
        figure = Figure(figsize=(7.2, 3.6), layout=layout)
        left, right = figure.subplots(1, 2)
        results.plot_front(left)
        results.plot_sizing(right)
        figure.draw_without_rendering()
    for ax in (left, right):
        legend = ax.get_legend().get_window_extent()
        assert figure.bbox.contains(*legend.min) and figure.bbox.contains(*legend.max)
        assert not any(legend.overlaps(box) for box in (left.bbox, right.bbox))
        assert legend.y1 <= ax.xaxis.label.get_window_extent().y0 + 1
