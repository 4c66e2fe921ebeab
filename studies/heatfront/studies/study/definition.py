"""A study with everything resolved: checked values in declared units, and the product's defaults filled in."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from heatfront.models import Climate, Input, Limit, Output
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.product import Product
from heatfront.models.economics.currencies import EURO, Currency
from heatfront.optimizer import Choice, Constraint, Knee, Rule, Variable
from heatfront.studies.sources.models.loading import ModelSource
from heatfront.studies.study.catalogues import Parts
from heatfront.studies.study.distributions import Distribution, default_distributions
from heatfront.studies.study.expressions import constraint_text, pick_text
from heatfront.studies.study.file import NOT_SEARCHED, CashFlow, Search, StudyFile
from heatfront.studies.study.lines import Lines
from heatfront.studies.study.names import RELIABILITY, declaration, range_table, statistic_of
from heatfront.studies.study.readings import Reading, Rows


def digest_of(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()[:32]


def with_limits_replaced(limits: Sequence[Constraint], added: Sequence[Constraint]) -> tuple[Constraint, ...]:
    """Both, where an added limit replaces those on the same side of the same output."""
    replaced = {(limit.name, limit.sense[0]) for limit in added}
    return tuple(dict.fromkeys([*(limit for limit in limits if (limit.name, limit.sense[0]) not in replaced), *added]))


@dataclass(frozen=True)
class Origin:
    """Where a study came from, so that a command can load it again.

    Attributes:
        name: The STUDY argument that names it.
        base: The folder that its paths start from.
        given: What it was loaded with and does not hold itself: some keywords of `Study.load`, with their values.
        typed_climates: What was typed to give a climate, by the climate's name.
    """

    name: str
    base: Path
    given: Mapping[str, Any] = field(default_factory=dict)
    typed_climates: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Definition:
    """What to search for.

    Attributes:
        product: What the `source`'s model says about a design, in the study's currency.
        model: Its function, in that currency and with a choice for each catalogue.
        design: The name of a ready-made design, whose inputs replace the model's defaults.
        baseline: Such a name, or the user's own inputs.
        added_constraints: The study's own constraints, beside the product's.
        stated_uncertain: None without an `[uncertain]` table.
        entries: The study's own materials or fluids, by section and name.
        readings: How each catalogue and listing was read, by its key.
        profile: None where the study leaves it to the model, and "" for none.
        defaults: The keys that the study left to the product.
    """

    title: str
    origin: Origin
    source: ModelSource
    product: Product
    model: BatchFunction
    currency: Currency
    climates: tuple[Climate, ...]
    pathway: str
    units: Mapping[str, str]
    unit_system: str
    search: Search
    entries: Mapping[str, Mapping[str, Mapping[str, Any]]]
    listings: Mapping[str, Rows]
    readings: Mapping[str, Reading]
    defaults: tuple[str, ...]
    catalogues: Mapping[str, Parts] = field(default_factory=dict)
    lines: Lines = field(default_factory=dict)
    design: str | None = None
    vary: Mapping[str, Variable] = field(default_factory=dict)
    fixed: Mapping[str, Value] = field(default_factory=dict)
    compare: Mapping[str, tuple[Value, ...]] = field(default_factory=dict)
    stated_uncertain: Mapping[str, Distribution] | None = None
    minimize: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    added_constraints: tuple[Constraint, ...] = ()
    pick: Rule = field(default_factory=Knee)
    reliability: float = 0.0
    withstand: tuple[str, ...] = ()
    baseline: str | Mapping[str, Value] | None = None
    cash_flow: CashFlow = field(default_factory=CashFlow)
    show: tuple[str, ...] = ()
    profile: str | None = None
    fit: tuple[str, ...] = ()
    common: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What its folders are called."""
        return Path(self.origin.name).stem or "study"

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.minimize + self.maximize

    @cached_property
    def limits(self) -> tuple[Constraint, ...]:
        """The product's constraints and the study's."""
        own = [Constraint(limit.output, limit.sense, limit.bound, limit.unless) for limit in self.model.limits]
        return with_limits_replaced(own, self.added_constraints)

    @cached_property
    def uncertain(self) -> Mapping[str, Distribution]:
        return default_distributions(self.model) if self.stated_uncertain is None else self.stated_uncertain

    @cached_property
    def used_names(self) -> tuple[str, ...]:
        """Every input, output or statistic that the objectives, constraints and pick read."""
        limited = (name for limit in self.limits + self.pick.where for name in limit.names)
        return tuple(dict.fromkeys([*self.objectives, *self.pick.measures(), *self.show, *limited]))

    @cached_property
    def statistics(self) -> tuple[str, ...]:
        """The names that need every design rated over the uncertain inputs."""
        ours = bool(self.uncertain) and all(output.name != RELIABILITY.name for output in self.model.outputs)
        return tuple(name for name in self.used_names if statistic_of(name) or (ours and name == RELIABILITY.name))

    @property
    def reliability_sought(self) -> float:
        """What the pick is refined to. A constraint on `reliability` takes the key's place."""
        limited = {limit.name for limit in (*self.limits, *self.pick.where)}
        return 0.0 if RELIABILITY.name in limited.intersection(self.statistics) else self.reliability

    @property
    def stated_inputs(self) -> dict[str, Value]:
        """The inputs of the ready-made design, and the fixed ones."""
        return {**self.model.designs.get(self.design or "", {}), **self.fixed}

    @property
    def part_inputs(self) -> list[str]:
        return [name for parts in self.catalogues.values() for name in parts.columns]

    def declaration(self, name: str) -> Input | Output:
        return declaration(self.model, name)

    def product_limit(self, constraint: Constraint) -> Limit:
        """The product's declaration of a constraint; for one of the study's, a declaration that adds nothing."""
        stated: Any = (constraint.name, constraint.sense, constraint.limit)
        own = (limit for limit in self.model.limits if (limit.output, limit.sense, limit.bound) == stated)
        return next(own, Limit(*stated))

    def document(self) -> dict[str, Any]:
        """The study as a study file would give it in full, but for its climates and the settings left at a default."""
        uncertain, is_in_euros = self.stated_uncertain, self.currency.code == EURO
        written = {
            "model": self.source.entry,
            "climates": None,
            "constraints": list(map(constraint_text, self.added_constraints)),
            "pick": pick_text(self.pick),
            "vary": {name: _vary_entry(variable) for name, variable in self.vary.items()},
            "uncertain": None if uncertain is None else {name: spread.table() for name, spread in uncertain.items()},
            "search": self.search.model_dump(exclude_none=True),
            "calibrate": {"fit": list(self.fit)} if self.fit else None,
            "reliability": (self.reliability or None) if "reliability" in self.defaults else self.reliability,
            "withstand": list(self.withstand) if self.model.uses_climate else None,
            "profile": "none" if self.profile == "" else self.profile,
            "currency": None if is_in_euros else self.currency.code,
            "exchange_rate": None if is_in_euros else self.currency.rate,
            "cash_flow": self.cash_flow.model_dump(exclude_defaults=True) or None,
            "family": {"common": list(self.common)} if self.common else None,
            "catalogues": {name: parts.rows for name, parts in self.catalogues.items()} or None,
            "lines": [{"name": name, **row} for name, row in self.lines.items()] or None,
        }
        document = {}
        for key, declared in StudyFile.model_fields.items():
            value = written[key] if key in written else to_jsonable_python(getattr(self, key))
            if value is not None and (value != declared.default or value == {}):
                document[key] = value
        return {**document, **self.listings, **self.entries}

    @cached_property
    def search_digest(self) -> str:
        """Equal for two studies whose searches of a climate differ at most in their budgets."""
        ignored = {key for key, declared in StudyFile.model_fields.items() if NOT_SEARCHED in declared.metadata}
        ignored |= set() if self.statistics else {"uncertain"}
        stated = {key: value for key, value in self.document().items() if key not in ignored}
        stated["search"].pop("evaluations", None)
        stated["fixed"] = sorted(stated["fixed"].items())
        return digest_of([self.model.name, self.source.digest, self.statistics, stated])


def _vary_entry(variable: Variable) -> object:
    return list(variable.options) if isinstance(variable, Choice) else range_table(variable)
