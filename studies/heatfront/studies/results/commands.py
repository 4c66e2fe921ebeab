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
    again = shell_line(
        ["heatfront", "run", run.study.origin.name if run.study.source.own else folder_word(run.folder.final_path)]
    )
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
    if study.source.changed or (words := _study_words(run, case)) is None:
        return ""
    settings: dict[str, Any] = dict(outcome.settings)
    if design:
        names = (*run.built_names(outcome, design), *also)
        settings |= {name: design[name] for name in names if design.get(name) is not None}
    return shell_line(["heatfront", "evaluate", *words, *_set_options(settings)])


def size_command(run: Run, fixed: Mapping[str, Any]) -> str:
    """The command that sizes the whole study again with these inputs, or "" if there is none."""
    study = run.study
    words = [study.origin.name if run.temporary else folder_word(run.folder.final_path)]
    if run.temporary or run.altered:
        climates = dict.fromkeys(_climate_words(run, case) for case in run.cases.values())
        if not words[0] or None in climates:
            return ""
        words += [*(word for options in climates for word in options or ()), *_sizing_options(study)]
    if run.temporary:
        words += _loading_options(study)
        fixed = {**study.fixed, **fixed}
    return shell_line(["heatfront", "size", *words, *_set_options(fixed)])


def _sizing_options(study: Definition) -> list[str]:
    """The options that give the study's pick, its reliability and its years, where those are not the product's."""
    stated = {"pick": pick_text(study.pick), "reliability": f"{study.reliability:g}"}
    if study.withstand != study.model.study.withstand:
        stated["withstand"] = ",".join(study.withstand) or "none"
    if study.pathway != DEFAULT_PATHWAY:
        stated["pathway"] = study.pathway
    return [word for key, text in stated.items() if key not in study.defaults for word in (f"--{key}", text)]


def _loading_options(study: Definition) -> list[str]:
    """The options that the study was loaded with, beside its climates and fixed inputs."""
    given, keys = study.origin.given, ("currency", "exchange_rate", "unit_system")
    options = [(f"--{key.replace('_', '-')}", str(given[key])) for key in keys if given[key]]
    options += [("--catalogue", f"{name}={file}") for name, file in given["catalogues"].items()]
    return [*(word for option in options for word in option), *_set_options(given["fixed"])]


def _study_words(run: Run, case: Case) -> list[str] | None:
    """STUDY and the options that give this case's study and climate again."""
    study, where = run.study, _climate_words(run, case)
    if where is None:
        return None
    if not run.temporary:
        return [folder_word(run.folder.final_path), *where]
    return [study.origin.name or "STUDY", *where, *_loading_options(study), *_set_options(study.fixed)]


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


def _set_options(inputs: Mapping[str, Any]) -> list[str]:
    return [word for name, value in inputs.items() for word in ("--set", f"{name}={exact(value)}")]
