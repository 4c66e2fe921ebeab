"""The app, driven in headless Chromium against a server on the loopback address."""

import re
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from browsers import chromium, expect, needs_chromium, watched_page
from heatfront.studies import Results, Study
from heatfront.studies.web.app import listening, server_on
from heatfront.studies.web.jobs import BackgroundRun
from web_forms import ODD, write_study

pytestmark = needs_chromium

# While the file `slow` is there, it notes each design in it and is slow.
SLOW_MODEL = """
import os, time

def wall(depth):
    if os.path.exists("slow"):
        with open("slow", "a") as log:
            log.write(".")
        time.sleep(1)
    return {"cost": float(depth), "loss": 1 / depth}
"""
SLOW_STUDY = """
model = { function = "wall.py:wall", vectorised = false, seconds_per_design = 1e-5 }
minimize = ["cost", "loss"]
vary = { depth = { from = 1, to = 2 } }
search = { evaluations = 600 }
"""


@contextmanager
def serving(root):
    with listening(0) as listener:
        server = server_on(listener, root)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield "http://{}:{}".format(*listener.getsockname())
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """Each test ends with no console error, no dialog and no request to another computer."""
    page, faults = watched_page(browser, "http://127.0.0.1:", viewport={"width": 1200, "height": 850})
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    write_study(root := tmp_path_factory.mktemp("served"))
    with serving(root) as address:
        yield root, address


@pytest.fixture
def address(server, monkeypatch):
    monkeypatch.chdir(server[0])
    return server[1]


def field(page, name):
    return page.locator(f'[id="{name}"]')


def tab_to(page, control):
    element = control.element_handle()
    for _ in range(90):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard does not reach {control}")


@contextmanager
def answers_held(page):
    """The form's requests of this block are answered only after it."""
    held, is_over = [], threading.Event()
    page.route("**/new", lambda route: route.continue_() if is_over.is_set() else held.append(route))
    yield
    is_over.set()
    for route in held:
        route.continue_()


def fits_its_width(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_enter_takes_a_place_as_the_command_line_does(page, address):
    page.goto(f"{address}/new?study=insulation")
    for text, shown in (
        ("München", "Munich"),
        ("Kiev", "Kyiv"),
        ("Wien", "Vienna"),
        ("-20", "-20"),
        ("Aberden", "Did you mean"),
    ):
        field(page, "place").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("form")).to_contain_text(shown)


@pytest.mark.drawn("svg")
def test_from_a_towns_name_to_a_design_by_keyboard_alone(page, address, monkeypatch):
    """The test itself does the run, with a short search. The test of cancelling has a real process."""
    jobs = []
    monkeypatch.setattr(BackgroundRun, "start", lambda job: jobs.append(job))
    monkeypatch.setattr(BackgroundRun, "stopping", False)
    page.goto(address)
    tab_to(page, page.get_by_role("link", name="Heated biogas digester", exact=True))
    page.keyboard.press("Enter")
    expect(field(page, "place")).to_be_focused()
    page.keyboard.type("green b")
    expect(field(page, "matches").get_by_role("option", name="Green Bay").first).to_be_visible()
    page.keyboard.press("ArrowDown")
    expect(field(page, "matches").get_by_role("option", name="Green Bay").first).to_have_attribute(
        "aria-selected", "true"
    )
    page.keyboard.press("Enter")
    for name, text in (("currency", "USD"), ("input.heat_price", "9 pears")):
        tab_to(page, field(page, name))
        page.keyboard.type(text)
    tab_to(page, field(page, "run"))
    page.keyboard.press("Enter")
    expect(field(page, "input.heat_price")).to_be_focused()
    expect(field(page, "fault-input.heat_price")).to_contain_text("Heat price = '9 pears'")
    page.keyboard.press("Control+a")
    page.keyboard.type("19 USD/MMBtu")
    tab_to(page, field(page, "run"))
    page.keyboard.press("Enter")
    expect(page.locator("ul.cases")).to_contain_text("Green Bay")
    (job,) = jobs
    job.study.write_text(job.study.read_text("utf-8") + "[search]\nevaluations = 200\nsamples = 16\n", "utf-8")
    Study.load(job.study).run(job.folder, workers=1)
    job.state = "finished"

    cost = page.locator(".tiles div").first
    expect(cost).to_contain_text("USD/yr")
    pick = Results.load("results/digester-green-bay").sizing.iloc[0]
    expect(field(page, "verdict")).to_contain_text(re.compile(rf"Wall insulation\s*{pick.wall_insulation:g} mm"))
    expect(page.locator(".panels")).to_contain_text(layer := f"Wall insulation, {pick.wall_insulation:g} mm")
    expect(page.locator(".week")).to_contain_text("steady at 37")
    tab_to(page, field(page, "slide-wall_insulation"))
    page.keyboard.press("Home")
    expect(cost).to_contain_text(re.compile(r"\+.* against the pick"))
    expect(page.locator(".panels")).not_to_contain_text(layer)
    tab_to(page, field(page, "to-start"))
    page.keyboard.press("Enter")
    expect(cost).not_to_contain_text("against the pick")
    field(page, "price-heat_price").fill("3 pears")
    field(page, "slide-wall_insulation").press("Home")
    expect(page.locator(".status.broken")).to_contain_text("pears")
    expect(page.locator(".tiles")).to_have_count(0)

    for name, start in (("Report", b"<!doctype html>"), ("Workbook", b"PK"), ("Study file", b'model = "digester"')):
        with page.expect_download() as download:
            page.locator(".heading").get_by_text(name, exact=True).press("Enter")
        assert Path(download.value.path()).read_bytes().startswith(start)
    page.go_back()
    expect(field(page, "input.heat_price")).to_have_value("19 USD/MMBtu")
    expect(field(page, "climates")).to_contain_text("Green Bay")


