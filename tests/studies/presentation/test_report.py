"""What the page, the workbook and the notebook view say."""

import json
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from matplotlib.figure import Figure
from openpyxl import load_workbook

from heatfront.models import Climate
from heatfront.studies import Results, Study
from heatfront.studies.api.publishing import write_report
from heatfront.studies.presentation.report import explorer, workbook
from heatfront.studies.presentation.report.page import report_page
from heatfront.studies.presentation.report.workbook import write_workbook
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.results.run import Run

pytestmark = pytest.mark.drawn
ODD_NAMES = ["<b>x", "=1+1", "$a_b$", "#N/A", "_Київ\x07"]


def words(page, section):
    """A section's text, as a reader sees it."""
    markup = re.search(rf'<section id="{section}".*?</section>', page, re.S)[0]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def rows_of(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.iter_rows(values_only=True)]


def lagging(thickness, climate):
    if climate.name == "faulty":
        raise ValueError("the <i>solver</i> diverged")
    return {"cost": thickness, "loss": (20 - climate.mean) / thickness}


@pytest.fixture(scope="module")
def digester():
    study = Study.load("digester", climates=["madrid", "yakutsk"], fixed={"heat_price": 0.08}, evaluations=300)
    return study.run(workers=1)


@pytest.fixture(scope="module")
def folder(digester, tmp_path_factory):
    path = tmp_path_factory.mktemp("report")
    digester.write_report(path)
    return path


