"""Which column of a table is the air temperature."""

import re
from typing import NamedTuple

from heatfront.models.errors import InputError, about, canonical
from heatfront.models.messages import Note
from heatfront.studies.common.units import tidy
from heatfront.studies.sources.tables.cells import is_unit, split_header
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Format
from heatfront.studies.sources.weather.options import CELSIUS, FAHRENHEIT, KELVIN, TENTHS, Question


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{pattern})(?!\S)")


_TEMPERATURE = _words(
    r"\w*temp(eratures?|eratur|eratura|s)?|temp[cfk]|температур\w*|темп|[tт]|tt|tmp[cf]?|[tт](mean|max|min|avg|ср|сер)"
    r"|t[xng]|t[mxn]k|tas(min|max)?|t?(air|amb|out|dry|db|ext)t?|t[ae]|oat|dry ?bulb\w*|тн|тнв"
    r"|т(макс|мин|мін)|airtc"
)
_OUTDOOR = _words(r"out(door|side)\w*|oat|aussen\w*|draussen|наруж\w*|зовн\w*|в?улиц\w*|надворі")
_AIR = _words(r"t?air\w*|t?out(temp\w*)?|t?amb(ient)?|exter(nal|ior)|t?dry\w*|tu|luft\w*|воздух\w*|повітр\w*")
_FILLER = _words(
    r"\w|\d+|deg\w*|grad|celsius|fahrenheit|kelvin|tenths?|bulb|hourly|daily|monthly|surface|value|measured|observed"
    r"|in|of|the|at|der|moy|на|град\w*|column"
)
_NOT_AIR = _words(
    r"\w*(dew|apparent|feel|chill|wetbulb|soil|ground|water|indoor|inside|room|surfacetemp)\w*|dwp[tcf]?|dpt?|t ?d|app"
    r"|perceived|effective|equivalent|frost|rosée|thw|thsw|t ?in|t[iw]|т р|depth|gradient|q|qn|dj[cr]"
    r"|attic|greenhouse|digester|slurry|exhaust|inlet|outlet|night\w*|morning|evening|daytime"
    r"|felt|humidex|index|t?wet|twb|wbt?|t?grass?|concrete|skin"
    r"|surface(?! air)|sea|sst|in temp|temp in$|zone|supply|return|flow|boiler|tank|set ?point|module|cell|panel"
    r"|sky|radiant|globe|potential|virtual|cpu|battery|internal|road|tobs|tgk|tm 5|5 ?cm"
    r"|flags?|source|attributes|quality|codes?|missing|qc|uncert\w*|anomal\w*|departure|days|std|stdev|deviation|count|range"
    r"|diff\w*|delta|error|record|abs\w*|extr\w*|абс\w*|hdd|cdd|(heating|cooling) degrees?"
    r"|taupunkt\w*|gefühlt\w*|gefuehlt\w*|\w*boden\w*|feucht\w*|wasser\w*|innen\w*|raum\w*|\w+lauf\w*|kessel\w*|speicher\w*"
    r"|empfunden\w*|oberfläche\w*|zimmer\w*|erdreich\w*|kühlgrenz\w*|nacht\w*|[эе]ф+ектив\w*|поверх\w*|мор[яе]"
    r"|подач\w*|обрат\w*|зворот\w*|тепли[цч]\w*|доме?|будинк\w*|ноч\w*|ніч\w*|вночі|дн[её]м|вдень"
    r"|рос[иы]|ощущ\w*|відчу\w*|почв\w*|[гґ]рунт\w*|вод[иы]|помещ\w*|приміщ\w*|комнат\w*|кімнат\w*|внутр\w*|мокр\w*"
)
_OTHER_QUANTITY = _words(
    r"\w*pres\w*|p|po|slp|\w*humid\w*|hum|rh\w*|u|wind\w*|ws\w*|speed|dir\w*|rain\w*|pre?c\w*|snow\w*|sun\w*|cloud\w*"
    r"|\w*radia\w*|[gd][hn]i|power|load|energy|demand|price|cost|id|lat\w*|lon\w*|elev\w*|\w*druck\w*|\w*feuchte"
    r"|baro\w*|qnh|qf[ef]|altimeter|visib\w*|скорост\w*|швидк\w*"
    r"|niederschlag\w*|давл\w*|тиск\w*|влаж\w*|волог\w*|вет\w*|віт\w*|осад\w*|опад\w*"
)
_STATISTICS = {
    "high": _words(
        r"\w*max(im\w*|te?mp\w*|t)?|hi|high(est)?|htemp|txk?|т?макс\w*|\w*h(ö|oe)chst\w*|найвищ\w*|наибольш\w*"
    ),
    "low": _words(
        r"(t|tas|temp|tages)?min(im\w*|te?mp\w*|t)?|low?|lowest|ltemp|tnk?|т?м[иі]н([иі]м\w*)?"
        r"|\w*tiefst\w*|найнижч\w*|наименьш\w*"
    ),
}
_MEAN = _words(r"t?mean|t?avg|average|\w*mittel\w*|сред\w*|серед\w*")
_HEIGHT = re.compile(r"(?i)(?<!\d)(\d{1,3}(?:[._,p]\d\d?)?)[ _]?(cm|ft|m)(?:et(?:er|re)s?)?(?![a-z/])")
_METRES = {"cm": 0.01, "ft": 0.3048, "m": 1.0}
_SCREEN_HEIGHTS = (1.0, 3.0)  # m; the WMO asks for 1.25 to 2
_UNITS = {
    TENTHS: r"(0[.,]1|1/10|tenths?( of( an?)?)?) ?(°|deg\w*|gra+d\w*)? ?(c|celsius)\b",
    FAHRENHEIT: r"(°|deg\w*?)[ _]?f\b|fahrenheit|фаренгейт|[(\[_,] ?o?f[)\]]?$|(te?mp\w* ?|\b(in|air|out\w+) )f$",
    CELSIUS: r"(°|deg\w*?|grad)[ _]?[cс]\b|celsius|цельс|[(\[_ ,]o?[cс][)\]]?$|te?mpc$",
    KELVIN: r"(°|deg\w*?)[ _]?[kк]\b|kelvin|кельвин|[(\[_,] ?[kк][)\]]?$|(temp\w*|\bin) k$",
}


