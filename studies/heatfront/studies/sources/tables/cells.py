"""What one cell's text is: a number, a gap, a word or a unit."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from heatfront.studies.common.units import readings, tidy

_MISSING = re.compile(
    r"(?i)|[-.?*/]+|n/?[ae]|n\.a\.?|nan|nat|null|none|missing|no data|#.*[!?a]|k\.\s?a\.?|н/?д|нет данных"
)
_STARTS_AS_NUMBER = re.compile(r"[-+(]?[€$£]?-?\s?[.,]?\d")
_ZONE = re.compile(r"(?:UTC|GMT) ?[-+]\d\d?:\d\d")
_HOLDS_A_DATE = re.compile(r"\d:\d\d|\d\d?\.? \w{3,12}\.?,? \d{4}|\w{3}\.? \d\d?,? \d{4}")
_ATOM = (
    r"(?:[°º]\s?[CFKС]?|(?i:deg(?:rees?)?[ _]?[CFK]?|grad ?C?|celsius|fahrenheit|kelvin|hours?|days?|years?|yr)"
    r"|(?i:utc|local)|[CF%‰]|[kMGmcdhµμ]?(?:Wh|W|J|Pa|bar|g|m|s|L|l|K|N|V|Hz|Вт|Па|м)|[hdt]"
    r"|min|rpm|psi|ft|in|(?:in|mm) ?Hg|kts?|knots|mph|EUR|USD|UAH|GBP|ct|[€$£₴])"
)
_UNIT = re.compile(
    rf"[\[(].*[\])]|1|(?:1/)?{_ATOM}(?:[-^23·*/() ]*{_ATOM}){{0,4}}[-^123)]*|(?i:[ymdh]{{2,4}}[-./: ymdhs]+)"
)
_LONGEST = 80


@lru_cache(maxsize=4096)
def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(tidy(cell)))


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time, as opposed to a name."""
    text = tidy(cell)
    if len(text) > _LONGEST:
        return False
    is_number = _STARTS_AS_NUMBER.match(text) and (sum(map(str.isalpha, text)) <= 4 or is_unit(text.partition(" ")[2]))
    return bool(is_number or _HOLDS_A_DATE.search(_ZONE.sub("", text)))


def is_unit(cell: str) -> bool:
    return len(cell) <= 24 and bool(_UNIT.fullmatch(tidy(cell)))


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit of `duty [kW]` or `duty (kW)`; the unit is empty where there is none."""
    text = header.translate(str.maketrans("（）［］", "()[]")).strip()
    match = re.fullmatch(r"([^\[]+?)\s*\[(.*)\]", text) or re.fullmatch(r"([^(]+?)\s*\((.*)\)", text)
    return (match[1], match[2].strip()) if match else (text, "")


def decimal_marks(cells: Iterable[str], separator: str) -> str:
    """The decimal marks that these cells prove, the point first. 1,234 and 1.234 prove nothing.

    Without a `separator` they are a workbook's, whose own numbers have a point whatever the cells of text have.
    """
    texts = (cell.strip(" €$£") for cell in cells if separator or "," in cell)
    failures = {tuple(map(math.isnan, readings(text))) for text in texts if not text.endswith(".")}
    return "".join(mark for mark, proof in ((".", (False, True)), (",", (True, False))) if proof in failures)
