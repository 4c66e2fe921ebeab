"""The shell commands that give a run's numbers again."""

from collections.abc import Iterable, Mapping
from typing import Any

from heatfront.models.climate.years import DEFAULT_PATHWAY
from heatfront.studies.common.formatting import exact
from heatfront.studies.common.shell import shell_line
from heatfront.studies.problem.case import Case
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run, folder_word, is_built_in
from heatfront.studies.sources.models.stored import ModelChanged
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.expressions import pick_text


def change_note(run: Run) -> str:
    """What to tell a reader if the model is no longer the one that made these results."""
    if not run.study.source.changed:
        return ""
    study = run.study.origin.name if run.study.source.own else folder_word(run.folder.final_path)
    again = shell_line(["heatfront", "run", study])
    return (
        f"The model {run.study.model.name} has changed since these results were made. They are shown as they "
        f"were stored, without anything that needs a new rating. For today's answer, run `{again}`."
    )


def require_unchanged(run: Run) -> Run:
    """Return the run, for work that needs its model."""
    if run.study.source.changed:
        raise ModelChanged(change_note(run))
    return run


def evaluate_command(
    run: Run, outcome: Outcome, design: Mapping[str, Any] | None = None, also: Iterable[str] = ()
) -> str:
    """The command that evaluates a design in this climate; without a design, the part before the variables.

    It carries the hardware that the model derived. It is "" if no command gives these numbers: the model has
    changed, or a run without a folder has a climate that no option gives.
    """
    study, case = run.study, run.cases[outcome.key]
    if study.source.changed or (where := _climate_words(run, case)) is None:
        return ""
    names = (*run.built_names(outcome, design), *also) if design else ()
    settings = outcome.settings | {name: design[name] for name in names if design and design.get(name) is not None}
    return shell_line(["heatfront", "evaluate", _study_word(run) or "STUDY", *where, *_other_options(run, settings)])


def size_command(run: Run, fixed: Mapping[str, Any]) -> str:
    """The command that sizes the whole study again with these inputs, or "" if there is none."""
    words = [_study_word(run)]
    if run.temporary or run.altered:
        climates = dict.fromkeys(_climate_words(run, case) for case in run.cases.values())
        if not words[0] or None in climates:
            return ""
        words += [*(word for options in climates for word in options or ()), *_sizing_options(run.study)]
    return shell_line(["heatfront", "size", *words, *_other_options(run, fixed)])


def _study_word(run: Run) -> str:
    return run.study.origin.name if run.temporary else folder_word(run.folder.final_path)


def _sizing_options(study: Definition) -> list[str]:
    """The options that give the study's pick, its reliability and its years, where those are not the product's."""
    stated = {"pick": pick_text(study.pick), "reliability": f"{study.reliability:g}"}
    if study.withstand != study.model.study.withstand:
        stated["withstand"] = ",".join(study.withstand) or "none"
    if study.pathway != DEFAULT_PATHWAY:
        stated["pathway"] = study.pathway
    return [word for key, text in stated.items() if key not in study.defaults for word in (f"--{key}", text)]


def _other_options(run: Run, inputs: Mapping[str, Any]) -> list[str]:
    """A run without a folder needs the options that its study was loaded with. A folder may be shown in other units."""
    study, given = run.study, run.study.origin.given
    options = [("--unit-system", "US")] if study.unit_system == "US" else []
    if run.temporary:
        money = {"--currency": given["currency"], "--exchange-rate": given["exchange_rate"]}
        options += [(flag, str(value)) for flag, value in money.items() if value]
        options += [("--catalogue", f"{name}={file}") for name, file in given["catalogues"].items()]
        inputs = {**study.fixed, **inputs}
    options += [("--set", f"{name}={exact(value)}") for name, value in inputs.items()]
    return [word for option in options for word in option]


def _climate_words(run: Run, case: Case) -> tuple[str, ...] | None:
    climate = case.climate
    if climate is None:
        return ()
    if run.temporary and not is_built_in(climate):
        origin = run.study.origin
        if climate.name not in origin.typed_climates:
            return None
        flags = (f"--{key.replace('_', '-')}={value}" for key, value in origin.given["weather"].items())
        return ("--climate", origin.typed_climates[climate.name], *flags)
    if run.temporary and climate.is_constant:
        return (f"--outdoor={exact(climate.hourly[0])}",)
    return ("--climate", climate.name)
