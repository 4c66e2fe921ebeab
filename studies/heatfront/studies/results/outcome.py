"""What came of one climate: its status and its data sheet, as `run.json` stores them."""

import math
from typing import Any, Literal, Self

from heatfront.models.contract.exhibits import Table
from heatfront.models.messages import Message, Note
from heatfront.studies.common.records import Number, Record, Values
from heatfront.studies.problem.rating import Margin, Rating
from heatfront.studies.problem.sampling import ScenarioConstraint
from heatfront.studies.search.job import Convergence

Status = Literal["ok", "infeasible", "none needed", "failed"]
Verdict = Literal["build", "keep", "nothing"]
RELIABLE = 0.9
NOT_CONVERGED = "The search had not converged, so better designs may exist. " + Note(
    "Raise {evaluations!o}, or leave it out."
)


class NearBest(Record):
    """The values of one variable that stay within 1 % of the best.

    Attributes:
        name: The variable.
        low: The least such value of a number.
        high: The greatest.
        options: Those of a choice.
        bound: Which end of the study's range the pick sits on, if any.
    """

    name: str
    low: Number = None
    high: Number = None
    options: list[str] = []
    bound: Literal["", "lower", "upper"] = ""


class CashYear(Record):
    """One year of the pick against its baseline. Money that comes in is positive.

    Attributes:
        year: 0 is the day of building.
        capital: What is spent beyond the baseline.
        running: The saving in running costs other than upkeep, with their escalation.
        upkeep: The saving in upkeep.
        lump_sums: The study's, such as grants and overhauls.
        net: Their sum.
        balance: The discounted sum of all years so far.
    """

    year: int
    capital: float
    running: float
    upkeep: float
    lump_sums: float
    net: float
    balance: float


class Comparison(Record):
    """The pick against a baseline.

    Attributes:
        name: The baseline's.
        design: The baseline, rated in the same climate.
        saving: In what the pick is chosen by; positive when the pick is better. None if the baseline is not feasible.
        running_saving: The yearly running cost that the pick saves.
        extra_capital: What the pick costs to build beyond the baseline.
        payback_years: Extra capital over running saving, if both are positive. With escalation or lump sums, when the
            undiscounted balance turns positive for good.
        npv: The net present value of building the pick instead, over its lifetime and at the study's interest rate.
        irr: The internal rate of return, as a share: 0.12 is 12 %. Of several, the one that agrees with `npv`.
        discounted_payback_years: When the discounted balance turns positive for good, if it does.
        cash_flow: Each year.
        reliability: The share of uncertain cases in which the baseline keeps its limits, if it is the cheaper one.
        given: The inputs that define the baseline. The others are the study's.
        unused: The inputs that play no part in the baseline.
        fails_in: The years that the pick gets through, and the baseline does not.
    """

    name: str
    design: Rating
    saving: Number
    running_saving: Number = None
    extra_capital: Number = None
    payback_years: Number = None
    npv: Number = None
    irr: Number = None
    discounted_payback_years: Number = None
    cash_flow: list[CashYear] = []
    reliability: Number = None
    given: list[str] = []
    unused: list[str] = []
    fails_in: list[str] = []


class Band(Record):
    """An output's spread over the uncertain inputs.

    Attributes:
        name: The output.
        p5: Its 5th percentile.
        p50: Its median.
        p95: Its 95th percentile.
    """

    name: str
    p5: Number
    p50: Number
    p95: Number


class Risk(Record):
    """A design over the uncertain inputs, on samples that the search has not seen.

    Attributes:
        samples: How many.
        bands: The spread of the main outputs.
        chances: The chance of breaking each constraint, in the order of the design's margins.
        reliability: The share of samples in which all of them hold.
    """

    samples: int
    bands: list[Band]
    chances: list[float]
    reliability: float

    @property
    def fragile(self) -> bool:
        """Whether it breaks a limit in over a tenth of the samples."""
        return self.reliability < RELIABLE

    def falls_short_of(self, share: float) -> bool:
        """Whether the reliability is below `share` by more than two standard errors of these samples."""
        return self.reliability < share - 2 * math.sqrt(share * (1 - share) / self.samples)


class OtherYear(Record):
    """A design as it is built and set for the typical year, in the weather of another.

    Attributes:
        feasible: Whether it keeps its limits, other than the design margins.
        outputs: Every output, with the costs of that year.
        reasons: Why it is not feasible.
        nearest: The limit of whose room the year takes the largest share, if it takes any.
    """

    feasible: bool
    outputs: Values
    reasons: list[Message] = []
    nearest: Margin | None = None


