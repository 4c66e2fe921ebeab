"""What a table of runs holds beside physics: counters, times, labels and remarks, and how each run ended."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from heatfront.studies.sources.tables.cells import is_missing, split_header
from heatfront.studies.sources.tables.table import FileTable

Ending = Literal["finished", "failed", "unfinished"]

_RECORD_WORDS = (
    r"run|case|test|trial|job|task|eval(uation)?|sample|design|point|dp|row|exp(eriment)?|sim(ulation)?|iter(ation)?"
    r"|batch|std|order|serial|slurm|unnamed|column|id|no|nr|num(ber)?|index|idx|\d{1,4}|lauf|versuch|lfd"
)
_NUMBERING = re.compile(rf"(?:(?:{_RECORD_WORDS}) ?){{1,4}}")
_IDENTIFIER = re.compile(
    r"(.* )?(job|seed|pid|version|timestamp)( (id|no|nr|num|number))?|(job|run|case|task|eval|trial) ?id"
)
_COMPUTING = re.compile(
    r"(wall|cpu|run|solve|solver|solution|compute|elapsed) ?(clock ?)?time( s)?|elapsed( s)?|iterations"
)
_REMARK = re.compile(
    r"(remark|comment|note|message|label)s?|description|operator|engineer|user|author|host(name)?|node|file(name)?"
    r"|bemerkung(en)?|kommentar|примечани[ея]|приміт(ка|ки)"
)
_TIME = re.compile(r"\d:\d\d|\d+[-/.]\d\d?[-/.]\d\d")
_PARAMETER = re.compile(r"(?i)(params?|config|inputs?)[_./:].+")
_STATUS = re.compile(rf"((solver|solution|exit|{_RECORD_WORDS}) )?(status|state|outcome|result|convergence)")
_GOOD_NEWS = re.compile(r"(is )?(converged|success(ful)?|succeeded|valid|ok|completed?|finished)")
_BAD_NEWS = re.compile(r"(has )?(failed|diverged|crashed|error)|(exit|return|error) ?(code|status)")
_ENDINGS: dict[Ending, str] = {
    "failed": r"fail\w*|error\w*|diverg\w*|crash\w*|(not |un|non ?)converged|no convergence"
    r"|did not converge|invalid|fehler",
    "unfinished": r"prun\w*|running|waiting|pending|queued|cancel\w*|abort\w*|abandon\w*|killed|stopped|skipped"
    r"|time[d ]*out|incomplete|unfinished|out of date|not (run|started)",
    "finished": r"ok|complete\w*|done|success\w*|succeeded|finished|converged|(in)?feasible|pass(ed)?|valid|up to date",
}
_YES, _NO = ("true", "yes", "y", "1", "1.0"), ("false", "no", "n", "0", "0.0")
_LONG_COUNT = 15


def _words(header: str) -> str:
    """A column's name as "job id", however it is joined."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_header(header[:200])[0].replace("#", " no ").replace("№", " no "))
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def is_numeric(table: FileTable, position: int) -> bool:
    filled = sum(not is_missing(cell) for cell in table.text(position))
    return bool(2 * np.isfinite(table.numbers(position, lenient=True)).sum() >= filled > 0)


def _ending(cell: str) -> Ending | None:
    words = " ".join(re.findall(r"[^\W_]+", cell[:200].casefold()))
    return next((ending for ending, pattern in _ENDINGS.items() if re.match(rf"(?:{pattern})\b", words)), None)


def endings(table: FileTable, position: int) -> list[Ending] | None:
    """How each run ended, if this column says so: in words, as a flag such as `converged`, or by an exit code."""
    name, cells = _words(table.headers[position]), [cell.casefold() for cell in table.text(position)]
    if _GOOD_NEWS.fullmatch(name) and set(cells) <= {*_YES, *_NO, ""}:
        return ["failed" if cell in _NO else "finished" for cell in cells]
    is_flag = set(cells) <= {*_YES, *_NO, ""} or (name.endswith(("code", "status")) and is_numeric(table, position))
    if _BAD_NEWS.fullmatch(name) and is_flag:
        return ["finished" if cell in (*_NO, "") else "failed" for cell in cells]
    known = {cell: _ending(cell) for cell in set(cells) - {""}}
    is_named = _STATUS.fullmatch(name) or _REMARK.fullmatch(name) or 2 * sum(map(bool, cells)) < len(cells)
    # A fan that is "running" or "stopped" is physics: under another name, the column must speak of success too.
    if not (any(known.values()) if is_named else all(known.values()) and "finished" in known.values()):
        return None
    return [known.get(cell) or "finished" for cell in cells]


def left_out(table: FileTable, positions: Sequence[int]) -> dict[int, str]:
    """Which of these columns are no inputs, and why."""
    marked = [position for position in positions if _PARAMETER.fullmatch(table.headers[position])]
    unmarked = {position: "not marked as parameters" for position in positions if marked and position not in marked}
    return unmarked | {position: reason for position in positions if (reason := _reason(table, position))}


def _reason(table: FileTable, position: int) -> str:
    header, filled = table.headers[position], [cell for cell in table.text(position) if cell]
    name, different = _words(header), len({cell.casefold() for cell in filled})
    if 2 * len(filled) < len(table):
        return "mostly empty"
    if endings(table, position):
        return "how the runs ended"
    if _COMPUTING.fullmatch(name) or 2 * sum(bool(_TIME.search(cell)) for cell in filled) > len(filled):
        return "times"
    if not is_numeric(table, position):
        is_label = _REMARK.fullmatch(name) or _IDENTIFIER.fullmatch(name) or different > max(len(filled) / 2, 4)
        return "the same in every run" if different == 1 else "labels or remarks" if is_label else ""
    numbers = np.nan_to_num(table.numbers(position, lenient=True))
    if _IDENTIFIER.fullmatch(name):
        return "numbering"
    if split_header(header)[1] or (numbers != numbers.round()).any():
        return ""
    counts = len(table) >= _LONG_COUNT and (np.diff(numbers) == 1).all() and (numbers[0] in (0, 1) or numbers[0] > 999)
    is_named = _NUMBERING.fullmatch(name) and (different == len(filled) or not re.search("row|num|order|point", name))
    return "numbering" if is_named or (counts and len(table.headers) > 3) else ""
