"""Runs every example of the README, the docs and the public docstrings, and opens the site in a browser."""

import ast
import doctest
import inspect
import re
import shutil
import subprocess
import sys
import textwrap
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from command_line import heatfront
from heatfront import models, optimizer, studies
from heatfront.models.messages import unit_text
from reference_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.S | re.M)
# Drawing is most of a small run's time, and is the same on every page.
DRAWN = ("docs/how-to/figures.md",)
# CI itself runs the make targets, test_installation.py the installs, and tests/studies/web the web app.
SET_UP = ("make ", "pip install", "python3 -m venv", ". .venv", "cd ", "git clone", "heatfront serve")


def blocks_of(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def by_name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture
def clone(here, monkeypatch, small_budgets):
    """A scratch folder with the worked studies in it, where runs start no workers and have small budgets."""
    shutil.copytree(ROOT / "studies", here / "studies", ignore=shutil.ignore_patterns("heatfront"))
    monkeypatch.setattr("heatfront.studies.search.workers.available_cores", lambda: 1)


def example(page):
    return pytest.param(page, id=by_name(page), marks=[pytest.mark.drawn("svg")] if by_name(page) in DRAWN else [])


@pytest.mark.parametrize("page", [example(page) for page in PAGES if blocks_of(page)])
def test_the_examples_run(page, clone):
    namespace = {"__name__": "example"}
    for language, title, text in blocks_of(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, by_name(page), "exec"), namespace)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                command, _, target = re.sub(r"(^|\s+)#.*", "", line).partition(" > ")
                if command and not command.startswith(SET_UP):
                    assert command.startswith("heatfront "), f"no test runs {command!r}"
                    # Workers take seconds to start, and tests/studies/search runs them.
                    command = re.sub(r"--workers \d+", "--workers 1", command)
                    printed = heatfront(command.removeprefix("heatfront ")).stdout
                    if target:
                        Path(target).write_text(printed, encoding="utf-8")


def test_the_slurm_script_runs_with_a_local_cluster_in_its_place(here, monkeypatch):
    from distributed import LocalCluster

    class Cluster(LocalCluster):
        def scale(self, n=None, jobs=None):
            return super().scale(1 if jobs else n)

    local = partial(Cluster, n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=lambda **slurm: local()))
    Path("studies").mkdir()
    Path("studies/digester.toml").write_text('model = "digester"\nsearch = { evaluations = 100 }')
    exec(next(text for _, title, text in blocks_of(ROOT / "docs" / "how-to" / "sweeps.md") if title == "slurm.py"), {})
    assert "kyiv" in Path("results/cluster/front.csv").read_text(encoding="utf-8")


def prose_of(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.M)
    if page.samefile(ROOT / "docs" / "reference" / "products.md"):
        headings += models.product_names()
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=by_name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


@pytest.mark.parametrize("page", PAGES, ids=by_name)
def test_no_section_is_empty(page):
    assert re.findall(r"^(#+) (.+)\n+(?:\1 |\Z)", page.read_text(encoding="utf-8"), re.M) == []


def test_the_readme_lists_every_page_or_its_folder():
    listed = {ROOT / path for path in re.findall(r"^\| \[[^]]+\]\((docs/[^)]+)\)", prose_of(PAGES[0]), re.M)}
    assert [by_name(page) for page in PAGES[1:] if listed.isdisjoint([page, *page.parents])] == []


PACKAGES = {package.__name__: package for package in (models, optimizer, studies)}
PUBLIC = {f"{home}.{name}": getattr(package, name) for home, package in PACKAGES.items() for name in package.__all__}


def members_of(public):
    """The public methods and properties of a class, with those that it inherits from heatfront's own."""
    bases = [base for base in reversed(getattr(public, "__mro__", ())) if base.__module__.startswith("heatfront.")]
    return {
        name: getattr(public, name)
        for base in bases
        for name, member in vars(base).items()
        if (inspect.isroutine(member) or isinstance(member, property | cached_property))
        and (not name.startswith("_") or name in ("__init__", "__call__"))
    }


MEMBERS = {f"{owner}.{name}": member for owner, public in PUBLIC.items() for name, member in members_of(public).items()}
DOCSTRINGS = {name: each.__doc__ or "" for name, each in (PACKAGES | PUBLIC | MEMBERS).items()}


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_a_docstring_example_runs(name, clone):
    package = PACKAGES[".".join(name.split(".")[:2])]
    imported = {"__name__": "example"} | {public: getattr(package, public) for public in package.__all__}
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], imported, name, None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    assert runner.run(example, out=report.append).failed == 0, "".join(report)


def test_every_public_name_has_a_docstring():
    def written(public):
        """From the source, since a dataclass makes up a `__doc__` where it has none."""
        return ast.get_docstring(ast.parse(textwrap.dedent(inspect.getsource(public))).body[0])

    assert [name for name, public in PUBLIC.items() if not written(public)] == []


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Opens a page of the built site from disk. Any request for the network is stopped, and fails the test."""
    from playwright.sync_api import sync_playwright

    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
    built = subprocess.run(build, cwd=ROOT, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr
    # The build is strict, and is CI's only one, so it comes before the skip.
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        tab, fetched = playwright.chromium.launch(executable_path=chromium).new_page(), []
        tab.route(re.compile("^https?:"), lambda route: (fetched.append(route.request.url), route.abort()))

        def opened(path):
            tab.goto((folder / path).as_uri())
            assert fetched == []
            return tab

        yield opened


def test_the_site_shows_the_gallery_the_reference_and_search_results(site):
    home = site("index.html")
    assert home.locator("article img").first.evaluate("picture => picture.naturalWidth") > 0
    home.get_by_role("textbox", name="Search").press_sequentially("wall_insulation")
    home.locator(".md-search-result a[href*='hardware-inputs-of-digester']").wait_for(state="attached")

    for name, package in PACKAGES.items():
        page = site(f"reference/{name.removeprefix('heatfront.')}.html")
        entries = page.locator("article h2").evaluate_all("headings => headings.map(each => each.id)")
        assert set(entries) == {f"{name}.{public}" for public in package.__all__}

    tables = site("reference/products.html")
    for model in map(models.product, models.product_names()):
        rows = tables.locator(f"h3[id$='-of-{model.name}'] + * tr").evaluate_all(
            "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        )
        shown = {(row[0], row[2], row[-1]) for row in rows if len(row) == 6}
        assert shown >= {(each.name, unit_text(each.unit), each.source) for each in model.inputs}
        assert {row[0] for row in rows} >= {each.name for each in (*model.outputs, *model.cautions)}
