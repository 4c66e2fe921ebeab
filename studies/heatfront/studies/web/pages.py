"""What each address shows or does. A page takes what the request holds, and returns a response."""

import json
import re
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response

from heatfront.models import InputError, product, product_names
from heatfront.models.climate.places import places_starting
from heatfront.models.climate.years import PATHWAYS
from heatfront.models.economics.currencies import RATES
from heatfront.models.errors import Faults, canonical
from heatfront.models.messages import Note, Quantity, joined, number, unit_text
from heatfront.studies.api.difference import Difference
from heatfront.studies.api.drafts import StudyDraft, ValidationResult
from heatfront.studies.api.folders import DesignEvaluator, run_heading
from heatfront.studies.api.results import Results
from heatfront.studies.common.formatting import in_words, quoted
from heatfront.studies.presentation.display import scale_of, value_text
from heatfront.studies.presentation.figures.analyses import profile_figure, profiled
from heatfront.studies.presentation.figures.exhibits import fills
from heatfront.studies.presentation.report.explorer import explorer_data, prices_of, sliders_of
from heatfront.studies.presentation.report.page import environment
from heatfront.studies.presentation.text.sheet import rate_text
from heatfront.studies.web import form
from heatfront.studies.web.fields import Form
from heatfront.studies.web.form import FormData
from heatfront.studies.web.jobs import BackgroundRun
from heatfront.studies.web.workspace import MAX_UPLOAD_BYTES, UPLOAD_SUFFIXES, Workspace

_DOWNLOADS = ("report.html", "results.xlsx")
_MAX_PLACES = 8


def address(path: str, **query: str) -> str:
    return f"{path}?{urlencode({key: value for key, value in query.items() if value})}"


@cache
def _templates() -> Environment:
    shared = environment()
    assert shared.loader
    templates = shared.overlay(loader=ChoiceLoader([PackageLoader(__package__), shared.loader]))
    templates.globals = {
        **shared.globals,
        "temperature": lambda value: Note("{}", Quantity(value, "°C")),
        **{call.__name__: call for call in (address, number, unit_text, value_text, in_words, rate_text)},
    }
    templates.filters = {**shared.filters, "joined": joined}
    return templates


