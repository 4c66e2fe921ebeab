"""One search's worth of a study: one climate, with one combination of the `[compare]` values."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models import Climate, InputError
from heatfront.models.contract.declarations import Value, conditions
from heatfront.models.errors import about, match_name
from heatfront.models.messages import EXACT_DIGITS, Note, joined
from heatfront.optimizer import Choice, Constraint, Variable
from heatfront.optimizer.problem.evaluation import evaluate_columns
from heatfront.studies.common.formatting import exact, fixing, in_words, lower_first, quantity_of
from heatfront.studies.problem.designs import Designs
from heatfront.studies.problem.effort import Effort
from heatfront.studies.problem.nominal import NominalCase
from heatfront.studies.problem.sampling import ScenarioConstraint, scenario_excesses, statistics
from heatfront.studies.problem.years import through_years
from heatfront.studies.study.definition import Definition, digest_of
from heatfront.studies.study.inputs import combinations, line_variables
from heatfront.studies.study.lines import LINE


@dataclass(frozen=True, eq=False)
class Case(NominalCase):
    """Calling a case with arrays of inputs evaluates those designs. It holds one climate only, so it pickles quickly.

    `scenarios` are the further constraints that keep a design reliable, and `years` those that it must get through.
    """

    scenarios: tuple[ScenarioConstraint, ...] = ()
    years: tuple[str, ...] = ()

    @property
    def climate_name(self) -> str:
        return self.climate.name if self.climate else ""

    @cached_property
    def settings_text(self) -> str:
        """The compared values in words."""
        parts = []
        for name, value in self.settings.items():
            declared = self.study.declaration(name)
            parts.append(
                value
                if isinstance(value, str) and value not in ("yes", "no")
                else f"{lower_first(declared.label)} " + quantity_of(declared, value, EXACT_DIGITS)
            )
        return in_words(parts)

    @cached_property
    def label(self) -> str:
        return " with ".join(filter(None, [self.climate_name, self.settings_text])) or self.study.model.name

    @property
    def title(self) -> str:
        """The label with the place's proper name."""
        return joined([self.climate.title if self.climate else "", self.settings_text], " with ") or self.label

    @cached_property
    def key(self) -> str:
        """A file name that no other label shares, on any file system."""
        parts = [self.climate_name.replace(" °C", "c").replace("-", "minus", self.climate_name.startswith("-"))]
        plain = "_".join(filter(None, [*parts, *map(exact, self.settings.values())])) or "search"
        safe = re.sub(r"[^a-z0-9._-]+", "-", plain.lower()).strip("-.")[:60]
        return safe if safe == plain else f"{safe or 'climate'}-{digest_of(self.label)[:8]}"

    @cached_property
    def digest(self) -> str:
        return digest_of([self.climate and self.climate.fingerprint, self.settings])

    @cached_property
    def effort(self) -> Effort:
        return Effort.of(self.study)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The study's limits, and then one for each scenario constraint and each year."""
        further = [*range(len(self.scenarios)), *self.years]
        return self.study.limits + tuple(Constraint(f"@{name}", "<=", 0) for name in further)

    def withstanding(self, years: Iterable[str]) -> "Case":
        """The case held to these years, in place of any that it has. A constant temperature has no other years."""
        climate = self.climate
        others = tuple(year for year in years if climate and not climate.is_constant and year not in climate.years)
        return self if others == self.years else replace(self, years=others)

    @cached_property
    def optional_parts(self) -> dict[str, str]:
        """For each part of a system that the search may leave out: the output that says so, and the variable."""
        waivers = {limit.unless for limit in self.study.model.limits}
        outputs = (output for output in self.study.model.outputs if output.name in waivers)
        switches = ((output.name, when.name) for output in outputs for when in conditions(output.when))
        variables = self.study.vary
        return {name: switch for name, switch in switches if len(getattr(variables.get(switch), "options", ())) > 1}

    @cached_property
    def search_constraints(self) -> tuple[Constraint, ...]:
        """An optional part keeps its limits even where it is left out, so that the search can always put it back."""
        return tuple(
            replace(limit, unless=None) if limit.unless in self.optional_parts else limit for limit in self.constraints
        )

    def with_scenarios(self, scenarios: Iterable[ScenarioConstraint]) -> "Case":
        """The case under these scenario constraints, in place of any that it has."""
        scenarios = tuple(scenarios)
        return self if scenarios == self.scenarios else replace(self, scenarios=scenarios)

    def holding(self, values: Mapping[str, Value]) -> "Case":
        """The case with these inputs fixed."""
        return replace(self, settings={**self.settings, **values})

    def varying(self, variables: Mapping[str, Variable]) -> "Case":
        """The case with these variables in place of the study's."""
        return replace(self, study=replace(self.study, vary=variables))

    @cached_property
    def derived_hardware(self) -> list[str]:
        """The hardware that the model sizes by itself, such as a heater's rating."""
        model, given = self.study.model, {*self.fixed, *self.study.vary, *self.study.part_inputs}
        return [name for name in model.derived if name not in given and model.input(name).role == "hardware"]

    @cached_property
    def setting_variables(self) -> dict[str, Variable]:
        """The variables that are chosen on site."""
        model = self.study.model
        return {name: variable for name, variable in self.study.vary.items() if model.input(name).role == "setting"}

    @cached_property
    def hardware_variables(self) -> dict[str, Variable]:
        return {name: variable for name, variable in self.study.vary.items() if name not in self.setting_variables}

    def unused(self, design: Mapping[str, Any]) -> Mapping[str, str]:
        """The inputs, outputs and series that play no part in a design, each with the reason."""
        return self.study.product.inactive(self.inputs_of(design), self.climate)

    @cached_property
    def ignored(self) -> dict[str, str]:
        """The varied and fixed inputs that play no part in any design of the search, each with the reason."""
        return self.inactive({*self.study.vary, *self.fixed})

    def inactive(self, names: set[str]) -> dict[str, str]:
        """Those of these inputs and outputs that play no part in any design of the search, each with the reason."""
        reasons: dict[str, str] | None = None
        for design in self._constructions():
            candidates = names if reasons is None else reasons
            reasons = {name: reason for name, reason in self.unused(design).items() if name in candidates}
            if not reasons:
                break
        return reasons or {}

    def _constructions(self) -> Iterator[dict[str, Any]]:
        """Designs that take every choice, and both sides of every `When` condition that the ranges allow."""
        model, vary = self.study.model, self.study.vary
        values = {
            name: variable.options
            for name, variable in vary.items()
            if model.input(name).choices and isinstance(variable, Choice)
        }
        ends = {name: (variable.low, variable.high) for name, variable in vary.items() if name not in values}
        for when in model.conditions:
            if when.name in ends:
                low, high = ends[when.name]
                within = [when.value] if isinstance(when.value, float | int) and low < when.value < high else []
                values[when.name] = tuple(sorted({*values.get(when.name, (low, high)), *within}))
        # An `unused` function does not declare what it reads, so the other ranges are tried low, high and mixed.
        corners = [
            {name: pair[(first + turn * place) % 2] for place, (name, pair) in enumerate(ends.items())}
            for first, turn in (((0, 0), (1, 0), (0, 1)) if self.study.source.model.unused else ((0, 0),))
        ]
        return (corner | chosen for chosen in combinations(values) for corner in corners)

    def require(self, given: Mapping[str, Any]) -> None:
        """Refuse before any work if an input would have no value."""
        model, catalogues = self.study.model, self.study.catalogues
        from_parts = [column for name in given if name in catalogues for column in catalogues[name].columns]
        missing = [
            name
            for name, value in self.inputs.items()
            if value is None and name not in (*model.derived, *given, *from_parts)
        ]
        if missing:
            raise InputError(
                f"{model.name} has no value for {', '.join(missing)}. "
                + Note("Give {}, or put it under [fixed] in the study file.", fixing(missing[0])),
                field=f"fixed.{missing[0]}",
            )

    def not_needed(self) -> str:
        """Why this climate needs no such product, or "" if it does."""
        return self.study.product.not_needed(self.inputs, self.climate)

    def __call__(self, /, **designs: NDArray[Any]) -> dict[str, NDArray[Any]]:
        outputs = self.nominal(designs)
        if self.years:
            outputs = through_years(self, self.years, designs, outputs, self.derived_hardware)
        if self.study.statistics:
            outputs |= statistics(self, designs, outputs)
        return outputs | scenario_excesses(self, self.scenarios, designs, outputs)

    def evaluate(self, designs: Mapping[str, Any] | pd.DataFrame) -> Designs:
        """The designs with their outputs, `status` and `error`. Single values stand for every row."""
        columns = {name: _plain(designs[name]) for name in designs}
        required = [name for name in self.study.used_names if name not in self.study.show]
        return Designs(evaluate_columns(self, columns, self.constraints, required).with_status())

    def table(self, designs: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(self.evaluate(designs))

    def shortlist(self, evaluations: pd.DataFrame) -> Designs:
        """What sizing reads of a search's feasible designs."""
        study = self.study
        names = [*study.vary, *study.used_names, *(caution.name for caution in study.model.cautions), "status"]
        designs = Designs.of(self.with_fixed(evaluations), names)
        return designs.take(designs.feasible)

    def with_fixed(self, stored: pd.DataFrame) -> pd.DataFrame:
        """A stored table with the fixed inputs that the study names, which a pick made since the search may add to."""
        named = [name for name in self.study.used_names if name in self.inputs and name not in stored]
        return stored.assign(**{name: self.inputs[name] for name in named}) if named else stored

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `optimize` that state this case."""
        stated = {name: getattr(self.study, name) for name in ("vary", "minimize", "maximize", "pick")}
        return {"function": self, "constraints": self.search_constraints} | stated

    def problem(self) -> dict[str, Any]:
        """The `arguments`, once it is sure that the case can be searched."""
        if not self.study.objectives:
            raise InputError(
                'The study has no objective. Add minimize = ["name"] with one to four outputs.', field="minimize"
            )
        self.require(self.study.vary)
        return self.arguments


def _plain(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    return np.array(array.tolist()) if array.dtype == object else array


def cases_of(study: Definition) -> list[Case]:
    """Every case, climate by climate in the study's order."""
    light = replace(study, climates=(), origin=replace(study.origin, given={}, typed_climates={}))
    studies = [
        (_without_ignored(Case(light, None, values), study.climates), values) for values in combinations(study.compare)
    ]
    return [Case(own, climate, values) for climate in study.climates or (None,) for own, values in studies]


def _without_ignored(case: Case, climates: Sequence[Climate]) -> Definition:
    """The study with this line's variables, and with one value for each variable that this case ignores."""
    study, vary = case.study, dict(case.study.vary)
    if study.lines:
        line = study.lines[str(case.fixed[LINE])]
        vary = line_variables(study, case.fixed, line, climates, own="vary" in study.defaults)
    for name in case.ignored.keys() & vary.keys():
        variable = vary[name]
        vary[name] = Choice(variable.options[0] if isinstance(variable, Choice) else variable.low)
    return study if vary == study.vary else replace(study, vary=vary)


@about("climate")
def case_named(cases: Sequence[Case], climate: str | float | None) -> Case:
    """The case with this label, or in the constant climate of this temperature."""
    labelled = {case.label: case for case in cases}
    if climate is None:
        raise InputError(f"There are several climates. Name one of: {', '.join(labelled)}.")
    name = climate if isinstance(climate, str) else Climate.constant(climate).name
    titled = [case for case in cases if case.title == name]
    return titled[0] if len(titled) == 1 else labelled[match_name(name, labelled, "climate")]
