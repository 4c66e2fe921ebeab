"""What a model declares once: its inputs, outputs, limits, cautions and default study."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import reduce
from operator import and_, or_
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heatfront.models.errors import InputError, match_name
from heatfront.models.messages import EXACT_DIGITS, Kind, Message, Name, Note, Quantity

Value = float | str
NOTHING = "nothing"
"""The baseline of building nothing at all."""


def listing_source(key: str) -> str:
    """The source of a default that a study's rows replace, such as the feed rate of its substrates."""
    return f"computed: from the {key}"


@dataclass(frozen=True)
class When:
    """A condition on an input, under which another input, an output or a series plays a part. `a | b` is either.

    Attributes:
        name: The input.
        sense: The comparison. An input that is left to be derived differs from every value.
        value: A number, a choice, or a tuple of choices.
        reason: Why the thing plays no part where the condition fails, as a clause.
        alternative: Another condition that will do as well.

    Examples:
        >>> When("heat_source", "==", "chp", "there is no engine").holds({"heat_source": "boiler"})
        False
    """

    name: str
    sense: Literal["==", "!=", "<", ">"]
    value: Value | tuple[str, ...]
    reason: str = ""
    alternative: "When | None" = None

    def __or__(self, other: "When") -> "When":
        alternative = self.alternative | other if self.alternative else other
        return replace(self, reason=other.reason or self.reason, alternative=alternative)

    @property
    def options(self) -> "list[When]":
        """This condition and its alternatives, each by itself."""
        return [replace(self, alternative=None), *(self.alternative.options if self.alternative else ())]

    def holds(self, inputs: Mapping[str, Any]) -> Any:
        """Test one design, or each row of a batch.

        Args:
            inputs: Values or arrays by name.

        Returns:
            A boolean, or an array of them.
        """
        value: Any = math.nan if inputs[self.name] is None else inputs[self.name]
        if self.sense in ("<", ">"):
            held = (value < self.value if self.sense == "<" else value > self.value) | (value != value)
        else:
            held = _is_among(value, self.value)
            held = held ^ True if self.sense == "!=" else held
        return held | self.alternative.holds(inputs) if self.alternative else held


def _is_among(value: Any, options: Value | tuple[str, ...]) -> Any:
    return reduce(or_, [value == option for option in options]) if isinstance(options, tuple) else value == options


def conditions(when: When | tuple[When, ...]) -> tuple[When, ...]:
    return when if isinstance(when, tuple) else (when,)


def holds(when: When | tuple[When, ...], inputs: Mapping[str, Any]) -> Any:
    """Whether all the conditions hold for one design, or for each row of a batch."""
    if isinstance(when, When):
        return when.holds(inputs)
    return reduce(and_, [condition.holds(inputs) for condition in when]) if when else True


@dataclass(frozen=True)
class Declaration:
    """What an input, an output and a series have in common."""

    name: str
    unit: str = ""
    _: KW_ONLY
    label: str = ""
    kind: Kind = ""
    when: When | tuple[When, ...] = ()

    def __post_init__(self) -> None:
        words = self.name.replace("_", " ") if self.name.isidentifier() else self.name
        object.__setattr__(self, "label", self.label or words[:1].upper() + words[1:])