def page(name: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    html = _templates().get_template(f"{name}.html").render(**context)
    return HTMLResponse(html, status, {"cache-control": "no-cache"})


@dataclass
class Pages:
    """matplotlib and the loading of code need the `lock`. A model runs under its own, and holds up no other page."""

    workspace: Workspace
    jobs: dict[Path, BackgroundRun] = field(default_factory=dict)
    lock: Lock = field(default_factory=Lock)
    model_locks: dict[str, Lock] = field(default_factory=lambda: defaultdict(Lock))

    def home(self, data: FormData) -> Response:
        space, runs = self.workspace, []
        headings = {folder: run_heading(folder) for folder in dict.fromkeys([*reversed([*self.jobs]), *space.runs()])}
        counts = Counter((run.title, run.places, text) for run in headings.values() for text in ("", *run.settings))
        for folder, run in headings.items():
            when = time.strftime("%d %b %Y, %H:%M", time.localtime(folder.stat().st_mtime)) if folder.exists() else ""
            alike = counts[run.title, run.places, ""]
            own = [text for text in run.settings if counts[run.title, run.places, text] < alike]
            runs.append((space.name_of(folder), run, own, when, self._state(folder)))
        products = {name: product(name) for name in product_names()}
        files = list(map(space.name_of, space.study_files()))
        return page("home", products=products, files=files, runs=runs, root=space.root.name)

    def _state(self, folder: Path) -> str:
        job, stored = self.jobs.get(folder), self.workspace.state_of(folder)
        is_news = job and job.state != "finished" and (job.state == "running" or stored != "finished")
        return job.state if job and is_news else stored

    def places(self, data: FormData) -> Response:
        places = places_starting(data["q"], _MAX_PLACES)
        return JSONResponse([{"text": text, "label": label} for text, label in places.items()])

    def setup(self, data: FormData) -> Response:
        origin = self.workspace.draft(data["study"])
        validation = origin.validate()
        typed = form.typed_of(origin, validation)
        typed.typed.update(study=[data["study"]], job=[data["job"]])
        if data["job"]:
            return self.submit(typed)
        return _setup_page(Form(origin, origin.bare_model(), _with_place_checked(origin, validation), typed))

    def submit(self, data: FormData) -> Response:
        """Runs the study if that was asked and it is sound. Otherwise the form comes back with all that was typed."""
        space, origin = self.workspace, self.workspace.draft(data["study"])
        model, faults, run = origin.bare_model(), Faults(), data["action"] == "run"
        if place := "".join(data.typed.pop("place", ())).strip():
            data.typed["climate"] = [*data.all("climate"), json.dumps(place)]
        for key, name, content in data.files:
            with faults.about(key):
                form.add_file(data, key, name, space.keep_upload(name, content, key), model, origin.base)
        form.follow_currency(data)
        form.follow_job(data, model)
        draft, vary = form.draft_of(origin, model, data, faults)
        draft = faults.attempt("", origin, lambda: space.confined(space.confined(draft).with_variables(vary, origin)))
        validation = _with_place_checked(draft, draft.validate(origin), to_run=run)
        validation.faults[:0] = faults
        if run and not validation.faults:
            climates = validation.study.climates
            where = climates[0].title if len(climates) == 1 else ""
            return self._start(*space.new_study(draft, data["title"].strip() or f"{model.name} {where}"))
        return _setup_page(Form(origin, model, validation, data))

    def _start(self, study: Path, folder: Path, **query: str) -> Response:
        space = self.workspace
        if self._state(folder) != "running":
            titles = StudyDraft.read(study).case_titles()
            job = BackgroundRun(space.root, study.relative_to(space.root), folder.relative_to(space.root), titles)
            job.start()
            self.jobs[folder] = job
        return RedirectResponse(address("/run", name=space.name_of(folder), **query), 303)

    def resume(self, data: FormData) -> Response:
        folder = self.workspace.inside(data["name"])
        if self._state(folder) == "running":
            return RedirectResponse(address("/run", name=data["name"]), 303)
        if (study := self.workspace.study_of(folder)) is None:
            raise InputError("This run cannot be continued here. If it has stopped, run its command again.")
        return self._start(study, folder)

    def cancel(self, data: FormData) -> Response:
        if job := self.jobs.get(self.workspace.inside(data["name"])):
            job.cancel()
        return RedirectResponse(address("/run", name=data["name"]), 303)

    def progress(self, data: FormData) -> Response:
        """No content once the run has ended."""
        job = self.jobs.get(self.workspace.inside(data["name"]))
        return page("progress", job=job) if job and job.state == "running" else Response(status_code=204)

    def run(self, data: FormData) -> Response:
        space, name = self.workspace, data["name"]
        folder = space.inside(name)
        if (state := self._state(folder)) == "finished":
            return self._decide(data, space.evaluator(name, afresh=True))
        if not state:
            raise InputError(f"There is no run in {quoted(name)}. It may have been moved or deleted.")
        job, study = self.jobs.get(folder), None if state == "running" else space.study_of(folder)
        return page("busy", name=name, state=state, job=job, study_file=study and space.name_of(study))

    def _decide(self, data: FormData, evaluator: DesignEvaluator) -> Response:
        """The page of one case, which holds no other's designs; or of all the cases, if none is chosen."""
        run, name, earlier = evaluator.run, data["name"], data["earlier"]
        outcome = run.outcomes[0] if len(run.outcomes) == 1 else evaluator.outcomes.get(data["case"])
        shared = {"name": name, "run": run, "study": run.study, "outcome": outcome, "earlier": earlier}
        shared["difference"] = self._difference(earlier, name) if earlier else None
        if outcome is None:
            return page("decide", **shared, profile=None, explorer=None, sliders=None)
        alone, start = replace(run, outcomes=(outcome,)), evaluator.starts[outcome.key]
        climate = run.cases[outcome.key].climate
        return page(
            "decide",
            **shared,
            profile=profile_figure(alone) if profiled(alone) else None,
            explorer=explorer_data(alone),
            sliders=sliders_of(run.study, start) if start and not run.study.source.changed else None,
            prices=prices_of(run.study, outcome.sheet) if outcome.sheet else [],
            notes=climate.notes if climate else (),
        )

    def rate(self, data: FormData) -> Response:
        key, prices = data["case"], data.under("price.")
        typed = data.under("input.") | prices
        try:
            with self.lock:
                evaluator = self.workspace.model_evaluator(data["name"])
                if key not in evaluator.cases:
                    raise InputError("These results have no such case. Reload the page.")
            run, outcome, start = evaluator.run, evaluator.outcomes[key], evaluator.starts[key]
            with self.model_locks[run.study.model.name]:
                trial = evaluator.tried(key, typed)
                pick = (evaluator.rated(key, prices) if prices else start) if outcome.sheet else None
        except InputError as error:
            return page("trial", trial=None, fault=error.message, field=error.field)
        return page(
            "trial",
            run=run,
            study=run.study,
            outcome=outcome,
            trial=trial,
            typed=[run.study.model.input(name).name for name in typed],
            values={name: scale_of(run.study, name).convert(value) for name, value in trial.rating.values.items()},
            tiles=[] if trial.rating.failed else trial.tiles(pick),
            limits=trial.limits(start),
            week=trial.coldest_week(),
            unfolded=bool(data["unfolded"]),
            fills=fills(trial.drawings[: None if data["unfolded"] else 1]),
        )

    def reprice(self, data: FormData) -> Response:
        space, name = self.workspace, data["name"]
        prices = space.model_evaluator(name).declared(data.under("price."))
        draft = space.draft(str(space.study_file(name)))
        fixed = {key: entry for key, entry in draft.table("fixed").items() if canonical(key) not in prices}
        saved = space.new_study(draft.with_keys(fixed=fixed | prices), re.sub(r"-\d+$", "", Path(name).name))
        return self._start(*saved, earlier=name, case=data["case"])

    def study(self, data: FormData) -> Response:
        """To change, or to take away: alone, or packed with the files that it names."""
        space = self.workspace
        if space.evaluator(data["name"], afresh=True).run.study.source.changed and data["action"] == "download":
            return page("changed", name=data["name"])
        path = space.study_file(data["name"])
        if data["action"] == "edit":
            return RedirectResponse(address("/new", study=space.name_of(path)), 303)
        if named := space.travelling_files(StudyDraft.read(path)):
            return Response(
                space.packed(path, named), headers=_saved_as(f"{path.stem}.zip"), media_type="application/zip"
            )
        return FileResponse(path, filename=path.name, media_type="application/toml")

    def download(self, data: FormData) -> Response:
        """Always as a file to save, since a folder from someone else may hold any page."""
        folder = self.workspace.finished(data["name"])
        if data["file"] not in _DOWNLOADS:
            raise InputError(f"{quoted(data['file'])} is neither the report nor the workbook.")
        if not (path := self.workspace.inside(data["file"], folder)).is_file():
            self._results(data["name"]).write_report()
        return FileResponse(path, filename=f"{folder.name}-{path.name}")

    def compare(self, data: FormData) -> Response:
        if len(names := data.all("name")) != 2:
            raise InputError("Tick two finished runs to compare them.")
        before, after = sorted(names, key=lambda name: (self.workspace.finished(name) / "run.json").stat().st_mtime)
        difference = self._difference(before, after)
        if data["file"]:
            return HTMLResponse(difference.html(), headers=_saved_as("comparison.html"))
        study = self.workspace.evaluator(after).run.study
        return page("compare", before=before, after=after, study=study, difference=difference)

    def _results(self, name: str) -> Results:
        return Results.load(self.workspace.model_evaluator(name).run.folder.path)

    def _difference(self, before: str, after: str) -> Difference:
        with self.model_locks[self.workspace.evaluator(after).run.study.model.name]:
            return self._results(before).diff(self._results(after))


def _saved_as(name: str) -> dict[str, str]:
    return {"content-disposition": f"attachment; filename*=utf-8''{quote(name)}"}


def _with_place_checked(draft: StudyDraft, validation: ValidationResult, *, to_run: bool = False) -> ValidationResult:
    """A product's default climate is never taken for the user's own, but lacking one is no fault until the run."""
    if not validation.study.model.uses_climate or "climates" in draft.document:
        return validation
    faults = [fault for fault in validation.faults if fault.field != "climates"]
    if to_run:
        faults.append(InputError("Say where it will stand: type a town, or upload a weather file.", field="climates"))
    return replace(validation, faults=faults)


def _setup_page(filled: Form) -> Response:
    return page(
        "setup",
        form=filled,
        study=filled.validation.study,
        data=filled.data,
        weather_options=form.WEATHER_OPTIONS,
        file_options=form.FILE_OPTIONS,
        suffixes=",".join(UPLOAD_SUFFIXES),
        most_bytes=MAX_UPLOAD_BYTES,
        currencies=sorted(RATES),
        pathways=PATHWAYS,
    )
