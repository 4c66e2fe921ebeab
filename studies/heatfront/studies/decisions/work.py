"""Runs the tasks of an analysis, and reports their progress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from heatfront.studies.common.progress import Report
from heatfront.studies.search.workers import Workers

T = TypeVar("T")


@dataclass
class Work:
    """One stage of an analysis, of which so much is `done`."""

    workers: Workers
    report: Report
    done: float = 0

    def map(self, function: Callable[..., T], tasks: Sequence[Sequence[object]], share: float = 0) -> list[T]:
        """The tasks together are this `share` of the stage."""
        results = []
        for result in self.workers.map(function, tasks):
            results.append(result)
            self.done += share / len(tasks)
            self.report(self.done)
        return results
