"""Numbers with units as people type them, converted to a declared unit. What has two meanings is refused."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from numbers import Real
from typing import Any, TypeVar

from heatfront.models import InputError
from heatfront.models.messages import Note, Option
from heatfront.models.physics.constants import ATMOSPHERE, ZERO_CELSIUS
from heatfront.studies.common.currencies import declared_money, typed_money
from heatfront.studies.common.formatting import quoted

Numbers = TypeVar("Numbers", bound=Any)
US_R_VALUE = "h·ft²·°F/Btu"

_LONGEST = 100
DASHES = "−–—‒‐‑"
_SIGNS = str.maketrans(dict.fromkeys(DASHES, "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff\x00"))
# A number with a decimal point, whose thousands commas may group. With the marks swapped, it reads decimal commas.
_NUMBER = re.compile(r"[-+]?(?=\.?\d)(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][-+]?\d+)?")
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_DIGITS = r"(?:\d{1,3}(?: \d{3})+(?!\d)|[.,]?\d)[\d.,]*"
_NORMAL_VOLUME = re.compile("N[mM][3³]")
_QUANTITY = re.compile(rf"([+-]?)([^\d\s.,+-]{{0,4}}) ?({_DIGITS}(?:[eE][+-]?\d+)?)\s*(.*)", re.S)
_INCH_FRACTION = re.compile(r'(?:(\d+)[ -]+)?(\d+)/(2|4|8|16|32|64) *(?:"|″|in\.?|inch|inches)')
_R_VALUE = re.compile(r"(RSI|R)([- ]?)(\d+(?:\.\d+)?)", re.I)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "º": "°", "˚": "°", "℃": "°C", "℉": "°F"}
    | {"∆": "Δ", "￥": "¥", "¼": " 1/4", "½": " 1/2", "¾": " 3/4"}
)
# Each scale's degree in K, and what it reads at 0 °C.
_SCALES = {
    **dict.fromkeys(("c", "с", "celsius"), (1.0, 0.0)),
    **dict.fromkeys(("f", "fahrenheit"), (1 / 1.8, 32.0)),
    **dict.fromkeys(("k", "kelvin"), (1.0, ZERO_CELSIUS)),
}
# A word, a unit that it may stand for, and its meanings. A ton of power is one of refrigeration, and not in doubt.
_TWO_MEANINGS = (
    (r"(?i)\bMBtu", "kBtu", "a thousand Btu (write kBtu, or MBH for kBtu/h) or a million (write MMBtu)"),
    (r"(?i)(?<!metric )(?<!short )(?<!long )\btons?\b", "t", "1000 kg (write t) or 2000 lb (write short ton)"),
    (r"\bgr\b", "g", "a gram (write g) or a grain (write grain)"),
)
# A unit that people type, the kind that it stands in for, and how to get from one to the other.
_STAND_INS = (
    (r"^t\b", "m³", " Divide by the density: a tonne of water or slurry is about 1 m³."),
    (r"/ ?N?m[3³]$", "/kWh", " Divide by the heating value on the bill: natural gas has about 11 kWh in a m³."),
)
_BASES = {
    "mass": r"\b(?:by )?(?:wt\.?|w/w|m/m|mass|weight)(?!\w)|(?<=ppm)w\b",
    "volume": r"\b(?:by )?(?:vol\.?|v/v|volume)(?!\w)|(?<=ppm)v\b",
}
_DATUM = re.compile(r"(psi|m?bar|[kM]?Pa) ?[(\[]?(?:(g|gauge)|a|abs|absolute)[)\]]?", re.I)
_DEFINITIONS = (
    "money = [currency]",
    "MMBtu = 1e6 Btu = _ = MMBTU = Dth = dekatherm",
    "Btuh = Btu / hour",
    "MMBtuh = MMBtu / hour",
    "MBH = 1000 Btu / hour",
    "gpm = gallon / minute",
    "gph = gallon / hour",
    "gpd = gallon / day",
    "lpm = liter / minute",
    "lph = liter / hour",
    "lps = liter / second",
    "cfm = foot ** 3 / minute",
    "cfh = foot ** 3 / hour",
    "fpm = foot / minute",
    "ccf = 100 foot ** 3",
    "lbm = pound",
    "water_column = 9806.65 Pa / m",
)
_USUAL = "mm cm m kg W kW kWh MWh Pa kPa bar d h hr in ft lb gal Btu Btuh kBtu kBtuh MMBtu MBH therm psi gpm lpm cfm"
_USUAL += " t Nm mK"
_SUPERSCRIPTS = str.maketrans("¹²³⁴⁻₂", "1234-2")
# In this order, each on what the ones before it left.
_REWRITES = (
    (r'"|″|\bin\.', " inch "),
    (r"'|′|\bft\.", " ft "),
    (r"(?i)\biw[cg]\b", "inch wc"),
    (r"(?i)\b(in|inch|inches|ft|[mc]?m) *(?:of )?(?:H2O|w\.?[cgs]\.?|water(?: column)?)(?!\w)", r"(\1*water_column)"),
    (r"(?i)\b(?:sq\.? *|square )(ft|feet|foot|in|m|met(?:er|re)s?)\b", r"\g<1>2"),
    (r"(?i)\b(?:cu\.? *|cubic )(ft|feet|foot|yd|yards?|m|met(?:er|re)s?)\b", r"\g<1>3"),
    (r"(?i)\b(?:imp\.?|imperial|UK) *gal(?:lon)?s?\b", "imperial_gallon"),
    (r"(?i)\bUS *(?=gal|gpm)", ""),
    (r"(?i)\bmetric ton(?:ne)?s?\b|\bmt\b", "tonne"),
    (r"(?i)\b(short|long) tons?\b", r"\1_ton"),
    (r"(?i)\btons?(?: of refrigeration)?\b|\b(?:TR|RT)\b", "refrigeration_ton"),
    (r"\bmils?\b", "thou"),
    (r"\bNm(?=3)", "m"),
    (r"\^", "**"),
    (r"(?:Δ *)?(?:°|deg) *([CF])\b|(?<![^\W\d])([CF])\b", r" delta_deg\1\2"),
    (r"(?<=[A-Za-z])(-[1234]|[234])(?!\d)", r"**\1 "),
    (r"[·⋅×]|(?<=[\w )])[-.](?=[A-Za-z ])", " "),
    (r"\bper\b", "/"),
    (r"\b(m|kg)K\b", r"\1 K"),
    (r"\b(?:yrs?|years?|a|annum)\b", "common_year"),
    (r"\s*/\s*", "/"),
    (r"^ +| +$", ""),
    # Engineers write W/m K for W/(m K).
    (r"/([^/()]+ [^/()]+)$", r"/(\1)"),
)
# No numbers but single-digit powers, so that pint is never asked for 9**9**9.
_HARMLESS = re.compile(r"(?:1(?=/))?(?:[^\W\d]|[ /()%]|\*(?!\*)|\*\*-?\d(?![\d*]))*")
_LONGEST_UNIT = 200


class _RefusedError(ValueError):
    """What is wrong with a value, as the rest of a sentence that starts with it."""


def tidy(cell: str) -> str:
    """The text with ordinary digits, spaces and minus signs."""
    is_plain = cell.isascii() and "\0" not in cell
    return (cell if is_plain else unicodedata.normalize("NFKC", cell).translate(_SIGNS)).strip()


def _signed(cell: str) -> str:
    """Without spaces between digit groups, with (1.5) and 1.5- as -1.5, and with a price's 15,- as 15,0."""
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))|(?<=^[-+]) ", "", tidy(cell))
    text = re.sub(r"(?<=\d[.,])--?$", "0", text)
    negative = re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text)
    return f"-{negative[1] or negative[2]}" if negative else text


