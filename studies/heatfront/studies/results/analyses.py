"""Further analyses of a run, stored beside it so that they join its report: a product family, and sensitivity."""

from heatfront.models import InputError
from heatfront.models.messages import Message
from heatfront.studies.common.records import Number, Record, Values
from heatfront.studies.results.folder import FORMAT_VERSION
from heatfront.studies.results.outcome import Verdict
from heatfront.studies.results.run import Run


class Analysis(Record):
    format_version: int = FORMAT_VERSION


class Site(Record):
    """A variant in one climate, with the `settings` that suit it there. `excess` is a share of the climate's best.

    `unavoidable` is what the cost would be with each of its parts at the least that any feasible design reached.
    `saving` is against the baseline, if that is feasible there. `reliability` is on fresh samples, if one is sought.
    `pick_cost` is the cost of the data sheet's pick, and `verdict` is the verdict on the variant.
    """

    climate: str
    label: str
    settings: Values
    cost: float
    best: float
    excess: float
    unavoidable: Number
    warnings: list[Message]
    command: str
    title: Message = ""
    saving: Number = None
    reliability: Number = None
    pick_cost: Number = None
    verdict: Verdict = "build"


class Variant(Record):
    """`inputs` hold the hardware, derived ratings included, and site settings too if one set serves every climate.

    `materials` are its capital cost, with the parts of that and their quantities. `unused` inputs play no part in it.
    """

    name: str
    inputs: Values
    climates: list[str]
    sites: list[Site]
    materials: Values = {}
    unused: list[str] = []


class Family(Analysis):
    """The fewest hardware variants that serve all the climates, from `Results.family`.

    Attributes:
        tolerance: The excess allowed over each climate's own best, as a share.
        measure: The cost that designs are compared by.
        variants: Each with its `name`, `inputs`, `climates`, and `sites`: its cost and settings in each of those.
        counts: Pairs of a tolerance and the variants that it needs.
        candidates: How many pieces of hardware were tried.
        exact: Whether no smaller family exists among those.
        left_out: Each unserved climate's reason.
        common: The inputs that all variants were made to share, with their values.
        common_excess: The largest excess that those alone cause in any climate.
        tolerance_needed: The least tolerance that they allow, if that is more than `tolerance`. It is then used.
        groups: The combinations of `[compare]` values, each of which has its own variants.
        excess_of_one: The largest excess with only one variant for each of those, if any is feasible everywhere.
        baseline: What savings are counted against.
        verdicts: Each climate's verdict. Only those with "build" are served.
    """

    tolerance: float
    measure: str
    variants: list[Variant]
    counts: list[tuple[float, int]]
    candidates: int
    exact: bool
    left_out: dict[str, Message]
    common: Values = {}
    common_excess: Number = None
    tolerance_needed: Number = None
    groups: int = 0
    excess_of_one: Number = None
    baseline: str = ""
    verdicts: dict[str, Verdict] = {}


class Effect(Record):
    """An input's share of the variance, alone (`first_order`) and with its interactions (`total`); 95 % intervals."""

    name: str
    first_order: float
    first_order_interval: tuple[float, float]
    total: float
    total_interval: tuple[float, float]


class Redesign(Record):
    """The best design with one input at `value`; None if none is feasible.

    `verdict` is the verdict at that value. `regret` is what following the data sheet's verdict would cost instead,
    and None if the advised design then `breaks` limits, as it is built.
    Without `keeps_margin` it holds them, but with less margin than it was chosen for. `resized` is the best
    design's derived hardware, such as an engine's rating, where it differs from the pick's.
    """

    value: float
    design: Values | None
    pick_feasible: bool
    regret: Number
    breaks: list[str] = []
    keeps_margin: bool = True
    resized: Values = {}
    verdict: Verdict = "build"


class Shift(Record):
    """`score` is the furthest that a piece of hardware moves, as a share of its range; a change of choice counts 1."""

    name: str
    score: float
    low: Redesign
    high: Redesign


class ClimateSensitivity(Record):
    """`scale` is the size of the pick's cost, of which a regret is a share. `verdict` is the data sheet's."""

    climate: str
    label: str
    pick: Values
    cost: list[Effect]
    decision: list[Shift]
    title: Message = ""
    scale: Number = None
    verdict: Verdict = "build"
    baseline_exists: bool = False


class Sensitivity(Analysis):
    """What moves the cost and the decision, from `Results.sensitivity`.

    Attributes:
        measure: The cost.
        ranges: Each uncertain input's distribution, in words.
        climates: Each with its `pick`; `cost`, the inputs' Sobol indices; and `decision`, the best design at both
            ends of each input's range. The strongest come first.
        climates_in_run: How many there were to choose these from.
    """

    measure: str
    ranges: dict[str, str]
    climates: list[ClimateSensitivity]
    climates_in_run: int


ANALYSIS_FILES: dict[type[Analysis], str] = {Family: "family.json", Sensitivity: "sensitivity.json"}


def stored_analyses(run: Run) -> list[Analysis]:
    """An altered run has none, as those in its folder are of other climates or another pick."""
    analyses = []
    for kind, name in ANALYSIS_FILES.items():
        if not run.altered and (path := run.folder.path / name).exists():
            try:
                analyses.append(kind.model_validate_json(path.read_bytes()))
            except (OSError, ValueError):
                raise InputError(f"{path} is damaged. Delete it, or run `heatfront {path.stem}` again.") from None
    return analyses
