"""The options that commands share. Most bear the name of the API's argument, and are passed on as they are."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from click import Argument, Context, Option, Parameter

from heatfront import studies

OptionValues = Mapping[str, Any]


def option(names: str, metavar: str, text: str, **settings: Any) -> Option:
    return Option(names.split(), metavar=metavar, help=text, **settings)


def repeated(names: str, metavar: str, text: str) -> Option:
    return option(names, metavar, f"{text} Repeat for more.", multiple=True)


def _remember(context: Context, _: Parameter, value: bool) -> None:
    context.meta["json"] = value


JSON = Option(["--json"], is_flag=True, help="Print one JSON document.", expose_value=False, callback=_remember)
OUT = option("--out", "DIR", "The folder to write.", type=Path)
OVERWRITE = Option(["--overwrite"], is_flag=True, help="Replace earlier results.")
SEED = option("--seed", "N", "The same seed gives the same results.", type=int)
WRITING = [OUT, OVERWRITE, JSON]
AXES = [
    option("--x", "NAME", "What to draw along the horizontal axis."),
    option("--y", "NAME", "What to draw along the vertical axis."),
    option("--colour --color", "NAME", "What to colour by."),
]
WEATHER = [
    option("--column", "NAME", "A weather file's air temperature column."),
    option("--unit", "C|F|K", "The unit of that column."),
    option("--date-order", "ORDER", "day-first or month-first."),
    option("--utc-offset", "HOURS", "Hours ahead of UTC, for a file in UTC."),
    option("--design-temperature", "°C", "Replace the design temperature."),
    option("--extreme-minimum", "°C", "Replace the extreme minimum."),
    option("--shift", "K", "Make the climate warmer, or colder if negative."),
    option("--year", "cold|2050", "The winter of one year in twenty, or 2050."),
    option("--pathway", "SSP", "For 2050: ssp126, ssp245 (default), ssp370, ssp585."),
]
CASES = [
    repeated("--climate", "NAME_OR_FILE", "A town, a station or a weather file."),
    repeated("--outdoor", "°C", "Constant temperatures: --outdoor=-20 or --outdoor=-20:20:5."),
    repeated("--set", "NAME=VALUE", "Fix an input, varied or not."),
    repeated("--catalogue", "NAME=FILE", "Choose NAME among the parts in a price list."),
    *WEATHER,
]
_DISPLAY = [
    option("--currency", "CODE", "The currency of all money, such as USD."),
    option("--exchange-rate", "RATE", "Currency per euro, for the default prices."),
    option("--unit-system", "SI|US", "The units that are displayed."),
]
STUDY = [Argument(["study"], help="A study file, a product's name or a results folder."), *CASES, *_DISPLAY]
SEARCH = [
    option("--evaluations", "N", "Designs to try in each climate. By default, until converged.", type=int),
    SEED,
    option("--algorithm", "NAME", "auto, native, nsga2, nsga3 or smsemoa."),
    option("--pick", "RULE", 'An output, knee, weights ("a=2, b=1") or "a where b <= 5".'),
    option("--reliability", "SHARE", "Share of uncertain cases in which the pick keeps its limits; 0 is nominal."),
    repeated("--withstand", "cold|2050|none", "Other years in which the pick must work."),
    option("--profile", "NAME", "The best design at each value of NAME, or none."),
]
WORKERS = [
    option("--workers", "N", "Local processes. The default suits the job.", type=int),
    option("--scheduler client", "ADDRESS", "Run on this dask cluster."),
]
TABLE = [
    option("--sheet", "NAME", "The sheet of the table's workbook."),
    option("--encoding", "NAME", "The table's encoding, if it is a rare one."),
    repeated("--columns", "HEADER=NAME", "Rename or ignore a column."),
]


def given(group: Iterable[Parameter], values: OptionValues) -> dict[str, Any]:
    """The values that the user gave for some options."""
    names = {parameter.name for parameter in group}
    return {name: value for name, value in values.items() if name in names and value not in (None, ())}


def workers(values: OptionValues) -> dict[str, Any]:
    return given(WORKERS, values) | {"progress": True}


def table_entry(file: str, values: OptionValues) -> Any:
    """A table as a study names it."""
    stated = given(TABLE, values)
    return stated | {"file": file, "columns": _pairs("columns", values, '"Q (kW)=duty"')} if stated else file


def load_study(values: OptionValues, *, stored_first: bool = False) -> "studies.Study":
    """With `stored_first`, a results folder that bears a product's name wins over the product."""
    study = values["study"]
    if stored_first and study == Path(study).name and os.path.isfile(Path(study, "run.json")):  # noqa: PTH113
        study = f"./{study}"
    return studies.Study.load(
        study,
        climates=[*values["climate"], *({"temperature": text} for text in values["outdoor"])],
        weather=given(WEATHER, values),
        pathway=values["pathway"],
        fixed=_pairs("set", values, '"wall_insulation=4 in"'),
        catalogues=_pairs("catalogue", values, "board=boards.csv"),
        **given([*_DISPLAY, *SEARCH], values),
    )


def _pairs(flag: str, values: OptionValues, example: str) -> dict[str, str]:
    from heatfront.models import InputError

    pairs = {}
    for word in values[flag]:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (equals and name):
            raise InputError(f"--{flag} {word} has no name=value. Write it as --{flag} {example}.")
        if name in pairs:
            raise InputError(f"--{flag} gives {name} twice. Keep one, or list its values under [compare].")
        pairs[name] = value.strip("\"'") if value[:1] in "\"'" else value
    return pairs