@dataclass(frozen=True)
class Input(Declaration):
    """One input of a model.

    Attributes:
        name: The keyword in calls, and the key in study files.
        unit: The unit of its values everywhere: in study files, in calls and in results.
        default: None makes the input derived if the model has an output of the same name: the model then receives NaN
            unless the user gives a value, and reports the value in use. Without such an output the input is required.
        meaning: A phrase for help and data sheets.
        low: The least value allowed.
        high: The greatest value allowed.
        choices: The names allowed, for an input that is not a number.
        choice_labels: The words for those choices whose names do not read as words, such as "chp".
        whole: Whether only whole numbers are allowed.
        source: Where the default comes from. It starts with "printed" (the product's paper), "sourced", "computed",
            "recalled", "fitted" or "assumed".
        role: "hardware" (the same wherever the product is installed), "setting" (chosen on site), or "condition"
            (duty, prices and properties, which the designer does not choose).
        stock: The step, or the list of sizes, in which it can be bought.
        spread: Its default uncertainty: factors on the value in use, or offsets in K for a temperature in °C.
        ends: Why a design may rightly rest on the low end of its range, and on the high end: "no board is needed", "the
            tightest pitch that can be welded". An end without a reason is one that a wider range may improve on.
        basic: Whether it is among the few that a user must look at first, such as the duty and the price of energy.
        label: Its name in figures and tables; by default `name` in words.
        kind: What it measures, where the unit does not say, so that US units suit it: "heat" (the default for watts
            and watt-hours), "electricity", "liquid", "solid" (for litres), "temperature difference", or "metric" for
            what is never converted.
        us_default: The value that a study in US units takes with the model's own ranges, such as sizes sold in inches.
        when: The conditions under which it plays a part. Elsewhere it is not searched, advised or shown.
        group: The heading under which a form lists it. Without one, it goes with the prices, or by its role.
        gas_temperature: The temperature [°C] at which its unit measures a gas. A value in Nm³ is expanded to it.

    Examples:
        >>> Input("thickness", "mm", 100, "Insulation", low=0, high=300, role="hardware", stock=10).allowed
        '0 to 300 mm'
    """

    default: Value | None = None
    meaning: Message = ""
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    choice_labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    whole: bool = False
    source: str = "assumed"
    role: Literal["hardware", "setting", "condition"] = "condition"
    stock: float | tuple[float, ...] | None = None
    spread: tuple[float, float] | None = None
    ends: tuple[Message, Message] = ("", "")
    us_default: Value | None = None
    basic: bool = False
    gas_temperature: float = 0
    group: str = ""

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return ", ".join(self.choices)
        if math.isinf(self.low) and math.isinf(self.high):
            return "any finite number"
        low, high = (Quantity(end, self.unit, self.kind, 6) for end in (self.low, self.high))
        if math.isinf(self.high):
            return Note("{}{} or more", "whole numbers of " if self.whole else "", low)
        if math.isinf(self.low):
            return Note("{}up to {}", "whole numbers " if self.whole else "", high)
        return Note("{}{} to {}", "whole numbers from " if self.whole else "", replace(low, bare=True), high)

    def choice_label(self, choice: str) -> str:
        """Give a choice in words, as pages show it.

        Args:
            choice: Its name, such as "double-membrane".

        Returns:
            Its label if it has one. Otherwise the name, with spaces between its words if it is all in small letters.
        """
        words = choice.replace("-", " ").replace("_", " ")
        return self.choice_labels.get(choice, words if words.islower() and words.replace(" ", "").isalpha() else choice)

    def admits(self, number: float) -> bool:
        """Test whether a number is finite, within the limits, and whole if it must be."""
        return self.low <= number <= self.high and abs(number) < math.inf and not (self.whole and number % 1)

    def checked(self, values: ArrayLike) -> NDArray[Any]:
        """Check values against this input's limits or choices.

        Args:
            values: One value or several, in `unit`.

        Returns:
            The values as the model receives them.

        Raises:
            InputError: If one is not allowed.
        """
        if self.choices:
            typed = np.asarray(values, dtype=str)
            if set(typed.ravel().tolist()).issubset(self.choices):
                return typed
            matched = [match_name(name, self.choices, self.name, field=self.name) for name in typed.ravel().tolist()]
            return np.reshape(matched, typed.shape)
        try:
            numbers = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            problem = Note("{} = {} is not a number.", Name(self.name), repr(values))
            raise InputError(problem, field=self.name, value=values, allowed=self.allowed) from None
        if not numbers.ndim and self.admits(numbers.item()):
            return numbers
        good = np.isfinite(numbers) & (numbers >= self.low) & (numbers <= self.high)
        if self.whole:
            good &= numbers == np.round(numbers)
        if not good.all():
            value = float(numbers[~good].flat[0])
            given = Quantity(value, self.unit, self.kind, EXACT_DIGITS)
            shown = given if math.isfinite(value) else f"{value} {self.unit}".rstrip()
            problem = Note("{} = {} is outside its limits.", Name(self.name), shown)
            fix = f"A bare number is read in {self.unit}; write the unit if you meant another." if self.unit else ""
            raise InputError(problem, field=self.name, value=value, allowed=self.allowed, fix=fix)
        return numbers


