"""A product family, as `family.json` stores it."""

from heatfront.studies.analyses import Analysis
from heatfront.studies.records import Number, Record, Values


class Site(Record):
    """A variant in one climate, with the `settings` that suit it there. `excess` is a share of the climate's best.

    `unavoidable` is what the cost would be with each of its parts at the least that any feasible design reached.
    """

    climate: str
    label: str
    settings: Values
    cost: float
    best: float
    excess: float
    unavoidable: Number
    warnings: list[str]
    command: str


class Variant(Record):
    """`inputs` hold the hardware, derived ratings included, and site settings too if one set serves every climate."""

    name: str
    inputs: Values
    climates: list[str]
    sites: list[Site]


class Family(Analysis):
    """`counts` pairs tolerances with the variants that they need. `left_out` gives each unserved climate's reason."""

    tolerance: float
    measure: str
    variants: list[Variant]
    counts: list[tuple[float, int]]
    candidates: int
    exact: bool
    left_out: dict[str, str]