def readings(cell: str) -> list[float]:
    """The text's number if the point is the decimal mark, and if the comma is; NaN where it is no finite number."""
    text = "" if len(cell) > _LONGEST else cell if _NUMBER.fullmatch(cell) else _signed(cell)
    forms = (text, text.translate(_SWAPPED_MARKS))
    numbers = (float(form.replace(",", "")) if _NUMBER.fullmatch(form) else math.nan for form in forms)
    return [number if math.isfinite(number) else math.nan for number in numbers]


def parse_number(cell: str) -> float:
    """NaN unless the text is a finite number. The mark in 1,234 or 1.234 is taken for the decimal one."""
    point, comma = readings(cell)
    return comma if math.isnan(point) or abs(comma) < abs(point) else point


def to_unit(value: object, unit: str, field: str, meaning: str = "", gas_temperature: float = 0) -> float:
    """`value` in `unit`. A bare number is already in it. "°C" is a temperature, and "K" a difference.

    `meaning` describes the quantity. It tells whether a pressure is gauge or absolute, and a share by mass or volume.
    `gas_temperature` [°C] is that at which `unit` measures a gas. A normal cubic metre is at 0 °C, and expands to it.
    """
    try:
        number, typed = _number_and_unit(value, unit)
        if typed not in ("", unit):
            if _NORMAL_VOLUME.match(typed):
                number *= 1 + gas_temperature / ZERO_CELSIUS
            number = float(f"{_in_unit(number, typed, unit, f'{field} {meaning}'):.12g}")
        if not math.isfinite(number):
            raise _RefusedError(f"is not a finite number. Give one, {_example(unit)}.")
    except _RefusedError as reason:
        raise InputError(field + f" = {quoted(value)} " + reason.args[0]) from None
    return number