class _Candidate(NamedTuple):
    """A column named like a temperature. It `is_plain` if none of its words could name an attic or a tank."""

    rank: tuple[int, ...]
    position: int
    statistic: str
    is_plain: bool


def unit_named(text: str) -> str | None:
    """Of two, as in "°C (°F)", the first."""
    lowered = tidy(text.replace("º", "°").replace("˚", "°")).casefold()
    places = {unit: match.start() for unit, pattern in _UNITS.items() if (match := re.search(pattern, lowered))}
    return min(places, key=places.__getitem__, default=None)


def _spaced(header: str) -> str:
    """HourlyDryBulb_2m as "hourly dry bulb", and grasstemp as "grass temp"."""
    name = re.sub(r" in (?=°|[CFK]\b|Grad|deg)", " ", _HEIGHT.sub(" ", tidy(header[:200])))
    name = re.sub(r"(?i)(?<=[^\W\d_]{2})(?=temp)|(?<=temp)(?!er|or|lat)(?=[a-z]{2})", " ", name)
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", name)
    words = " ".join(re.findall(r"[^\W_]+", apart.casefold()))
    return re.sub(r" (above|über|ueber) (the |dem )?(ground|surface|\w*boden)| elevation corrected", "", words)


def _height(header: str) -> float | None:
    match = _HEIGHT.search(header[:200])
    return float(re.sub(r"\D", ".", match[1])) * _METRES[match[2].lower()] if match else None


