"""What `Results.diff` returns."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatfront.models import InputError
from heatfront.studies.api.console import Text
from heatfront.studies.common.files import refuse_to_replace, write_file
from heatfront.studies.common.formatting import in_words
from heatfront.studies.decisions.difference import Changes, Move, changed_inputs, changed_keys, changed_parts, moves
from heatfront.studies.presentation.text.difference import difference_blocks
from heatfront.studies.results.run import Run

_DETAIL = {"returns": {"__all__": {"design", "cash_flow", "given", "unused"}}}


class Difference:
    """Two runs of one model side by side, from `Results.diff`.

    Attributes:
        changed: By input, its earlier and its later value. A varied input is given as its range.
        climates: By climate, how the pick moved.

    Examples:
        >>> from heatfront.studies import Study
        >>> def sized(price):
        ...     return Study.load("digester", vary={"wall_insulation": [0, 150]}, fixed={"heat_price": price}).run()
        >>> sized(0.05).diff(sized(0.1)).changed
        {'heat_price': (0.05, 0.1)}
    """

    def __init__(self, before: Run, after: Run, /) -> None:
        self._runs = (before, after)
        self.climates: dict[str, Move] = {move.label: move for move in moves(before, after)}
        self.changed: dict[str, tuple[Any, Any]] = changed_inputs(before.study, after.study)

    @property
    def warnings(self) -> list[str]:
        """The climates that only one of the runs has."""
        alone = (
            [outcome.title for outcome in run.outcomes if outcome.label not in self.climates] for run in self._runs
        )
        return [
            f"Warning: Only the {which} run has {in_words(titles)}."
            for which, titles in zip(("earlier", "later"), alone, strict=True)
            if titles
        ]

    def summary(self) -> Text:
        """What `heatfront diff` prints."""
        before, after = self._runs
        in_later_units = replace(before, study=replace(before.study, unit_system=after.study.unit_system))
        return Text(difference_blocks(in_later_units, after, list(self.climates.values())))

    def html(self) -> str:
        """The comparison as one page, which needs no other file and can be printed."""
        from heatfront.studies.presentation.report.page import difference_page

        return difference_page(self._runs[1].study, [*self.summary().blocks, *self.warnings])

    def write_report(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the comparison's page.

        Args:
            path: The file, whose name ends in .html.
            overwrite: Whether to replace a file that is there.

        Returns:
            The file written.
        """
        file = Path(path).expanduser()
        if file.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"The comparison is a web page, so {file} must end in .html.", field="out")
        refuse_to_replace(file, "a file" if file.exists() else "", overwrite=overwrite)
        return write_file(file, self.html())

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront diff --json` prints. `other_changes` are in parts, other keys, the weather or the model."""
        before, after = self._runs
        parts = {f"{name} of {part}": pair for (part, name), pair in changed_parts(before.study, after.study).items()}
        return {
            "changed": _named(self.changed),
            "other_changes": _named(parts | changed_keys(before, after)),
            "climates": [move.model_dump(mode="json", exclude=_DETAIL) for move in self.climates.values()],
            "units": after.units,
        }


def _named(changes: Changes) -> dict[str, Any]:
    return {name: {"before": before, "after": after} for name, (before, after) in changes.items()}