def convert(values: Numbers, unit: str, target: str) -> Numbers:
    """A number or an array from one declared or displayed unit to another. "Δ°F" is a difference, as "K" is."""
    if unit == target:
        return values
    line = _line(unit, target)
    if line is None:
        raise ValueError(f"{unit!r} cannot be converted to {target!r}.")
    converted: Numbers = values * line[0] + line[1]
    return converted


def difference_unit(unit: str) -> str:
    return {"°C": "K", "degC": "K", "°F": "Δ°F", "degF": "Δ°F"}.get(unit, unit)


def _example(unit: str) -> str:
    return f'such as 12 or "12 {unit}"' if unit else "such as 12 or 0.5"


def _number_and_unit(value: object, unit: str) -> tuple[float, str]:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise _RefusedError(f"is not a number. Give one number, {_example(unit)}.")
    if not isinstance(value, str):
        try:
            return float(value), ""
        except OverflowError:
            return math.inf, ""
    text = " ".join(value.translate(_TYPOGRAPHY).split())
    if len(text) > _LONGEST:
        raise _RefusedError(f"is too long for a number and its unit. Give one number, {_example(unit)}.")
    if match := _INCH_FRACTION.fullmatch(text):
        return int(match[1] or 0) + int(match[2]) / int(match[3]), "in"
    if match := _R_VALUE.fullmatch(text):
        return _r_value(*match.groups())
    match = _QUANTITY.fullmatch(text)
    if not match or (match[2] and not typed_money(match[2])):
        raise _RefusedError(f"is not a finite number. Give one, {_example(unit)}.")
    sign, money, digits, typed = match.groups()
    if money and typed[:1] in ("k", "M") and not typed[1:2].isalpha():
        money, typed = typed[0] + money, typed[1:]
    is_a_sum = declared_money(unit) and ("/" not in unit.removesuffix("/yr") or digits.endswith("0"))
    if _POINT_OR_THOUSANDS.fullmatch(digits) and (is_a_sum or (typed and digits.endswith(".000"))):
        raise _RefusedError(
            f"is ambiguous: the point may mark thousands or decimals. Write {digits.replace('.', '')} or {digits}0."
        )
    if _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        raise _RefusedError(
            "is ambiguous: the comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    return parse_number(sign + digits), f"{money} {typed}".strip()


def _r_value(letters: str, joint: str, digits: str) -> tuple[float, str]:
    if letters.upper() == "RSI":
        return float(digits), "m²K/W"
    if joint != "-" and float(digits) < 10:
        raise _RefusedError(
            f"has two meanings: {digits} m²K/W as in Australia (write RSI {digits}), "
            f"or {digits} {US_R_VALUE} as in the US (write R-{digits})."
        )
    return float(digits), US_R_VALUE


def _in_unit(number: float, typed: str, unit: str, meaning: str) -> float:
    meaning = meaning.casefold().replace("_", " ")
    if match := _DATUM.fullmatch(typed):
        return _pressure(number, match[1], bool(match[2]), unit, meaning)
    bare = _without_basis(typed, unit, meaning)
    for word, stand_in, meanings in _TWO_MEANINGS:
        if re.search(word, bare) and _line(_in_usual_case(re.sub(word, stand_in, bare), unit), unit):
            raise _RefusedError(f"has two meanings: {meanings}.")
    usual = _in_usual_case(bare, unit)
    line, usual_line = _line(bare, unit), _line(usual, unit)
    if line and usual_line and not math.isclose(line[0], usual_line[0]):
        raise _RefusedError(f"has two meanings: {usual}, or {bare} with the prefix read as in SI. Write it in {unit}.")
    if line := line or usual_line:
        return number * line[0] + line[1]
    wanted = f"{unit}, or another unit of that kind" if unit else "a plain number, as it declares no unit"
    advice = "".join(text for word, stand_in, text in _STAND_INS if _line(re.sub(word, stand_in, bare), unit))
    raise _RefusedError(f"has the unit {typed!r}, which does not fit. Give it in {wanted}.{advice}")


def _pressure(number: float, typed: str, gauge: bool, unit: str, meaning: str) -> float:
    if declared := _DATUM.fullmatch(unit):
        unit, meaning = declared[1], "gauge" if declared[2] else "absolute"
    value = _in_unit(number, typed, unit, meaning)
    atmosphere = convert(ATMOSPHERE, "Pa", unit)
    readings = {"gauge": value - atmosphere * (not gauge), "absolute": value + atmosphere * gauge}
    if len(meant := [datum for datum in readings if datum in meaning]) == 1:
        return readings[meant[0]]
    raise _RefusedError(
        f"has two meanings, as the model does not say which pressure it takes: {readings['gauge']:.6g} {unit} gauge, "
        f"or {readings['absolute']:.6g} {unit} absolute. Write that number alone."
    )


def _without_basis(typed: str, unit: str, meaning: str) -> str:
    """`typed` without its "by mass" or "v/v". A share is by mass, unless its meaning speaks of volume."""
    says = {basis for basis in _BASES if re.search(rf"by {basis}|{basis} (?:fraction|share)", meaning)}
    meant = "volume" if says == {"volume"} or re.search(_BASES["volume"], unit) else "mass"
    for basis, pattern in _BASES.items():
        bare, count = re.subn(pattern, "", typed, flags=re.I)
        if not count or (bare := bare.strip(" -()")) not in ("", "%", "ppm", "percent"):
            continue
        if basis != meant:
            known = f"this input is by {meant}" if says else "the model does not say that this input is"
            raise _RefusedError(
                f"is a share by {basis}, but {known}, and a share by volume differs from one by mass. "
                f"Give the share by {meant}, or set the model's input for the share by {basis}, if it has one."
            )
        return bare
    return typed


@lru_cache(maxsize=1024)
def _line(typed: str, unit: str) -> tuple[float, float] | None:
    """The slope and intercept that turn a number of `typed` into one of `unit`, if they are of one kind."""
    if target := _scale(unit):
        if not (source := _scale(typed)):
            return None
        slope = source[0] / target[0]
        if unit == "K" or unit.startswith("Δ"):
            return slope, 0.0
        return None if typed.startswith("Δ") else (slope, target[1] - source[1] * slope)
    size = 1.0
    if wanted := declared_money(unit):
        if (given := typed_money(typed)) and not {*given.currencies} & {*wanted.currencies}:
            ours, theirs = wanted.currencies[0], given.currencies[0]
            raise _RefusedError(
                f"is in {theirs}, but this is money in {ours}, and your prices are never converted. "
                + Note("Give it in {}, or work in {} throughout with {}.", ours, theirs, Option("currency", theirs))
            )
        size = given.size / wanted.size if given else 1.0
        typed = given.replaced(typed, "money") if given else f"money {typed.removeprefix('1')}"
        unit = wanted.replaced(unit, "money")
    typed, unit = _for_pint(typed), _for_pint(unit)
    if unit.endswith("/common_year") and "/" not in typed:
        # "500 MWh" of an annual figure means each year; "80 kW" is a slip, although its dimension fits.
        typed += "/common_year"
    factor = _ratio(typed, unit)
    return (size * factor, 0.0) if factor else None


def _scale(text: str) -> tuple[float, float] | None:
    return _SCALES.get(re.sub(r"^δ? *(°|degrees?|deg)?[ _]*", "", text.casefold()))


def _in_usual_case(typed: str, unit: str) -> str:
    """`typed` with the capitals of the common units, and of those in `unit`."""
    usual = {name.casefold(): name for name in re.findall(r"[A-Za-z]+", f"{_USUAL} {unit}")}
    return re.sub(r"[A-Za-z]+", lambda word: usual.get(word[0].casefold(), word[0]), typed)


def _for_pint(unit: str) -> str:
    unit = unit.translate(_SUPERSCRIPTS)
    for pattern, replacement in _REWRITES:
        unit = re.sub(pattern, replacement, unit)
    return unit


def _ratio(source: str, target: str) -> float | None:
    """How many of `target` make one `source`, both spelled for pint. None if either is no unit, or they differ."""
    if not all(len(unit) <= _LONGEST_UNIT and _HARMLESS.fullmatch(unit) for unit in (source, target)):
        return None
    registry = _registry()
    try:
        return float(registry.Quantity(1.0, registry.parse_units(source)).to(target).magnitude)
    except Exception:  # pint's parser raises many kinds
        return None


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
