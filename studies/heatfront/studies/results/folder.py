"""The results folder while a run writes it: who may write, what can be reused, and where each part lies."""

import json
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from heatfront.models import Climate, InputError
from heatfront.models.climate.climate import CHANNELS, HOURS
from heatfront.models.messages import STORING, Note
from heatfront.studies.common.files import (
    PARTIAL_PREFIX,
    default_folder,
    require_writable,
    whole_file,
    write_file,
)
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.outputs import PRIVATE, OutputFiles, undo_interrupted_swap
from heatfront.studies.common.records import Record
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Year
from heatfront.studies.search.job import Finished, SearchSummary
from heatfront.studies.study.definition import digest_of

FORMAT_VERSION = 3
# The layout of the searches under `store` has a version of its own.
_SEARCH_FORMAT = 1
_SUMMARY_KEY = b"heatfront.findings"
_PRODUCTS = ("run.json", "front.csv", "sizing.csv", "report.html", "results.xlsx", "family.json", "sensitivity.json")
_SEARCH_RECORDS = ("store/plan.json", "store/data-files.json")
_HOURS_FILES = {"hourly": "store/weather.parquet"} | {
    channel: f"store/{channel}.parquet" for channel in (*CHANNELS, "severest_winter", "typical_hourly")
}
_STORED_TABLES = (*_HOURS_FILES.values(), "store/series.parquet")
# Of more climates than this, neither all the fronts nor all the hours are in memory at once.
_MAX_HELD = 200
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
# Snappy starts far sooner than zstd, which counts in files of a hundred short columns.
_PARQUET = {"compression": "snappy", "use_dictionary": False, "write_statistics": False}


class Plan(Record):
    """What a folder's searches are of: digests of the study, of where it was read from, and of each case by its key."""

    format_version: int = _SEARCH_FORMAT
    study: str
    origin: str
    budget: int | None
    cases: dict[str, str]

    @classmethod
    def of(cls, cases: Sequence[Case]) -> "Plan":
        study = cases[0].study
        name = study.origin.name
        origin = name if name == study.model.name else study.origin.base.resolve() / Path(name).name
        return cls(
            study=study.search_digest,
            origin=digest_of(origin),
            budget=study.search.evaluations,
            cases={case.key: case.digest for case in cases},
        )

    def same_searches(self, other: "Plan") -> bool:
        return self.model_copy(update={"origin": other.origin}) == other


