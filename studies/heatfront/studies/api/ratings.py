"""What rating one design in each of a study's climates returns."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from heatfront.models.contract.declarations import Value
from heatfront.models.messages import Note
from heatfront.studies.api.console import Text
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.text.sheet import rating_blocks
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Rating, ignored_notes, rate

_MODEL_CHANGED = "Warning: The model has changed since the folder was written. These are today's figures."


class Ratings(dict[str, Rating]):
    """One design's Rating by climate, from `Study.evaluate_all`."""

    def __init__(self, cases: Sequence[Case], design: Mapping[str, Value], model_changed: bool, /) -> None:
        self._cases, self._design, self._model_changed = cases, design, model_changed
        super().__init__({case.label: rate(case, design) for case in cases})

    @property
    def warnings(self) -> list[str]:
        """Notes on the climates, cautions on the design, and any failure of the model."""
        lines = [_MODEL_CHANGED] if self._model_changed else []
        for case in self._cases:
            notes = [*(case.climate.notes if case.climate else ()), *ignored_notes(case, self._design)]
            reason, cautions = case.not_needed(), self[case.label].warnings
            warnings = ["None needed: " + reason + ".", *cautions] if reason else cautions
            lines += [shown(case.study, Note("Note ({}): {}", case.title, text)) for text in notes]
            lines += [shown(case.study, Note("Warning ({}): {}", case.title, text)) for text in warnings]
        return lines + [f"Error ({label}): {rating.reasons[0]}" for label, rating in self.items() if rating.failed]

    def summary(self) -> Text:
        """What `heatfront evaluate` prints."""
        rated = (rating_blocks(case, self[case.label], [*case.fixed, *self._design]) for case in self._cases)
        return Text(chain.from_iterable(rated))

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront evaluate --json` prints."""
        entries = [{"climate": case.climate_name, **self[case.label].model_dump(mode="json")} for case in self._cases]
        first = self._cases[0]
        units = {name: first.study.declaration(name).unit for name in self[first.label].values}
        return entries[0] | {"units": units} | ({"climates": entries} if len(entries) > 1 else {})
