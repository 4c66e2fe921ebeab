"""What one cell's text is: a number, a gap, a word or a unit."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

DASHES = "−–—‒‐‑"
_SIGNS = str.maketrans(dict.fromkeys(DASHES, "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff\x00"))
_MISSING = re.compile(
    r"(?i)|[-.?*/]+|n/?[ae]|n\.a\.?|nan|nat|null|none|missing|no data|#.*[!?a]|k\.\s?a\.?|н/?д|нет данных"
)
_STARTS_AS_NUMBER = re.compile(r"[-+(]?[€$£]?-?\s?[.,]?\d")
_ZONE = re.compile(r"(?:UTC|GMT) ?[-+]\d\d?:\d\d")
_HOLDS_A_DATE = re.compile(r"\d:\d\d|\d\d?\.? \w{3,12}\.?,? \d{4}|\w{3}\.? \d\d?,? \d{4}")
# A number with a decimal point, whose thousands commas may group. With the marks swapped, it reads decimal commas.
_NUMBER = re.compile(r"[-+]?(?=\.?\d)(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][-+]?\d+)?")
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_ATOM = (
    r"(?:[°º]\s?[CFKС]?|(?i:deg(?:rees?)?[ _]?[CFK]?|grad ?C?|celsius|fahrenheit|kelvin|hours?|days?|years?|yr)"
    r"|(?i:utc|local)|[CF%‰]|[kMGmcdhµμ]?(?:Wh|W|J|Pa|bar|g|m|s|L|l|K|N|V|Hz|Вт|Па|м)|[hdt]"
    r"|min|rpm|psi|ft|in|(?:in|mm) ?Hg|kts?|knots|mph|EUR|USD|UAH|GBP|ct|[€$£₴])"
)
_UNIT = re.compile(
    rf"[\[(].*[\])]|1|(?:1/)?{_ATOM}(?:[-^23·*/() ]*{_ATOM}){{0,4}}[-^123)]*|(?i:[ymdh]{{2,4}}[-./: ymdhs]+)"
)
_LONGEST = 80


def tidy(cell: str) -> str:
    """The cell with ordinary digits, spaces and minus signs."""
    is_plain = cell.isascii() and "\0" not in cell
    return (cell if is_plain else unicodedata.normalize("NFKC", cell).translate(_SIGNS)).strip()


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


def _signed(cell: str) -> str:
    """Without spaces between digit groups, with (1.5) and 1.5- as -1.5, and with a price's 15,- as 15,0."""
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))|(?<=^[-+]) ", "", tidy(cell))
    text = re.sub(r"(?<=\d[.,])--?$", "0", text)
    negative = re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text)
    return f"-{negative[1] or negative[2]}" if negative else text


def readings(cell: str) -> list[float]:
    """The cell's number if the point is the decimal mark, and if the comma is; NaN where it is no finite number."""
    text = "" if len(cell) > _LONGEST else cell if _NUMBER.fullmatch(cell) else _signed(cell)
    forms = (text, text.translate(_SWAPPED_MARKS))
    numbers = (float(form.replace(",", "")) if _NUMBER.fullmatch(form) else math.nan for form in forms)
    return [number if math.isfinite(number) else math.nan for number in numbers]


def parse_number(cell: str) -> float:
    """NaN unless the cell is a finite number. The mark in 1,234 or 1.234 is taken for the decimal one."""
    point, comma = readings(cell)
    return comma if math.isnan(point) or abs(comma) < abs(point) else point


def decimal_marks(cells: Iterable[str], separator: str) -> str:
    """The decimal marks that these cells prove, the point first. 1,234 and 1.234 prove nothing.

    Without a `separator` they are a workbook's, whose own numbers have a point whatever the cells of text have.
    """
    texts = (cell.strip(" €$£") for cell in cells if separator or "," in cell)
    failures = {tuple(map(math.isnan, readings(text))) for text in texts if not text.endswith(".")}
    return "".join(mark for mark, proof in ((".", (False, True)), (",", (True, False))) if proof in failures)