@pytest.fixture(scope="module")
def page(folder):
    return (folder / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def odd():
    means = dict.fromkeys(ODD_NAMES, 10.0) | {"frozen": -60.0, "faulty": 0.0}
    study = {
        "model": lagging,
        "title": "</script><b>x",
        "climates": [Climate(name, np.full(8760, mean), mean, mean) for name, mean in means.items()],
        "vary": {"thickness": {"from": 1, "to": 8, "step": 0.5}},
        "minimize": ["cost", "loss"],
        "constraints": ["loss <= 5"],
    }
    return Study.load(study).run(workers=1)._run


def test_the_page_opens_with_each_climates_design(digester, page):
    assert re.findall(r'<section id="(\w+)"', page)[:2] == ["recommendation", "explorer"]
    opening, walls = words(page, "recommendation"), digester.sizing["wall_insulation"]
    assert "Wall insulation {:g} mm {:g} mm".format(*walls) in opening
    assert "Feed rate 40 m³/d" in opening and "Tank volume 1000 m³" in opening and "plant_price" not in opening
    assert f"{digester._run.date:%B %Y}" in page.partition("<h1>")[0][-200:]
    for _, pick in digester.sizing.iterrows():
        assert f"Wall insulation, {pick['wall_insulation']:g} mm" in words(page, "sheets")
    assert "Where the heat and the money go" in words(page, "sheets")


def test_a_design_with_little_margin_says_so_at_the_top(digester, page):
    run, doubt = digester._run, "about as reliable as any"
    first, second = run.outcomes
    sheet = first.sheet.model_copy(update={"risk": first.sheet.risk.model_copy(update={"reliability": 0.6})})
    assert doubt not in " ".join(opening_of(run).lists["Cautions"])
    fragile = replace(run, outcomes=(first.model_copy(update={"sheet": sheet}), second))
    assert any(text.startswith("Madrid: ") and doubt in text for text in opening_of(fragile).lists["Cautions"])
    assert "The search had not converged" in words(page, "recommendation")


def test_every_input_is_listed_with_its_value_and_source(digester, page):
    text, run = words(page, "assumptions"), digester._run
    assert re.search(r"Heat price 0\.08 .{0,40} given in the study", text)
    assert "0 to 300 mm, in steps of 10 varied by the search" in text
    assert all(each.label in text for each in run.study.model.inputs)
    assert all(each.source.rstrip(".") in text for each in run.study.climates)
    assert all(" ".join(source.split()) in words(page, "sources") for source in run.study.model.sources)
    assert f"numpy {np.__version__}" in words(page, "sources")


def test_the_explorer_holds_every_design_with_its_exact_variables(digester, page):
    data = json.loads(re.search(r'id="designs">(.*?)</script>', page, re.S)[1])
    columns = {each["name"]: each["values"] for each in data["columns"]}
    for name in ("wall_insulation", "aspect_ratio"):
        assert columns[name] == [*digester.sizing[name], *digester.front[name]]
    np.testing.assert_allclose(columns["annual_heat"][2:], digester.front["annual_heat"], rtol=1e-5)
    warned = {row - 2 for each in data["cautions"] for row in each["rows"] if row >= 2}
    assert warned == set(np.flatnonzero(digester.front["warnings"] != ""))


def test_a_large_sweep_keeps_every_pick_and_both_ends_of_every_front(digester, monkeypatch):
    monkeypatch.setattr(explorer, "_MAX_ROWS", 10)
    data = explorer.explorer_data(digester._run)
    assert (data["picks"], len(data["caseOf"]), data["omitted"]) == (2, 12, len(digester.front) - 10)
    (costs,) = (each["values"][2:] for each in data["columns"] if each["name"] == "capital_cost")
    ends = digester.front["capital_cost"].agg(["min", "max"])
    np.testing.assert_allclose([min(costs), max(costs)], ends, rtol=1e-5)


def test_the_workbook_holds_the_results_as_numbers(digester, folder):
    book = load_workbook(folder / "results.xlsx", read_only=True)
    assert book.sheetnames == [
        "Summary",
        "Sizing",
        "Front",
        "Data sheets",
        "The year",
        "Cash flow",
        "Assumptions",
        "Climates",
        "Method",
    ]
    for name, table in (("Front", digester.front), ("Sizing", digester.sizing)):
        headers, *rows = book[name].iter_rows(values_only=True)
        place = headers.index("Annual heat (MWh/yr)")
        np.testing.assert_allclose([row[place] for row in rows], table["annual_heat"])
    book.close()


def test_the_same_results_give_the_same_bytes(odd, tmp_path):
    for name in "ab":
        write_report(replace(odd), tmp_path / name)
    for name in ("report.html", "results.xlsx"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_infeasible_and_failed_climates_are_told_and_names_stay_text(odd):
    page = "".join(report_page(odd, []))
    opening = words(page, "recommendation")
    assert "frozen No feasible design" in opening and "loss is 10, but must be at most 5" in opening
    assert "faulty The search failed" in opening and "the <i>solver</i> diverged" in opening
    assert all(name in opening for name in ODD_NAMES)
    assert "<b>x" not in page and "<i>solver" not in page


def test_a_run_with_nothing_to_build_says_why_and_needs_no_explorer(tmp_path):
    Study.load("glycol-loop", climates="25 degC").run(tmp_path, workers=1)
    page = "".join(report_page(Run.open(tmp_path), []))
    assert words(page, "recommendation").startswith("None needed.")
    assert len(page) < 200_000


def test_the_workbook_of_a_large_sweep_thins_each_front_and_says_so(digester, monkeypatch, tmp_path):
    monkeypatch.setattr(workbook, "_MAX_FRONT_CELLS", digester.front.size // 3)
    write_workbook(digester._run, [], tmp_path / "thin.xlsx")
    book = load_workbook(tmp_path / "thin.xlsx")
    climates = [row[0] for row in rows_of(book["Front"])[1:]]
    assert set(climates) == {"madrid", "yakutsk"} and len(climates) <= len(digester.front) / 3 + 2
    assert f"of the {len(digester.front)} designs; front.csv has them all" in rows_of(book["Summary"])[-1][0]


def test_names_are_never_formulas_in_the_workbook(odd, tmp_path):
    write_workbook(odd, [], tmp_path / "odd.xlsx")
    book = load_workbook(tmp_path / "odd.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [row[0] for row in rows_of(book["Sizing"])[1:]] == [*ODD_NAMES[:-1], "_Київ "]


def test_markup_and_links_stay_text_in_the_workbook(odd, tmp_path):
    texts = ["<r><t>bold</t></r>", "{=1+1}", "#N/A", "mailto:tank"]
    write_workbook(odd, [Section("Odd", texts, [])], tmp_path / "odd.xlsx")
    cells = load_workbook(tmp_path / "odd.xlsx")["Odd"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(text, "s", None) for text in texts]


def test_sections_join_the_page_and_the_workbook(odd, tmp_path):
    table = TextTable("Variants", ("", "Excess"), [("<b>A", "12\u202f500"), ("=B", "1.5 %")], "Upper bounds.")
    section = Section("Product family", ["Two <b>variants</b> serve all."], [table])
    page = "".join(report_page(odd, [(section, Figure())]))
    assert words(page, "section-1").startswith("Product family Two <b>variants</b> serve all. Variants Excess <b>A")
    write_workbook(odd, [section], tmp_path / "family.xlsx")
    rows = rows_of(load_workbook(tmp_path / "family.xlsx")["Product family"])
    assert rows[-3:] == [["<b>A", 12500], ["=B", "1.5 %"], ["Upper bounds."]]


def test_a_notebook_shows_the_picks_and_the_figure(odd):
    view = Results(odd)._repr_html_()
    assert "&lt;b&gt;x" in view and "<b>x" not in view and "<script" not in view
    assert "Thickness" in view and "Caution: frozen: " in view and "data:image/svg+xml" in view