class Condition(Record):
    """An input whose plausible range changes the verdict.

    Attributes:
        input: Its name.
        value: Its value in the study.
        break_even: The value at which the verdict turns, with the design picked again there.
        given: Whether the user set it.
        verdict: The verdict beyond that value.
    """

    input: str
    value: float
    break_even: float
    given: bool
    verdict: Verdict


class ProfileCurve(Record):
    """One curve of a profile. Its designs keep their limits with no margin, as those of a front do.

    Attributes:
        label: What sets it apart from the other curves.
        designs: The best design at each value, from the lowest up.
        ends: The output whose limit ends it below, and above; "" where no limit does.
        beyond: The best designs at other values, which break a limit.
        broken: The outputs whose limits those break.
    """

    label: str
    designs: list[Values] = []
    ends: list[str] = ["", ""]
    beyond: list[Values] = []
    broken: list[str] = []


class Profile(Record):
    """The best design at each value of one variable or output.

    Attributes:
        name: That variable or output.
        measure: The output by which a design is the best.
        curves: One, or one for each material or other choice.
    """

    name: str
    measure: str
    curves: list[ProfileCurve]


class DataSheet(Record):
    """The best design in one climate, and the verdict on it.

    Attributes:
        design: Its rating.
        why: The pick rule in words.
        optimum: The variables before rounding to buildable sizes, where that changed them.
        leeway: Each variable's near-best values, with the others held.
        leeway_from_search: Whether those span the near-best designs that the search met instead.
        baseline: What it saves.
        risk: How sure its figures are.
        remarks: What the product has to say of it.
        alternatives: The product's other ready-made designs in this climate, if they were rated.
        nominal: The best design with no margin, where that is another one.
        nominal_reliability: The share of uncertain cases in which that one keeps all its limits.
        guards: The uncertain cases that the design was made to withstand.
        years: The design in each year that the study withstands: "cold" and "2050".
        years_add: What getting through them adds to the capital cost, and to what the pick is chosen by.
        verdict: "build" this design, "keep" the baseline, or build "nothing".
        conditions: The prices and assumptions on which the verdict rests.
        checks: What to confirm before ordering.
        unused: The inputs and outputs that play no part in it, each with the reason.
        prices: By the name of each price, how much of the annual cost is due to it.
        parts: By line of the bill of materials, the catalogues' parts that it buys.
        details: The product's own further tables. A run of many climates has them for a few.
        profile: The study's profile, once it has been found.
    """

    design: Rating
    why: Message
    optimum: Values = {}
    leeway: list[NearBest] = []
    leeway_from_search: bool = False
    baseline: Comparison | None = None
    risk: Risk | None = None
    remarks: list[Message] = []
    alternatives: dict[str, Rating] | None = None
    nominal: Rating | None = None
    nominal_reliability: Number = None
    guards: list[ScenarioConstraint] = []
    years: dict[str, OtherYear] = {}
    years_add: dict[str, Number] = {}
    verdict: Verdict = "build"
    conditions: list[Condition] = []
    checks: list[Message] = []
    unused: dict[str, Message] = {}
    prices: dict[str, float] = {}
    parts: dict[str, list[str]] = {}
    details: list[Table] = []
    profile: Profile | None = None

    @property
    def advised(self) -> Rating:
        """The baseline if the verdict is to keep it, and otherwise the best design."""
        return self.baseline.design if self.verdict == "keep" and self.baseline else self.design


class Outcome(Record):
    """What came of one climate, with one combination of the `[compare]` values.

    Attributes:
        climate: The climate's name.
        settings: The compared inputs' values.
        label: Both, in words.
        key: The name of its files.
        mean_temperature: The climate's, in °C.
        design_temperature: The climate's, in °C.
        status: "ok", "infeasible", "none needed" or "failed".
        message: Why there is no design, if there is none.
        warnings: What a reader must know of its search and its front.
        search: How the search went.
        sheet: The best design, and the verdict on it.
        nearest_miss: The least infeasible design, if none is feasible.
        title: The label with the place's proper name.
        notes: The study's inputs that play no part here.
    """

    climate: str
    settings: Values
    label: str
    key: str
    mean_temperature: Number
    design_temperature: Number
    status: Status
    message: Message = ""
    warnings: list[Message] = []
    search: Convergence = Convergence()
    sheet: DataSheet | None = None
    nearest_miss: Rating | None = None
    title: Message = ""
    notes: list[Message] = []

    def with_sheet(self, **changes: Any) -> Self:
        """The outcome with these fields of its sheet changed."""
        return self.model_copy(update={"sheet": self.sheet and self.sheet.model_copy(update=changes)})