def _statistic(header: str) -> str:
    """One of "high", "low" and "mean"; "" if the header names something else than the air's temperature."""
    words, height, unit = _spaced(header), _height(header), split_header(header)[1]
    has_other_unit = is_unit(unit) and not unit_named(header) and not re.search(r"(?i)°|deg|grad", unit)
    is_at_the_ground = height is not None and height <= 0.1
    if _NOT_AIR.search(words) or _OTHER_QUANTITY.search(words) or has_other_unit or is_at_the_ground:
        return ""
    return next((name for name, pattern in _STATISTICS.items() if pattern.search(words)), "mean")


def _candidate(position: int, header: str) -> _Candidate | None:
    words, height, statistic = _spaced(header), _height(header), _statistic(header)
    known = (_TEMPERATURE, _OUTDOOR, _AIR, _MEAN, _FILLER, *_STATISTICS.values())
    is_plain = all(any(pattern.search(word) for pattern in known) for word in words.split())
    is_named, has_unit = bool(_TEMPERATURE.search(words)), bool(unit_named(header))
    is_outdoor = bool(_OUTDOOR.search(words)) and (is_named or has_unit or is_plain)
    if not statistic or not (is_named or is_outdoor or has_unit or statistic != "mean" or _MEAN.search(words)):
        return None
    is_screened = height is not None and _SCREEN_HEIGHTS[0] <= height <= _SCREEN_HEIGHTS[1]
    is_elsewhere = height is not None and not is_screened
    is_air = is_named and is_plain and (2 if is_screened else bool(_AIR.search(words)))
    is_longer_term = bool(re.search(r"\b(daily|monthly)\b", words))
    nearness = (is_outdoor and not is_elsewhere, is_named, -1 if is_elsewhere else is_air)
    rank = (*nearness, not is_longer_term, has_unit or is_named)
    return _Candidate(rank, position, statistic, (is_plain or is_outdoor) and not is_elsewhere)


def air_columns(
    table: FileTable, publisher: Format, given: str | None, time_columns: list[int], step: float, notes: list[str]
) -> dict[str, int]:
    """The positions of the "mean", and of the "high" and the "low" of records `step` seconds apart, or of both.

    A day's high and low are preferred to one reading, such as "9 am temperature".
    """
    numeric = [place for place in range(len(table.headers)) if place not in time_columns and table.holds_numbers(place)]
    headers, above = list(table.headers), table.preamble[-1] if table.preamble else ()
    if len(above) == len(headers) and not above[0]:  # A heading above a header may name something else.
        headers = [name if _statistic(above[p]) == "mean" else f"{above[p]} {name}" for p, name in enumerate(headers)]
    named = list(filter(None, (_candidate(place, headers[place]) for place in numeric)))
    named = [column for column in named if not _holds_flags(table, column.position)] or named
    means, high, low = (_best(table, named, statistic) for statistic in ("mean", "high", "low"))
    extremes = {"high": high[0], "low": low[0]} if len(high) == len(low) == 1 else {}
    if given:
        position = _given(table, given)
        if _statistic(table.headers[position]) != "mean":
            notes.append(f"Column {table.headers[position]!r} is used as asked, though it is not named as the air is.")
        return {"mean": position} | (extremes if means == [position] else {})
    own = [position for position in numeric if re.fullmatch(publisher.air, headers[position], re.IGNORECASE)]
    means, plain = own[:1] or means, {*own, *(column.position for column in named if column.is_plain)}
    rivals = [column.position for column in named if column.statistic == "mean" and column.rank[-1]]
    are_readings = not any(place in plain or _MEAN.search(_spaced(headers[place])) for place in means)
    if extremes and (not means or (are_readings and high[0] in plain and step > DAY / 2)):
        means = []
    else:
        means = rivals or means if len(means) == 1 and means[0] not in plain else means
        means = [place for place in means if _statistic(table.legend(headers[place])) == "mean"] or means
        means = means or [_only_column(table, headers, numeric, time_columns, may_take=not (named or publisher.air))]
    if len(means) > 1:
        raise _question(table, f"has several columns that may be the air temperature: {_listed(table, means)}.", means)
    taken = means or [*high, *low]
    if means and means[0] not in plain:
        notes.append(f"Column {headers[means[0]]!r} is taken for the outdoor air temperature, as no other can be.")
    elif others := [position for position in rivals if position not in taken]:
        text = "The air temperature is taken from {}, not {}. {column!o} chooses another."
        notes.append(Note(text, _listed(table, taken), _listed(table, others)))
    return dict(zip(["mean"], means, strict=False)) | extremes


