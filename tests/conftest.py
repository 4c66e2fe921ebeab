import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from undrawn import skip_drawing

MAX_EVALUATIONS, SAMPLES = 150, 64

os.environ.setdefault("MPLBACKEND", "Agg")
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

# One process holds every library and every test, so each full garbage collection is slow. This makes them rare.
gc.set_threshold(50_000)

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Hypothesis also draws the constants of whichever modules happen to be loaded, so a seed alone gives a test other
# examples when it runs alone than in the suite. Hypothesis has no setting for that.
providers._get_local_constants = Constants

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "drawn(*formats): runs write their figures, report and workbook")
    config.addinivalue_line("markers", "pinned: an expected value is our own output, so it validates nothing")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A scratch folder as the working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(autouse=True)
def undrawn(request):
    """Unless a test is marked `drawn`, its runs skip their figures and report, which take most of their time.

    Other commands then make their figures, but write a byte that is no picture in place of each. If the marker names
    formats, such as "svg", the figures' files in the other formats are empty.
    """
    # These load numpy, which must see the thread counts above.
    # `files` and `page` must import `rendered` before it is replaced.
    from matplotlib.figure import Figure

    from heatfront.studies.presentation.figures import files, saving  # noqa: F401
    from heatfront.studies.presentation.report import page  # noqa: F401

    marker, save = request.node.get_closest_marker("drawn"), Figure.savefig

    def save_if_named(figure, file, **options):
        if options["format"] in marker.args:
            save(figure, file, **options)

    with pytest.MonkeyPatch.context() as patch:
        if not marker:
            skip_drawing(patch.setattr)
            patch.setattr(saving, "rendered", lambda _, kinds=saving.FORMATS, **__: dict.fromkeys(kinds, b"\xff"))
        elif marker.args:
            patch.setattr(Figure, "savefig", save_if_named)
        yield


@pytest.fixture
def small_budgets(monkeypatch):
    """Every search is short and every sample small, for a test that does not judge the design."""
    from heatfront.optimizer import optimize

    def short_search(*, evaluations=None, **options):
        return optimize(evaluations=min(evaluations or MAX_EVALUATIONS, MAX_EVALUATIONS), **options)

    monkeypatch.setattr("heatfront.studies.search.optimum.optimize", short_search)
    for name in ("DEFAULT_SAMPLES", "_MIN_SAMPLES", "_MAX_SAMPLES"):
        monkeypatch.setattr(f"heatfront.studies.problem.effort.{name}", SAMPLES)


@pytest.fixture
def accepted():
    """A property that allows a refusal appends to this list what was accepted, and fails if all was refused."""
    inputs = []
    yield inputs
    assert inputs, "every input was refused"