@dataclass(frozen=True)
class Output(Declaration):
    """One output of a model.

    Attributes:
        name: Its key among the model's results.
        unit: The unit of its values.
        meaning: A phrase for help and data sheets.
        low: The least that it can be, which `check_model` tests. This is no constraint: see `Limit`.
        high: The most that it can be.
        part_of: A total. Outputs that name the same one add up to it, and make its breakdown.
        headline: Whether it is among the few that head a data sheet.
        basic: Whether it gives the size of the job, as a tank's volume does. A report lists it with the basic inputs.
        quantity: For a part of `capital_cost`: the input or output that says how much of it is bought.
        gain: Whether more is better, so that a pick by its name alone takes the most.
        label: Its name in figures and tables; by default `name` in words.
        kind: What it measures, as for an `Input`.
        when: The conditions under which it is shown.

    Examples:
        >>> Output("wall_loss", "W", "Through the wall", low=0, part_of="heat_loss").label
        'Wall loss'
    """

    meaning: Message = ""
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    part_of: str = ""
    headline: bool = False
    basic: bool = False
    quantity: str = ""
    gain: bool = False


@dataclass(frozen=True)
class Series(Declaration):
    """One quantity of a design through the year.

    Attributes:
        name: Its key among what `Model.series` returns.
        unit: The unit of its values, each of which is a mean over its time step.
        meaning: A phrase for help and data sheets.
        total: The annual output that it adds up to, if it is a rate.
        per_hour: What an hour at a value of 1 adds to that total: 0.001 from kW to MWh/yr, 1/24 from m³/d to m³/yr.
        part_of: Another series. Those that name the same one add up to it at every step, and make its monthly balance.
        limit: A number, an input or an output to mark beside it.
        headline: Whether it is among the few that are drawn for the coldest week and as a duration curve.
        label: Its name in figures and tables; by default `name` in words.
        kind: What it measures, as for an `Input`.
        when: The conditions under which it is shown.

    Examples:
        >>> Series("heating", "kW", total="annual_heat", per_hour=0.001).label
        'Heating'
    """

    meaning: Message = ""
    _: KW_ONLY
    total: str = ""
    per_hour: float = 1.0
    part_of: str = ""
    limit: Value | None = None
    headline: bool = False


Declared = TypeVar("Declared", Input, Output, Series)


def only(when: When | tuple[When, ...], *declarations: Declared) -> tuple[Declared, ...]:
    """The declarations, which play a part only under these conditions as well as their own."""
    return tuple(replace(declared, when=conditions(when) + conditions(declared.when)) for declared in declarations)


def grouped(groups: Mapping[str, Iterable[Input]]) -> tuple[Input, ...]:
    """The inputs of all the groups, each with its group's heading."""
    return tuple(replace(declared, group=heading) for heading, inputs in groups.items() for declared in inputs)


def derived_outputs(inputs: Iterable[Input], outputs: Iterable[Output] = ()) -> tuple[Output, ...]:
    """An output that reports the value in use, for each input with no default that is not among `outputs` yet."""
    reported = {output.name for output in outputs}
    return tuple(
        Output(item.name, item.unit, item.meaning, label=item.label, kind=item.kind, when=item.when)
        for item in inputs
        if item.default is None and item.name not in reported
    )


@dataclass(frozen=True)
class Caution:
    """A warning that rows can carry, such as an extrapolation. It does not make a design infeasible.

    Attributes:
        name: The key under which the model returns a boolean array.
        text: What is shown with a row that carries it.
        futile: Whether it says that the design is not worth building, and not that it lies beyond the data. A pick that
            carries it gets the verdict "nothing".

    Examples:
        >>> Caution("laminar", "The flow is below the correlation's range.").name
        'laminar'
    """

    name: str
    text: Message
    futile: bool = False


@dataclass(frozen=True)
class Limit:
    """A constraint of the product's own: `output sense bound`.

    Attributes:
        output: The output that is held.
        sense: The comparison that a feasible design keeps.
        bound: A number, or the name of an input or an output.
        reason: What is wrong with a design that breaks it, and what helps.
        unless: The name of a caution that waives it.
        nominal_only: Marks a design margin: it is there to be used up, so samples and other years are not held to it.
        when: The conditions under which it is shown. It is held everywhere, and a design that breaks it shows it.
        every_year: Holds a `nominal_only` limit in the years that a study withstands, as for a load in a cold spell.

    Examples:
        >>> Limit("surface_temperature", "<=", 60, "The casing is too hot to touch. Add insulation.").bound
        60
    """

    output: str
    sense: Literal["<=", ">=", "<", ">"]
    bound: Value
    reason: Message = ""
    unless: str | None = None
    nominal_only: bool = False
    when: When | tuple[When, ...] = ()
    every_year: bool = False

    def applies(self, inputs: Mapping[str, Any]) -> bool:
        """Test whether the limit is worth showing for one design.

        Args:
            inputs: The design's values by name.

        Returns:
            Whether all its conditions hold.
        """
        return bool(holds(self.when, inputs))