def _only_column(table: FileTable, headers: list[str], numeric: list[int], times: list[int], *, may_take: bool) -> int:
    """Where no column of numbers is named as the air's temperature: the only one that can be it."""
    for position, header in enumerate(headers):
        if position not in numeric + times and _TEMPERATURE.search(_spaced(header)) and _statistic(header):
            raise InputError(f"{table.name}, column {header!r} holds no temperatures. Check the station's export.")
    unnamed = [place for place in numeric if _statistic(headers[place]) == "mean"]
    if len(numeric) > 1 and table.has_header and headers[0] == "column 1":  # pandas saves its index without a name.
        unnamed = [place for place in unnamed if place]
    if len(numeric) > 1 and len(table) > 24:  # A row's or a station's number is none.
        unnamed = [place for place in unnamed if not table.counts_rows(place) and len(table.distinct(place)[0]) > 1]
    if may_take and len(unnamed) == 1 and (len(numeric) == 1 or not headers[unnamed[0]].startswith("column ")):
        return unnamed[0]
    listed = _listed(table, numeric or list(range(len(headers))))
    problem = f"has no column of numbers that is plainly the air temperature; it has {listed}."
    if {"high", "low"} & {_statistic(headers[place]) for place in numeric}:
        problem += " A maximum or a minimum alone gives no mean. If they are in two files, put both in one table."
    raise _question(table, problem, unnamed)


def _holds_flags(table: FileTable, position: int) -> bool:
    cells = table.sample(position)
    return len(cells) > 24 and len(set(cells)) <= 3 and all(re.fullmatch(r"\d", cell) for cell in cells)


def _listed(table: FileTable, positions: list[int]) -> str:
    return ", ".join(repr(table.headers[position][:40]) for position in positions[:12])


def _question(table: FileTable, problem: str, positions: list[int]) -> Question:
    """It offers each column by its header, or by its number where the header is not its own or is long."""
    names = [canonical(header) for header in table.headers]
    own = {p: table.headers[p] for p in positions if names.count(names[p]) == 1 and re.fullmatch("[^`]{,60}", names[p])}
    return Question("column", f"{table.name} {problem}", *(own.get(place, str(place + 1)) for place in positions))


def _best(table: FileTable, named: list[_Candidate], statistic: str) -> list[int]:
    """The best-named columns. One quantity given in two units counts once, in °C."""
    rivals = [column for column in named if column.statistic == statistic]
    best = [column.position for column in rivals if column.rank == max(rival.rank for rival in rivals)]
    units = [unit_named(table.headers[position]) for position in best]
    stems = {re.sub(r"(deg|°)? ?[cfk]$", "", _spaced(table.headers[position])).strip() for position in best}
    is_one_quantity = len(stems) == 1 and len(set(units)) == len(units) and CELSIUS in units
    return [best[units.index(CELSIUS)]] if is_one_quantity else best


def _given(table: FileTable, given: str) -> int:
    if given not in table.headers and given in map(str, range(1, len(table.headers) + 1)):
        return int(given) - 1
    with about("column"):
        header = table.headers[table.position(given)]
    same = [place for place, name in enumerate(table.headers) if name == header]
    same = [place for place in same if not _holds_flags(table, place)] or same
    if len(same) > 1:
        raise _question(table, f"has several columns named {header!r}, so it needs its number, counted from 1.", same)
    return same[0]
