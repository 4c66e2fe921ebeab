"""What is worked out only for the few picks that are shown in full: their years, details and alternatives."""

from dataclasses import replace

from heatfront.models.contract.exhibits import Chart, Table
from heatfront.studies.decisions.baseline import ready_made
from heatfront.studies.decisions.profile import with_profiles
from heatfront.studies.problem.effort import Effort
from heatfront.studies.problem.rating import rate, year_of
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

_MAX_YEARS = 12
_MAX_ALTERNATIVES = 8


def with_details(run: Run) -> Run:
    """The run with all that its figures and its report show."""
    return with_profiles(with_years(_with_alternatives(run)))


def with_years(run: Run) -> Run:
    """What is stored stays. A model that was read from a folder has neither series nor details to add."""
    model = run.study.source.model
    if len(run.sized) > _MAX_YEARS or not (model.series or model.details):
        return run
    years, charts = dict(run.years), dict(run.charts)

    def detailed(outcome: Outcome) -> Outcome:
        sheet, case = outcome.sheet, run.cases[outcome.key]
        if sheet is None or outcome.key in charts:
            return outcome
        try:
            if model.series and outcome.key not in years:
                years[outcome.key] = year_of(case, sheet.design)
            details = run.study.product.details(sheet.design.values, case.climate)
        except Exception as error:  # a user's model may raise anything
            warnings = dict.fromkeys([*outcome.warnings, f"The pick's year cannot be shown: {error}"])
            return outcome.model_copy(update={"warnings": list(warnings)})
        charts[outcome.key] = [detail for detail in details if isinstance(detail, Chart)]
        tables = [detail for detail in details if isinstance(detail, Table)]
        return outcome.with_sheet(details=tables)

    outcomes = tuple(map(detailed, run.outcomes))
    return replace(run, outcomes=outcomes, years=years, charts=charts)


def _with_alternatives(run: Run) -> Run:
    """Evaluate the product's other ready-made designs, where they do the same job and a figure has room for them."""
    study, model = run.study, run.study.model
    if not Effort.of(study).thorough or len(run.sized) * len(model.designs) > _MAX_ALTERNATIVES:
        return run

    def evaluated(outcome: Outcome) -> Outcome:
        sheet, case, alternatives = outcome.sheet, run.cases[outcome.key], {}
        if sheet is None or sheet.alternatives is not None:
            return outcome
        for title, inputs in model.designs.items():
            changed = [name for name, value in inputs.items() if name not in study.vary and value != case.inputs[name]]
            other_job = any(name in case.fixed or model.input(name).role != "hardware" for name in changed)
            if not other_job and title != study.baseline:
                alternatives[title] = rate(*ready_made(case, inputs, sheet.design))
        return outcome.with_sheet(alternatives=alternatives)

    return replace(run, outcomes=tuple(map(evaluated, run.outcomes)))
