"""The report, driven in headless Chromium with no WebGL."""

import pytest

from browsers import chromium, expect, needs_chromium, watched_page
from command_line import heatfront_json
from heatfront.studies import Results, Study
from heatfront.studies.presentation.report.page import report_page
from toy_recovery import RECOVERY, SEVEN

pytestmark = needs_chromium

ODD = "<b>x $a_b$ 'Київ'"
MODEL = """
def lagging(thickness, wool, climate, inside=20.0):
    loss = (inside - climate.mean) / thickness * (1 + (wool == "plain") / 2)
    return {"cost": thickness * (1 + (wool != "plain") * thickness / 8), "loss": loss, "bill": 16e4 * loss / 3.1}
"""
STUDY = f"""
model = "lagging.py:lagging"
title = "</script>{ODD}"
climates = ["-10 degC", "10 degC"]
minimize = ["cost", "loss"]
show = ["bill"]
[vary]
thickness = {{ from = 1, to = 8, step = 0.25 }}
wool = ["plain", "{ODD}"]
[uncertain]
inside = {{ from = 18, to = 22 }}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("browser")
    (path / "lagging.py").write_text(MODEL, "utf-8")
    (path / "study.toml").write_text(STUDY, "utf-8")
    Study.load(path / "study.toml").run(path / "results", workers=1).sensitivity(workers=1)
    return path / "results"


@pytest.fixture(scope="module")
def designs(folder):
    results = Results.load(folder)
    return [row for table in (results.sizing, results.front) for row in table.itertuples()]


@pytest.fixture(scope="module")
def opened(folder):
    with chromium() as browser:
        page, faults = watched_page(browser, address := (folder / "report.html").as_uri())
        page.add_init_script("heard = []; addEventListener('heatfront:design', (event) => heard.push(event.detail))")
        page.goto(address)
        yield page, faults


@pytest.fixture
def page(opened):
    """Each test starts unfiltered, and ends with no console error and no network request."""
    page, faults = opened
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1280, "height": 900})
    page.click("#reset")
    for control, value in (("#axis-x", "cost"), ("#axis-y", "loss"), ("#colour", "")):
        page.select_option(control, value)
    yield page
    assert faults == []


def expect_shown(page, shown, designs):
    expect(page.locator("#count")).to_have_text(f"{len(shown)} of {len(designs)} designs")
    drawn = page.evaluate("document.getElementById('scatter').data.slice(1, 3).flatMap((trace) => trace.y)")
    assert sorted(drawn) == pytest.approx(sorted(each.loss for each in shown), rel=1e-5)


def test_filtering_by_climate_and_by_typed_limits(page, designs):
    expect_shown(page, designs, designs)
    page.get_by_label("-10 °C", exact=True).uncheck()
    mild = [each for each in designs if each.climate == "10 °C"]
    expect_shown(page, mild, designs)
    page.get_by_label("Thickness: at most").fill("3")
    page.keyboard.press("Enter")
    expect_shown(page, [each for each in mild if each.thickness <= 3], designs)
    expect(page.locator("#design-title")).to_contain_text("10 °C")


def test_dragging_along_an_axis_filters_and_a_click_clears(page, designs):
    track = page.locator(".axis", has_text="Thickness").locator(".track")
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    x, middle = box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.48
    page.mouse.move(x, middle)
    page.mouse.down()
    page.mouse.move(x, box["y"] - 5, steps=3)
    page.mouse.up()
    thinnest, *_, thickest = sorted(each.thickness for each in designs)
    expect_shown(page, [each for each in designs if each.thickness > thinnest + 0.52 * (thickest - thinnest)], designs)
    track.click()
    expect_shown(page, designs, designs)


def test_a_click_shows_the_design_and_a_command_that_rates_it(page, designs):
    page.locator("#scatter").scroll_into_view_if_needed()
    point = page.locator("#scatter .trace", has=page.locator(".point").nth(10)).locator(".point").last.bounding_box()
    page.mouse.click(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    expect(page.locator("#design-title")).to_have_text("10 °C: an alternative")
    clicked = designs[-1]
    assert clicked.wool == ODD
    expect(page.locator("#design-values")).to_contain_text(f"Thickness{clicked.thickness:g}Wool{ODD}")
    rated = heatfront_json(page.locator("#design-command code").text_content().removeprefix("heatfront "))
    assert rated["outputs"] == pytest.approx({"cost": clicked.cost, "loss": clicked.loss, "bill": clicked.bill})
    assert page.evaluate("heard.at(-1)") == {
        "chosen": True,
        "design": {
            "key": "10c",
            "label": "10 °C",
            "climate": "10 °C",
            "pick": False,
            "inputs": {"thickness": clicked.thickness, "wool": ODD},
            "outputs": pytest.approx(rated["outputs"], rel=1e-5),
            "warnings": [],
            "command": page.locator("#design-command code").text_content(),
        },
    }


def test_chosen_axes_are_drawn_and_names_stay_text(page):
    page.select_option("#axis-x", "wool")
    page.select_option("#colour", "thickness")
    expect(page.locator("#scatter .xtitle")).to_have_text("Wool")
    expect(page.locator("#scatter .cbtitle")).to_have_text("Thickness")
    assert set(page.locator("#scatter .xtick").all_text_contents()) == {"plain", ODD}
    expect(page.locator("h1")).to_have_text(f"</script>{ODD}: 2 sites")
    assert page.locator("b").count() == 0


def test_it_fits_a_phone_and_prints_every_data_sheet(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.select_option("#sheet-choice", "10 °C")
    expect(page.locator(".sheet:visible > h3")).to_have_text(["10 °C"])
    expect(page.locator("html")).to_have_js_property("scrollWidth", 360)
    page.emulate_media(media="print")
    expect(page.locator(".sheet:visible")).to_have_count(2)
    expect(page.locator("#explorer")).to_be_hidden()
    assert all(image.evaluate("(image) => image.naturalWidth") for image in page.locator("img").all())


def type_limit(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def test_named_options_are_filtered_by_keyboard(page, designs):
    page.get_by_label("Thickness: at least").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    (unticked,) = page.locator(".option:has(input:not(:checked))").all_text_contents()
    expect_shown(page, [each for each in designs if each.wool != unticked], designs)


@pytest.mark.parametrize(
    ("label", "typed", "name", "limit", "echo"),
    [
        ("Bill", "160,000", "bill", 160_000, "160\u202f000"),
        ("Bill", "1.6e5", "bill", 160_000, "160\u202f000"),
        ("Thickness", "2,5", "thickness", 2.5, "2.5"),
        ("Thickness", "2,750", "thickness", 2.75, "2.75"),
    ],
)
def test_limits_are_read_as_people_type_them(page, designs, label, typed, name, limit, echo):
    page.select_option("#add-axis", name)
    type_limit(page, f"{label}: at most", typed)
    expect_shown(page, [each for each in designs if getattr(each, name) <= limit], designs)
    expect(page.get_by_label(f"{label}: at most")).to_have_value(echo)


def test_a_limit_copied_from_a_design_keeps_it_and_other_text_is_explained(page, designs):
    design = next(each for each in designs if float(f"{each.loss:.3g}") < each.loss - 1e-4)
    for end in ("most", "least"):
        type_limit(page, f"Loss: at {end}", f"{design.loss:.3g}")
    expect_shown(page, [each for each in designs if f"{each.loss:.3g}" == f"{design.loss:.3g}"], designs)
    type_limit(page, "Cost: at most", "cheap")
    expect(page.get_by_role("alert")).to_contain_text("Cost: “cheap” is not a number such as")
    page.click("#reset")
    expect(page.get_by_role("alert")).to_be_empty()


def test_with_no_match_no_design_is_offered(page, designs):
    type_limit(page, "Loss: at most", "0.001")
    expect_shown(page, [], designs)
    expect(page.locator("#design-title")).to_have_text("No design matches these filters")
    expect(page.locator("#design-values table, #design-command:visible, #next:enabled")).to_have_count(0)
    assert page.evaluate("[document.getElementById('scatter').data[3].x, heard.at(-1).design]") == [[], None]
    page.click("#reset")
    expect(page.locator("#design-title")).to_contain_text("the design to build")


def test_another_page_can_fill_the_explorer_again(page, designs):
    refill = """(count) => {
        const data = JSON.parse(document.getElementById("designs").textContent);
        new Explorer(document.getElementById("explorer"), { ...data, caseOf: data.caseOf.slice(0, count) });
    }"""
    page.evaluate(refill, 2)
    expect_shown(page, designs[:2], designs[:2])
    page.evaluate(refill, len(designs))
    expect(page.locator(".chip")).to_have_count(2)
    page.evaluate("heard.length = 0")
    page.click("#next")
    assert page.evaluate("heard.map(({ chosen }) => chosen)") == [True]


def test_controls_agree_with_the_page_after_back(page, designs):
    page.select_option("#axis-y", "thickness")
    page.select_option("#sheet-choice", index=1)
    page.get_by_label("-10 °C", exact=True).uncheck()
    type_limit(page, "Thickness: at most", "3")
    page.goto("data:text/html,elsewhere")
    page.go_back()
    expect_shown(page, designs, designs)
    expect(page.locator("#axis-y")).to_have_value("loss")
    expect(page.get_by_label("-10 °C", exact=True)).to_be_checked()
    expect(page.get_by_label("Thickness: at most")).to_have_value("")
    expect(page.locator(".sheet:visible > h3").first).to_have_text(page.locator("#sheet-choice").input_value())


NEXT_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
CUT = """() => [...document.querySelectorAll("td, th, input")].filter((cell) => {
    const { left, right, width } = cell.getBoundingClientRect();
    const frame = (cell.closest(".scroll") ?? document.documentElement).getBoundingClientRect();
    return width && (left < frame.left - 1 || right > frame.right + 1 || cell.scrollWidth > cell.clientWidth + 1);
}).map((cell) => cell.textContent || cell.ariaLabel)"""


def test_on_a_phone_nothing_is_cut_a_swipe_scrolls_and_a_tap_chooses(opened, folder):
    browser = opened[0].context.browser
    page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    page.goto((folder / "report.html").as_uri())
    assert page.evaluate(CUT) == []
    # The smallest letters of a figure, 7.5 pt in 7.2 inches, stay above 9 px.
    assert all(7.5 / 518 * image.bounding_box()["width"] > 9 for image in page.locator(".plate img:visible").all())

    touch = page.context.new_cdp_session(page)
    for part in ("#parallel .axis", "#scatter"):
        page.locator(part).first.evaluate("(node) => node.scrollIntoView({ block: 'center' })")
        page.evaluate(NEXT_FRAMES)
        before = page.evaluate("scrollY")
        for kind, y in [("touchStart", 400), *(("touchMove", y) for y in range(380, 280, -20)), ("touchCancel", None)]:
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 200, "y": y}] if y else []})
            page.evaluate(NEXT_FRAMES)
        assert page.evaluate("scrollY") > before + 40, part

    point = page.locator("#scatter .trace", has=page.locator(".point").nth(10)).locator(".point").last.bounding_box()
    page.touchscreen.tap(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    expect(page.locator("#design-title")).to_have_text("10 °C: an alternative")
    page.close()


def test_seven_sites_fit_a_desk_and_print_whole(opened):
    results = Study.load({"model": RECOVERY}, climates=SEVEN).run(workers=1)
    page = opened[0].context.browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_content("".join(report_page(results._run, [])).partition('<script type="application/json"')[0])
    assert page.evaluate(CUT) == []
    assert page.locator(".sheet:visible").count() == 1
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.locator(".sheet:visible").count() == 7
    assert page.evaluate(CUT) == []
    page.close()
