"""Runs of a study's model at a space-filling sample of its variables and climates."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from heatfront.models import Climate, DefaultStudy, Input, InputError, Output, Range
from heatfront.models.contract.declarations import Value, When, conditions
from heatfront.optimizer import Choice, EvaluationError, Integer, Space, Variable
from heatfront.optimizer.analysis.sampling import sample
from heatfront.optimizer.surrogates.fitting import MOST_ROWS, least_rows
from heatfront.studies.common.formatting import column_header, in_words
from heatfront.studies.common.progress import Reporter
from heatfront.studies.problem.case import Case
from heatfront.studies.results.run import is_built_in
from heatfront.studies.results.tables import headers_of
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.sources.models.surrogate import (
    DESIGN_OUTDOOR,
    OUTDOOR,
    OWN_FLAGS,
    KnownClimate,
    Runs,
    SurrogateDescription,
    outdoor_values,
)
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.expressions import pick_text

_DEFAULT_SAMPLES, _SAMPLES_PER_INPUT = 500, 25
_OUTDOOR_LEVELS = 41
_SLOW_BATCH = 8
# No input can have this name.
_CASE = "case number"


class StudySampler:
    """Checks everything before the first run, because runs may be slow. `evaluated` holds the finished runs."""

    def __init__(self, study: Definition, samples: int | None, outputs: Sequence[str]) -> None:
        if study.statistics:
            raise InputError(
                f"A surrogate predicts nominal values, so it cannot give {study.statistics[0]}. "
                "Fit a study whose objectives, constraints and pick use no statistics."
            )
        require_code(study.model)
        self._study, self._base = study, Case(replace(study, climates=()), None, {})
        self._vary: dict[str, Variable] = {**study.vary, **{name: Choice(*v) for name, v in study.compare.items()}}
        self._base.require(self._vary)
        self._asked = [self._output_name(name) for name in outputs]
        self._cases, self._outdoor = self._choose_cases()
        self._designs = self._choose_designs(samples)
        self.evaluated: list[pd.DataFrame] = []

    def runs(self, pool: Workers, reporter: Reporter) -> Runs:
        size = len(self._designs) if self._base.effort.thorough else _SLOW_BATCH
        batches = [
            (self._cases[number], designs.iloc[start : start + size].drop(columns=_CASE))
            for number, designs in self._designs.groupby(_CASE)
            for start in range(0, len(designs), size)
        ]
        with reporter.stage("Sampling", len(self._designs)) as report:
            for (case, _), table in zip(batches, pool.map(Case.table, batches), strict=True):
                outdoor = outdoor_values(case.climate) if case.climate else {}
                self.evaluated.append(table.assign(**{name: outdoor[name] for name in self._outdoor}))
                report(sum(map(len, self.evaluated)))
        table = self.table()
        if (table["status"] == "failed").all():
            raise EvaluationError(f"The model failed on all {len(table)} designs. The first: {table['error'].iloc[0]}")
        outputs, notes = self._choose_outputs(table[table["status"] != "failed"])
        ends = Space(self._vary).decode(np.outer([0, 1], np.ones(len(self._vary))))
        ranges = {name: tuple(ends[name]) for name, variable in self._vary.items() if not isinstance(variable, Choice)}
        return Runs(table, (*self._vary, *self._outdoor), outputs, self._describe(outputs), ranges, notes)

    def table(self) -> pd.DataFrame:
        """The runs so far: inputs, outputs, `status` and `error`."""
        table = pd.concat(self.evaluated, ignore_index=True)
        first, last = [*self._vary, *self._outdoor], ["status", "error"]
        return table[[*first, *(name for name in table if name not in first + last), *last]]

    def headers(self, table: pd.DataFrame) -> dict[str, str]:
        """`name [unit]` for the columns of that table."""
        outdoor = {item.name: column_header(item) for item in (OUTDOOR, DESIGN_OUTDOOR) if item.name in self._outdoor}
        return headers_of(self._study, table.drop(columns=list(outdoor))) | outdoor

    def _output_name(self, name: str) -> str:
        declared = self._study.declaration(name)
        if isinstance(declared, Input):
            raise InputError(f"{declared.name} is an input of {self._study.model.name}. Name an output to fit.")
        return declared.name

    def _choose_cases(self) -> tuple[list[Case], tuple[str, ...]]:
        """The climates to sample, and the inputs that tell them apart."""
        climates = self._study.climates
        constant = all(climate.is_constant for climate in climates)
        if constant and len(climates) > 1 and self._vary:
            means = [climate.mean for climate in climates]
            climates = tuple(map(Climate.constant, np.linspace(min(means), max(means), _OUTDOOR_LEVELS).round(6)))
        cases = [replace(self._base, climate=climate) for climate in climates] or [self._base]
        needed = [case for case in cases if not case.not_needed()]
        if not needed:
            raise InputError(f"There is nothing to fit in {cases[0].label}: {cases[0].not_needed()}.")
        outdoor = () if len(needed) == 1 else (OUTDOOR.name,) if constant else (OUTDOOR.name, DESIGN_OUTDOOR.name)
        if clash := [name for name in outdoor if name in self._base.inputs]:
            raise InputError(f"{clash[0]} would come from the climate, but the model has such an input. Rename it.")
        return needed, outdoor

    def _choose_designs(self, samples: int | None) -> pd.DataFrame:
        inputs = len(self._vary) + len(self._outdoor)
        if not inputs:
            raise InputError("The study varies nothing, so there is nothing to fit. Add a [vary] table.")
        if samples is None:
            samples = self._base.effort.evaluations(_DEFAULT_SAMPLES, _SAMPLES_PER_INPUT * inputs)
        if isinstance(samples, bool) or not isinstance(samples, int) or not least_rows(inputs) <= samples <= MOST_ROWS:
            raise InputError(
                f"samples = {samples!r} is not allowed. Give a whole number from {least_rows(inputs)} to {MOST_ROWS}; "
                f"{_SAMPLES_PER_INPUT} for each of the {inputs} inputs is a good start."
            )
        space = Space({**self._vary, _CASE: Integer(0, len(self._cases) - 1)})
        if space.size is not None and space.size <= samples:
            return pd.DataFrame(space.columns_of(space.all_codes()))
        # Discrete designs can repeat, so more are drawn than are kept.
        drawn = pd.DataFrame(sample(space, "sobol", 8 * samples, seed=self._study.search.seed))
        return drawn.drop_duplicates().head(samples)

    def _choose_outputs(self, table: pd.DataFrame) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Every output that holds numbers, or those asked for; and always those that the study reads."""
        study, inputs = self._study, {*self._vary, *self._outdoor}
        given = {name for name, value in self._base.inputs.items() if value is not None}
        names = [name for name in table if name not in {*inputs, *given, *OWN_FLAGS, "status", "error"}]
        if missing := [name for name in self._asked if name not in table]:
            raise InputError(f"{study.model.name} returned no {missing[0]}. Its outputs are {', '.join(names)}.")
        needed = {*self._asked, *study.used_names, *(caution.name for caution in study.model.cautions)}
        names = [name for name in names if name in needed or not self._asked]
        counts = {name: np.isfinite(pd.to_numeric(table[name], errors="coerce").astype(float)).sum() for name in names}
        least = min(least_rows(len(inputs)), len(table))
        skipped = [name for name in names if counts[name] < least and name not in needed]
        notes = [f"Left out, for holding text or too few numbers: {in_words(skipped)}."] if skipped else []
        return tuple(name for name in names if name not in skipped), tuple(notes)

    def _describe(self, outputs: Sequence[str]) -> SurrogateDescription:
        study, model = self._study, self._study.model
        cautions = tuple(caution for caution in model.cautions if caution.name in outputs)
        flags = [caution.name for caution in cautions]
        declared = {item.name: item for item in model.outputs}
        numbers = [
            declared.get(name) or Output(name, study.declaration(name).unit) for name in outputs if name not in flags
        ]
        inputs = {item.name: item for item in map(self._input, model.inputs) if item}
        limits = map(study.product_limit, study.limits)
        return SurrogateDescription(
            name=f"{model.name}-surrogate",
            title=f"{study.title} (surrogate)",
            origin=model.name,
            inputs=tuple(replace(item, when=_decidable(item.when, inputs)) for item in inputs.values()),
            # Each part is fitted on its own, so the parts no longer add up exactly.
            outputs=tuple(replace(item, part_of="", when=_decidable(item.when, inputs)) for item in numbers),
            limits=tuple(replace(item, when=_decidable(item.when, inputs)) for item in limits),
            cautions=cautions,
            study=DefaultStudy(
                vary={name: _stated_range(variable) for name, variable in study.vary.items()},
                minimize=study.minimize,
                maximize=study.maximize,
                pick=pick_text(study.pick),
                show=study.show,
                climates=tuple(climate.name for climate in study.climates if is_built_in(climate)),
            ),
            outdoor=self._outdoor,
            climates=tuple(KnownClimate.of(c, replace(self._base, climate=c).not_needed()) for c in study.climates),
        )

    def _input(self, declared: Input) -> Input | None:
        """A varied input keeps its limits. Any other allows only the value that it had, as nothing else is known."""
        declared, value = replace(declared, spread=None), self._base.inputs[declared.name]
        if variable := self._vary.get(declared.name):
            choices = tuple(variable.options) if isinstance(variable, Choice) and declared.choices else ()
            return replace(declared, default=_default(variable, value), choices=choices)
        held = replace(declared, default=value, stock=None, meaning="Held at this value in the surrogate's data")
        if isinstance(value, str):
            return replace(held, choices=(value,))
        return replace(held, low=value, high=value) if value is not None and math.isfinite(value) else None


def _decidable(stated: When | tuple[When, ...], inputs: Collection[str]) -> tuple[When, ...]:
    """The conditions that read only these inputs. A surrogate lacks the inputs that its model derives."""
    return tuple(
        when
        for when in conditions(stated)
        if when.name in inputs and (when.alternative is None or _decidable(when.alternative, inputs))
    )


def _default(variable: Variable, default: Value | None) -> Value:
    """The model's own default if the data covers it, otherwise the middle of the data."""
    if isinstance(variable, Choice):
        return default if default is not None and default in variable.options else variable.options[0]
    if isinstance(default, int | float) and variable.low <= default <= variable.high:
        return default
    return float(Space({"middle": variable}).decode(np.array([[0.5]]))["middle"][0])


def _stated_range(variable: Variable) -> Range | tuple[Value, ...]:
    if isinstance(variable, Choice):
        return variable.options
    return Range(variable.low, variable.high, 1 if isinstance(variable, Integer) else variable.step)