@dataclass(frozen=True)
class Folder:
    """A results folder. One that is being staged has a `destination`, and reads the searches in `searches`."""

    path: Path
    destination: Path | None = None
    searches: Path | None = None

    @property
    def final_path(self) -> Path:
        """The path by which commands name the folder."""
        return self.destination or self.path

    @property
    def run_file(self) -> Path:
        return self.path / "run.json"

    @property
    def store(self) -> Path:
        return self.path / "store"

    @property
    def checkpoints(self) -> Path:
        return self.store / "checkpoints"

    @property
    def data_file(self) -> Path:
        return self.store / "data-files.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer. The system frees the lock when a process dies, however it dies."""
        require_writable(self.path)
        (self.path / PRIVATE).mkdir(exist_ok=True)
        try:
            lock = FileLock(self.path / PRIVATE / ".lock", timeout=0).acquire()
        except Timeout:
            raise InputError(
                f"Another run is writing {self.path}. " + Note("Wait for it, or choose another {out!o}."), field="out"
            ) from None
        with lock:
            yield

    def stored_plan(self) -> Plan | None:
        undo_interrupted_swap(self.path)
        try:
            return Plan.model_validate_json((self.store / "plan.json").read_bytes())
        except (OSError, ValueError):
            return None

    @property
    def has_searches(self) -> bool:
        return any(self.store.glob("fronts/[!.]*")) or any(self.checkpoints.glob("*/[!.]*"))

    @property
    def outputs(self) -> OutputFiles:
        """The files of a run. Earlier releases recorded only their figures' names, in `figures.json`."""
        plan = self.stored_plan()
        if plan is None and not (self.store / "fronts").is_dir():
            return OutputFiles(self.path, "run")
        figures = drawn_figures(self.path) if self.run_file.exists() else []
        with suppress(OSError, ValueError, TypeError):
            listed = map(Path, json.loads((self.store / "figures.json").read_bytes()))
            figures = [path.name for path in listed if path.suffix in FIGURE_SUFFIXES]
        keys = plan.cases if plan else [path.stem for path in self.store.glob("fronts/*.parquet")]
        internal = (*_SEARCH_RECORDS, *_STORED_TABLES, "store/figures.json", *search_files(keys))
        return OutputFiles(self.path, "run", unrecorded=(*_PRODUCTS, *figures), internal=internal)

    def work_folder(self, *, overwrite: bool) -> "Folder":
        """Where a run searches while this folder keeps its finished results."""
        return Folder(self.path / PRIVATE / "work" / ("replacement" if overwrite else "extension"))

    @contextmanager
    def replacing(self, source: "Folder", keys: Sequence[str], keep: Sequence[str]) -> Iterator["Folder"]:
        """Give a folder with these searches of `source`, which replaces this one's results once the block has ended.

        The files in `keep` are set aside unless they are written again as they were.
        """
        if (plan := source.stored_plan()) is None:
            raise InputError(f"{source.path} no longer holds these results' searches. Run the study again.")
        plan = plan.model_copy(update={"cases": {key: plan.cases[key] for key in keys}})
        outputs, in_place = self.outputs, source.path.resolve() == self.path.resolve()
        staying = {*_SEARCH_RECORDS, *search_files(keys)} if in_place else set()
        with outputs.replacing({*outputs.written(), *outputs.internal} - staying, keep) as stage:
            write_file(stage / "store" / "plan.json", plan.model_dump_json())
            if not in_place:
                Folder(stage).copy_searches(source, keys)
            yield Folder(stage, destination=self.path, searches=source.path)
        if not in_place:
            shutil.rmtree(self.path / PRIVATE / "work", ignore_errors=True)
            for checkpoint in self.checkpoints.glob("*/*.npz"):
                checkpoint.unlink()

    def conflict(self, plan: Plan) -> str:
        """What a run of `plan` would destroy here, or "" if it only adds to what is stored."""
        stored = self.stored_plan()
        if not (self.run_file.exists() or self.has_searches):
            return ""
        if stored is None:
            return "results whose plan cannot be read"
        if (stored.format_version, stored.study) != (plan.format_version, plan.study):
            return "the results of another study (its model, inputs, objectives or search settings differ)"
        if changed := [key for key, digest in stored.cases.items() if plan.cases.get(key, digest) != digest]:
            return f"results for other weather under the name {in_words(changed)}"
        if dropped := [key for key in stored.cases if key not in plan.cases and self.summary(key)]:
            return f"results for {in_words(dropped)}, which this run leaves out"
        if plan.budget is not None and plan.budget != stored.budget:
            summaries = filter(None, map(self.summary, stored.cases))
            if (spent := max((summary.progress.evaluations for summary in summaries), default=0)) > plan.budget:
                return f"a longer search, of {spent} evaluations"
        return ""

    def begin(self, plan: Plan, *, afresh: bool) -> None:
        """Take an unfinished folder for `plan`, keeping the stored searches that belong to it unless `afresh`."""
        stored = self.stored_plan()
        before = set(stored.cases if stored else ())
        for key in before | set(plan.cases) if afresh else before ^ set(plan.cases):
            for name in search_files([key]):
                (self.path / name).unlink(missing_ok=True)
            if Path(key).name.strip("."):
                shutil.rmtree(self.checkpoints / Path(key).name, ignore_errors=True)
        if afresh:
            self.data_file.unlink(missing_ok=True)
        for folder in (self.path / "evaluations", self.store, self.store / "fronts"):
            for partial in folder.glob(f"{PARTIAL_PREFIX}*"):
                partial.unlink()
        write_file(self.store / "plan.json", plan.model_dump_json())

    def _front_file(self, key: str) -> Path:
        return (self.searches or self.path) / search_files([key])[1]

    def _evaluations_file(self, key: str) -> Path:
        return (self.searches or self.path) / search_files([key])[0]

    def summary(self, key: str) -> SearchSummary | None:
        """A finished search's summary, or None if there is none or its files are damaged."""
        try:
            summary = SearchSummary.model_validate_json(pq.read_schema(self._front_file(key)).metadata[_SUMMARY_KEY])
            whole = pq.read_metadata(self._evaluations_file(key)).num_rows >= summary.progress.evaluations
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return summary if whole else None

    def front(self, key: str) -> pd.DataFrame:
        return read_parquet(self._front_file(key))

    def front_size(self, key: str) -> int:
        with _readable(path := self._front_file(key)):
            return int(pq.read_metadata(path).num_rows)

    def evaluations(self, key: str) -> pd.DataFrame:
        return read_parquet(self._evaluations_file(key))

    def search(self, key: str) -> Finished:
        """Only the evaluations that its summary counts, because a longer search may have died while it was saving."""
        if (summary := self.summary(key)) is None:
            raise InputError(f"{self._front_file(key)} is missing or damaged. Run the study again to remake it.")
        return Finished(summary, self.front(key), self.evaluations(key).iloc[: summary.progress.evaluations])

    def save_search(self, key: str, contents: Sequence[bytes]) -> None:
        """The front is written last, and its presence marks the search as done."""
        for name, content in zip(search_files([key]), contents, strict=True):
            write_file(self.path / name, content)
        shutil.rmtree(self.checkpoints / key, ignore_errors=True)

    def copy_searches(self, source: "Folder", keys: Iterable[str]) -> None:
        """With the record of their data files, unless this folder has its own."""
        self.copy_files(source, [] if self.data_file.exists() else ["store/data-files.json"])
        self.copy_files(source, search_files(keys))

    def copy_files(self, source: "Folder", names: Iterable[str]) -> None:
        """Those of the named files that `source` has."""
        for name in names:
            if (source.path / name).is_file():
                write_file(self.path / name, (source.path / name).read_bytes())

    def save_weather(self, climates: Sequence[Climate]) -> None:
        """A file for each channel that any climate has, with a column for each of those climates."""
        for channel, name in _HOURS_FILES.items():
            if not (having := [climate for climate in climates if getattr(climate, channel) is not None]):
                continue
            schema = pa.schema({climate.name: pa.float64() for climate in having})
            with whole_file(self.path / name) as partial, pq.ParquetWriter(partial, schema, **_PARQUET) as writer:
                # No climate holds its estimated channels, and a large sweep has no room for all of them at once.
                for hours in np.array_split(np.arange(HOURS), 1 if len(having) <= _MAX_HELD else 6):
                    writer.write_table(pa.table({climate.name: getattr(climate, channel)[hours] for climate in having}))

    def weather(self) -> dict[str, pd.DataFrame]:
        """The stored hours, by channel. Only the temperatures must be there."""
        paths = {channel: self.path / name for channel, name in _HOURS_FILES.items()}
        return {channel: read_parquet(path) for channel, path in paths.items() if channel == "hourly" or path.exists()}

    def years(self) -> dict[str, Year]:
        """The stored series, by key."""
        path = self.store / "series.parquet"
        table = read_parquet(path).groupby("@key", sort=False) if path.exists() else ()
        return {
            key: {name: rows[name].to_numpy() for name in rows.dropna(axis=1, how="all") if name != "@key"}
            for key, rows in table
        }

    def save_years(self, years: Mapping[str, Year]) -> None:
        if years:
            table = pd.concat(pd.DataFrame({"@key": key, **year}) for key, year in years.items())
            write_file(self.store / "series.parquet", _parquet(table))


