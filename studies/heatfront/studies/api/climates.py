"""`describe_climate`, and what it returns."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from heatfront.models import InputError
from heatfront.models.climate.atlas import stations
from heatfront.studies.api.console import Text
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.presentation.text.climates import climate_blocks
from heatfront.studies.sources.weather import Description, describe_climates


class ClimateFacts:
    """What was understood of one climate or several, from `describe_climate`."""

    def __init__(self, descriptions: Sequence[Description], listing: bool, /) -> None:
        self._descriptions, self._listing = descriptions, listing

    @property
    def warnings(self) -> list[str]:
        """The notes on each of several climates. Those of a single one are in its summary."""
        descriptions = [] if self._listing or len(self._descriptions) == 1 else self._descriptions
        concerned = defaultdict(list)
        for description in descriptions:
            for note in filter(None, (*description.notes, description.refusal)):
                concerned[note].append(description.facts["name"])
        return [f"Note ({in_words(names, 2)}): " + note for note, names in concerned.items()]

    def summary(self) -> Text:
        """What `heatfront climate` prints."""
        return Text(climate_blocks(self._descriptions))

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront climate --json` prints."""
        documents = [description.facts | {"notes": list(description.notes)} for description in self._descriptions]
        return documents[0] if len(documents) == 1 else {"climates": documents}

    def write_figure(self, path: str | os.PathLike[str]) -> None:
        """Draw one climate's year.

        Args:
            path: A `.png`, `.svg` or `.pdf` file.
        """
        from heatfront.studies.presentation.figures.saving import FORMATS, save
        from heatfront.studies.presentation.figures.series import weather_figure

        path, (description, *others) = Path(path), self._descriptions
        if others or path.suffix[1:].lower() not in FORMATS:
            raise InputError(
                f"{path} cannot be drawn. Name one climate, and a .png, .svg or .pdf file.",
                field="path",
            )
        lines = {key: description.facts.get(key) for key in ("design_temperature", "extreme_minimum")}
        with OutputFiles(path.parent, "climate").replacing() as stage:
            save(weather_figure(description.series, **lines), stage / path.name)


def describe_climate(climate: object = None, **options: object) -> ClimateFacts:
    """Say what is understood of a climate, even of a file that holds less than a year.

    Args:
        climate: Anything that a study's `climates` can list. Without one, the built-in stations.
        **options: Those of `read_weather`.

    Returns:
        Its figures, their source and what was assumed.

    Examples:
        >>> describe_climate(-20).to_dict()["design_temperature"]
        -20.0
    """
    entries = list(stations()) if climate is None else [climate]
    descriptions = [
        description for entry in entries for description in describe_climates(entry, base=Path.cwd(), options=options)
    ]
    return ClimateFacts(descriptions, climate is None)
