"""A model: a batch function, and the product's own code that advises on a design or takes a study's tables."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from heatfront.models.arrays import Design
from heatfront.models.climate.climate import Climate
from heatfront.models.contract.declarations import Input, Range, Value, conditions
from heatfront.models.contract.exhibits import Chart, Drawing, Reference, Table
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.parts import PartKind
from heatfront.models.contract.ports import Port
from heatfront.models.messages import Blank, Quantity, with_parts, with_spec


@dataclass(frozen=True, kw_only=True)
class Catalogue:
    """Entries that a user can add to a model from a study file's `[section.NAME]` tables, such as materials.

    An entry has a list of numbers for each of `columns` and one number for each of `scalars`. `extend` receives the
    entries by name, checked and in the declared units, and returns the model with those names among its choices.
    """

    section: str
    columns: tuple[Input, ...]
    scalars: tuple[Input, ...]
    extend: Callable[[Mapping[str, Mapping[str, Any]]], "Model"]


@dataclass(frozen=True, kw_only=True)
class Listing:
    """Rows that a study can give a model, as `[[key]]` tables or as a file: its substrates, or its tariff.

    A row may give any of `columns`, and any text under the names in `texts`. `apply` receives the model and the rows,
    checked and in the declared units, where a column that is left out has its default or None. It returns the model
    that uses them. `example` is the TOML that a template shows, and a form offers `names` for a row.

    With `over_time`, the rows hold a `price`, and a study may give them with dates. `apply` receives none: its rows are
    bands of the clock, or the hours or half hours of a day or of a year in local standard time.
    """

    key: str
    meaning: str
    columns: tuple[Input, ...]
    texts: tuple[str, ...] = ()
    apply: Callable[["Model", Sequence[Mapping[str, Any]]], "Model"]
    example: str = ""
    names: tuple[str, ...] = ()
    over_time: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(BatchFunction):
    """A product's physics with its declarations. Call it with a climate and any inputs, as numbers or arrays.

    Below, a design is a mapping of one design's inputs and outputs, and `inputs` maps every input to its value, or to
    None if it is derived.

    Attributes:
        name: What studies and commands call it.
        compute: `compute(columns, climate)` receives every input as a read-only array of one common length, and
            returns every output and every caution's flag. A row that it cannot compute is NaN.
        inputs: What it takes.
        outputs: What it returns. A model that declares none may return any.
        units: The units of outputs that are not declared, by name.
        title: Its name in reports.
        description: What it computes, in a few sentences.
        uses_climate: Whether a call needs a climate.
        seconds_per_design: Roughly what one row of a batch costs. A model that takes over 10 ms, or does not say, is
            `slow`: nothing calls it beyond the search's budget unless the study asks.
        broadcasts: Whether `compute` can take an input that is the same for all rows as a view with a stride of 0,
            and so tell that it is. Otherwise every array is contiguous, as compiled code may need.
        limits: The constraints that every study of it keeps.
        cautions: The warnings that its rows can carry.
        study: What its name alone means as a study.
        jobs: Its uses that have defaults of their own.
        economics: Which outputs and inputs are its money. By default, those with the usual names.
        sources: The literature that it rests on.
        designs: Ready-made designs by name, as the inputs that differ from the defaults.
        baseline: The one of `designs` that savings are counted against; or "nothing", if `annual_cost` is net of
            what the product saves.
        catalogue: Entries that a study file can add, such as materials.
        listings: Rows that a study can give, such as substrates.
        buys: The kinds of part that it buys, by which merchants' lists are read.
        ports: Where it can be joined to other models in a `System`.
        ranges: `ranges(inputs)` gives what to vary for this duty and construction, in place of `study.vary`.
        size_baseline: `size_baseline(inputs, climate, held)` gives the baseline's inputs as the trade would size it
            here. `held` names the site settings that the study fixes, which the baseline must work to as well.
        unused: `unused(inputs)` maps what plays no part in such a design to the reason, where a `When` cannot say so.
        not_needed: `not_needed(inputs, climate)` says why this climate needs no such product, or "" if it does.
        remarks: `remarks(design, climate)` gives sentences for the data sheet, as text or as `Note`s.
        checks: `checks(design, climate)` gives what to confirm before ordering, the gravest first.
        series: `series(design, climate)` gives one design's year: arrays by name, each with one value for every day,
            hour or half hour from 00:00 on 1 January.
        series_outputs: What `series` returns.
        details: `details(design, climate)` gives each further `Table` and `Chart` of a design's data sheet.
        drawings: `drawings(design)` gives each `Drawing` of a design.
        charts: `charts()` gives each `Chart` of the product.
        references: `references()` gives each `Reference` that `heatfront validate` prints.

    Examples:
        >>> from heatfront.models import Climate, Input, Output
        >>> def wall(inputs, climate):
        ...     return {"heat_flux": (20 - climate.mean) / inputs["resistance"]}
        >>> resistance = Input("resistance", "m²K/W", 2, low=0.1, high=10)
        >>> model = Model(name="wall", compute=wall, inputs=(resistance,), outputs=(Output("heat_flux", "W/m²"),))
        >>> model(Climate.constant(-10), resistance=[2, 3])["heat_flux"].tolist()
        [15.0, 10.0]
    """

    catalogue: Catalogue | None = None
    listings: tuple[Listing, ...] = ()
    buys: tuple[PartKind, ...] = ()
    ports: tuple[Port, ...] = ()
    ranges: Callable[[Design], Mapping[str, Range | tuple[Value, ...]]] | None = None
    size_baseline: Callable[[Design, Any, Collection[str]], Mapping[str, Value]] | None = None
    unused: Callable[[Design], Mapping[str, str]] | None = None
    not_needed: Callable[[Design, Climate], str] | None = None
    remarks: Callable[[Design, Any], Iterable[str]] | None = None
    checks: Callable[[Design, Any], Iterable[str]] | None = None
    details: Callable[[Design, Any], Iterable[Table | Chart]] | None = None
    drawings: Callable[[Design], Iterable[Drawing]] | None = None
    charts: Callable[[], Iterable[Chart]] | None = None
    references: Callable[[], Iterable[Reference]] | None = None

    def inactive(self, inputs: Design) -> dict[str, str]:
        """Find the inputs, outputs and series that play no part in a design.

        Args:
            inputs: Every input's value.

        Returns:
            The reason, by name.
        """
        reasons = dict(self.unused(inputs)) if self.unused else {}
        failing = {when for when in self._conditions if not when.holds(inputs)}
        for declared in self.declarations if failing else ():
            for when in conditions(declared.when):
                if when in failing:
                    reasons.setdefault(declared.name, when.reason)
        return reasons

    def notes_on(self, design: Design, climate: Climate | None) -> tuple[list[str], list[str]]:
        """Gather what the product says about one design.

        Args:
            design: Its inputs and outputs.
            climate: Where it stands.

        Returns:
            The remarks, and the things to check before ordering.
        """
        remarks, checks = (hook(design, climate) if hook else () for hook in (self.remarks, self.checks))
        return self.fill(remarks, design), self.fill(checks, design)

    def fill(self, notes: Iterable[str], design: Design) -> list[str]:
        """Put a design's values into notes that name them.

        Args:
            notes: Texts or `Note`s, such as the model's remarks.
            design: Its inputs and outputs.

        Returns:
            The notes, with each value in its declared unit.
        """
        declarations = {declared.name: declared for declared in reversed(self.declarations)}

        def filled(part: object) -> object:
            if not isinstance(part, Blank):
                return part
            value, declared = design[part.name], declarations[part.name]
            shown = value if isinstance(value, str) else Quantity(value, declared.unit, declared.kind)
            return with_spec(shown, part.spec)

        return [with_parts(note, filled) for note in notes]