@dataclass(frozen=True)
class Range:
    """The values that a study gives a numeric input, in the input's unit.

    Attributes:
        low: The least value.
        high: The greatest value.
        step: The spacing of the values, from `low` on; None allows any between the two.

    Examples:
        >>> Range(0, 300, step=10)
        Range(low=0, high=300, step=10)
    """

    low: float
    high: float
    step: float | None = None


@dataclass(frozen=True)
class Job:
    """A use of a product that has defaults of its own, such as a ventilation unit.

    Attributes:
        name: Its key.
        title: Its name in forms and reports.
        when: What selects it: for each input, a choice, a tuple of choices, or a number. A study that varies or
            compares that number keeps one job throughout.
        defaults: The values that replace the inputs' own defaults. Where jobs overlap, the later one wins.
        minimize: The objectives to make small, in place of the default study's.
        maximize: The objectives to make large.
        baseline: What savings are counted against, in place of the model's `baseline`.
        source: Where the defaults come from, as for an `Input`.

    Examples:
        >>> Job("outdoors", "Outdoor pipe", when={"location": "outdoors"}, defaults={"wind_speed": 3}).title
        'Outdoor pipe'
    """

    name: str
    title: str
    _: KW_ONLY
    when: Mapping[str, Value | tuple[str, ...]]
    defaults: Mapping[str, Value] = field(default_factory=dict)
    minimize: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    baseline: str = ""
    source: str = "assumed"


def matches(choices: Mapping[str, Value | tuple[str, ...]], inputs: Mapping[str, Any]) -> Any:
    """Whether one design, or each row of a batch, has one of the given choices for every name."""
    return reduce(and_, (_is_among(inputs[name], options) for name, options in choices.items()), True)


@dataclass(frozen=True, kw_only=True)
class DefaultStudy:
    """What a product's name means as a study.

    Attributes:
        vary: A `Range`, or a tuple of values, for each input that the search sets.
        minimize: The objectives to make small.
        maximize: The objectives to make large.
        pick: The rule that takes one design from the front: "knee", or an output's name.
        reliability: The share of uncertain cases in which that pick must keep all its limits.
        show: Inputs or outputs to draw along the front.
        climates: The stations to use where the user names none.
        withstand: The other years that the pick must get through: "cold", "2050", both or neither.
        profile: A variable or an output at each of whose values a run finds the best design.
        profile_curves: That profile's curves by label, each with the inputs that it holds or gives a wider range.
        profile_beyond: The outputs beyond whose limits those curves go on, dashed.

    Examples:
        >>> DefaultStudy(vary={"thickness": Range(0, 300, 10)}, minimize=("thickness", "heat_loss")).pick
        'knee'
    """

    vary: Mapping[str, Range | tuple[Value, ...]] = field(default_factory=dict)
    minimize: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    pick: str = "knee"
    reliability: float = 0.0
    show: tuple[str, ...] = ()
    climates: tuple[str, ...] = ()
    withstand: tuple[str, ...] = ()
    profile: str = ""
    profile_curves: Mapping[str, Mapping[str, Value | Range]] = field(default_factory=dict)
    profile_beyond: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Economics:
    """Which of a model's outputs and inputs are its money. The verdict and the cash flow read those that it has.

    Attributes:
        capital: The output that is the cost to build.
        annual_cost: The output that is the annualised capital plus the running cost, less savings.
        annual_capital: The output that is the capital's part of the annual cost.
        upkeep: The output that is the maintenance's part of the annual cost.
        interest: The input that is the real interest rate. Without a unit, it is a share below 1 and otherwise in %.
        lifetime: The input that is the number of years over which capital is repaid.

    Examples:
        >>> Economics(capital="price").totals
        ('price', 'annual_capital', 'annual_cost')
    """

    capital: str = "capital_cost"
    annual_cost: str = "annual_cost"
    annual_capital: str = "annual_capital"
    upkeep: str = "annual_upkeep"
    interest: str = "interest_rate"
    lifetime: str = "lifetime"

    @property
    def totals(self) -> tuple[str, str, str]:
        """The capital, its part of the annual cost, and the annual cost."""
        return self.capital, self.annual_capital, self.annual_cost

    @property
    def finance(self) -> tuple[str, str]:
        """The inputs that a cash flow needs."""
        return self.interest, self.lifetime