def test_nothing_typed_is_lost_on_a_phone(page, address):
    page.set_viewport_size({"width": 390, "height": 780})
    page.goto(f"{address}/new?study=digester")
    field(page, "input.temperature").fill("38")
    page.locator("#fold-substrates summary").click()
    field(page, "row.substrates.name.1").fill("cattle-slurry")
    field(page, "row.substrates.rate.1").fill("30")
    field(page, "row.substrates.name.2").fill("maize-silage")
    # This answer comes late, when more has been typed.
    with answers_held(page), page.expect_request("**/new"):
        field(page, "unit_system").select_option("US")
        field(page, "input.feed_temperature").fill("12")
    expect(field(page, "unit-input.temperature")).to_have_text("°F")
    expect(field(page, "input.feed_temperature")).to_be_focused()
    field(page, "title").fill(ODD)
    page.reload()
    typed = {"input.temperature": "38 °C", "input.feed_temperature": "12 °C", "row.substrates.rate.1": "30 t/d"}
    for name, text in (typed | {"title": ODD}).items():
        expect(field(page, name)).to_have_value(text)
    expect(field(page, "fault-substrates")).to_contain_text("'maize-silage' has no rate")
    assert fits_its_width(page)
    page.get_by_label("Remove row 2").click()
    expect(field(page, "to-fault")).to_be_hidden()
    expect(field(page, "row.substrates.name.1")).to_have_value("cattle-slurry")


def test_what_was_typed_outlives_a_hasty_key_and_the_first_page_but_not_what_the_file_says(page, address):
    Path("own.toml").write_text('model = "heater-wall"\n[fixed]\ncore_temperature = 600')
    page.goto(f"{address}/new?study=own.toml")
    field(page, "input.room_temperature").fill("18")
    page.go_back()
    Path("own.toml").write_text('model = "heater-wall"\n[fixed]\ncore_temperature = 650')
    with answers_held(page), page.expect_request("**/new"):
        page.goto(f"{address}/new?study=own.toml")
        field(page, "input.surface_limit").fill("7")
    for name, text in {"room_temperature": "18", "core_temperature": "650", "surface_limit": "7"}.items():
        expect(field(page, f"input.{name}")).to_have_value(text)
    expect(field(page, "input.emissivity")).to_be_hidden()
    field(page, "find").fill("emissiv")
    expect(field(page, "input.emissivity")).to_be_visible()
    expect(field(page, "input.basalt_price")).to_be_hidden()


def test_a_click_on_the_front_moves_the_sliders_and_a_phone_keeps_the_result_in_sight(page, address):
    Study.load("lagging.toml").run("made", workers=1)
    page.goto(f"{address}/run?name=made")
    expect(page.locator("h1")).to_contain_text(ODD)
    page.get_by_role("link", name="12 °C").first.click()
    page.get_by_role("button", name="evaluate this design").click()
    expect(page.locator(".status")).to_contain_text("Keeps all its limits in 12 °C")
    point = page.locator("#scatter .trace").first.locator(".point").last
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".status")).to_contain_text("Keeps all its limits in 12 °C")
    expect(page.locator(".reading")).to_have_text("80 mm")
    expect(field(page, "slide-wool")).to_have_value(ODD)

    page.emulate_media(media="print")
    for part in ("#scatter", "#knobs", ".tiles"):
        expect(page.locator(part)).to_be_visible()
    page.emulate_media(media="screen")
    page.locator("#in-full summary").click()
    expect(page.locator("#in-full code")).to_contain_text("heatfront evaluate made --climate")

    page.set_viewport_size({"width": 390, "height": 500})
    slider = field(page, "slide-thickness")
    slider.press("Home")
    slider.evaluate("each => each.scrollIntoView({ block: 'center' })")
    loss = page.locator(".tiles div", has_text="Cost").nth(1)
    expect(loss).to_contain_text("11.25")
    expect(loss).to_be_in_viewport(ratio=1)
    page.wait_for_function("() => document.getElementById('scatter').data.at(-1).y[0] === 0.8")
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_a_run_is_cancelled_and_carried_on_after_a_restart(page, here):
    for name, text in (("wall.py", SLOW_MODEL), ("wall.toml", SLOW_STUDY), ("slow", "")):
        Path(name).write_text(text)
    with serving(here) as address:
        page.goto(f"{address}/new?study=wall.toml")
        field(page, "run").click()
        expect(page.locator(".lead")).to_contain_text("Searching")
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("alert")).to_contain_text("The run was cancelled")
        page.goto("about:blank")  # so that the page asks nothing of a server that has stopped
    assert len(Path("slow").read_text()) < 20  # the first batch alone has more designs
    Path("slow").unlink()
    with serving(here) as address:
        page.goto(address)
        expect(page.locator(".runs .state")).to_have_text("unfinished")
        page.locator(".runs a").click()
        page.get_by_role("button", name="Carry on").click()
        expect(field(page, "verdict")).to_contain_text("Build this")
        page.goto("about:blank")
    assert len(Results.load("results/wall-2").evaluations()) == 600