class StoredFronts(Mapping[str, pd.DataFrame]):
    """The fronts that have designs, by key, with their `sizes`. Those of a large sweep are read at each use."""

    def __init__(self, folder: Folder, keys: Iterable[str]) -> None:
        self.sizes, self._folder = {key: size for key in keys if (size := folder.front_size(key))}, folder
        self._held = {key: folder.front(key) for key in self.sizes if len(self.sizes) <= _MAX_HELD}

    def __getitem__(self, key: str) -> pd.DataFrame:
        return self._folder.front(key) if key in self and not self._held else self._held[key]

    def __contains__(self, key: object) -> bool:
        return key in self.sizes

    def __iter__(self) -> Iterator[str]:
        return iter(self.sizes)

    def __len__(self) -> int:
        return len(self.sizes)


def search_files(keys: Iterable[str]) -> list[str]:
    """The evaluations and then the front of each search, as paths within a folder."""
    return [f"{part}/{Path(key).name}.parquet" for key in keys for part in ("evaluations", "store/fronts")]


def search_contents(search: Finished) -> list[bytes]:
    """What `search_files` hold. A worker makes these, and needs no folder to do so."""
    summary = search.summary.model_dump_json(context=STORING).encode()
    return [_parquet(search.evaluations), _parquet(search.front, {_SUMMARY_KEY: summary})]


def figure_files(stems: Iterable[str]) -> list[str]:
    return [stem + suffix for stem in stems for suffix in FIGURE_SUFFIXES]


def drawn_figures(folder: Path) -> list[str]:
    """The pictures that are there in all three formats, as heatfront draws them."""
    stems = (path.stem for path in folder.glob("*.svg"))
    return figure_files(stem for stem in stems if all((folder / name).exists() for name in figure_files([stem])))


def expected_files(cases: Sequence[Case]) -> list[str]:
    """What a run is known to write before it has searched. Its other figures are checked when they are drawn."""
    study, model = cases[0].study, cases[0].study.source.model
    figures = {"pareto": True, "sizing": True, "design": model.drawings, "year": model.series}
    further = {"schedule.csv": study.lines, "profile.csv": study.profile}
    shown = [*_PRODUCTS, *filter(further.get, further), *figure_files(filter(figures.get, figures))]
    return [*shown, *_SEARCH_RECORDS, *_STORED_TABLES, *search_files(case.key for case in cases)]


def read_parquet(path: Path) -> pd.DataFrame:
    with _readable(path), pq.ParquetFile(path, pre_buffer=False) as file:
        return file.read(use_threads=False).to_pandas(use_threads=False)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the study again to remake it.") from None


def _parquet(frame: pd.DataFrame, metadata: dict[bytes, bytes] | None = None) -> bytes:
    """Column by column, which for many short columns is far quicker than converting the whole table."""
    columns = {name: pa.array(values.to_numpy(), from_pandas=True) for name, values in frame.items()}
    pq.write_table(pa.table(columns, metadata=metadata), file := pa.BufferOutputStream(), **_PARQUET)
    return bytes(file.getvalue())


def default_run_folder(cases: Sequence[Case], *, overwrite: bool) -> Path:
    """A folder that these searches take nothing from; with `overwrite`, that of an earlier run of the same study."""
    plan = Plan.of(cases)
    return default_folder(
        cases[0].study.name,
        taken=lambda path: Folder(path).conflict(plan) or Folder(path).outputs.foreign(expected_files(cases)),
        replaceable=lambda path: overwrite and (stored := Folder(path).stored_plan()) and stored.origin == plan.origin,
    )
