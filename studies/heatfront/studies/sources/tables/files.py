"""A file's bytes and text, unpacked within limits."""

import io
import re
import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from charset_normalizer import CharsetMatch, from_bytes

from heatfront.models.errors import InputError

MAX_BYTES = 200_000_000
MAX_LINES = 10_000_000
MAX_MEMBERS = 2000
_MAX_DEPTH = 3
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "cp1250"]
# A table has too few words for statistics alone, which read m³ as the Polish mł.
_EXPECTED = re.compile(r"m[²³]|£[\d/]|\bØ ?[\d[(]|øre|sø\b|°С|\b[А-Яа-я][а-яії]{2}")


class PackedFile(NamedTuple):
    """A plain file, or one file of an archive. A workbook stays packed."""

    name: str
    data: bytes
    is_workbook: bool = False


def unpack(path: Path) -> list[PackedFile]:
    try:
        with path.open("rb") as file:
            return _members(path.name, file, MAX_BYTES, _MAX_DEPTH)
    except InputError:
        raise
    except Exception as error:  # Each decompressor has errors of its own.
        if reason := getattr(error, "strerror", None):
            raise InputError(f"{path} cannot be read: {reason}.") from None
        raise InputError(f"{path.name} cannot be unpacked ({error!s:.80}). Download or save it again.") from None


def _members(name: str, file: io.BufferedIOBase, room: int, depth: int) -> list[PackedFile]:
    from xopen import xopen

    with xopen(io.BytesIO(file.read(room + 1)), "rb", threads=0) as stream:
        data = stream.read(room + 1)
    _check_size(name, len(data), room)
    if not data.startswith(b"PK") or not zipfile.is_zipfile(io.BytesIO(data)):
        return [PackedFile(name, data, is_workbook=data.startswith(b"\xd0\xcf\x11\xe0"))]
    archive = zipfile.ZipFile(io.BytesIO(data))
    members: list[PackedFile] = []
    _check_size(name, sum(entry.file_size for entry in archive.infolist()), room)
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return [PackedFile(name, data, is_workbook=True)]
    for inner in sorted(archive.namelist()):
        if not depth or max(len(members), len(archive.infolist())) > MAX_MEMBERS:
            raise InputError(f"{name} holds over {MAX_MEMBERS:,} files, or archives within archives. Unpack it first.")
        if not inner.endswith("/") and not PurePosixPath(inner).name.startswith((".", "~$")):
            used = sum(len(member.data) for member in members)
            members += _members(f"{name}/{inner}", archive.open(inner), room - used, depth - 1)  # type: ignore[arg-type]
    return members


def _check_size(name: str, size: int, room: int) -> None:
    if size > room:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES // 10**6} MB unpacked. Save a part of it.")


def decode_text(name: str, data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends, from UTF-8, UTF-16 or a European code page of Windows, unless `encoding` is given."""
    try:
        if encoding:
            text = data.decode(encoding)
        else:
            text = str(min(from_bytes(data, cp_isolation=_ENCODINGS, threshold=10), key=_preference))
    except (LookupError, ValueError):
        what = f"text in the encoding {encoding!r}" if encoding else "text or a workbook"
        raise InputError(f"{name} is not {what}. Save it as UTF-8 or .xlsx, or give its `encoding`.") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _preference(match: CharsetMatch) -> tuple[bool, bool]:
    start = str(match)[:100_000]
    return "utf_8" not in match.could_be_from_charset or "\0" in start[:4], not _EXPECTED.search(start)


def check_lines(members: list[PackedFile], limit: int) -> None:
    for name, data, is_workbook in members:
        if not is_workbook and max(data.count(b"\n"), data.count(b"\r")) > limit:
            raise InputError(f"{name} has more than {limit:,} lines, the limit. Keep only the rows needed.")


def text_of(member: PackedFile, encoding: str | None = None) -> str:
    check_lines([member], MAX_LINES)
    text = decode_text(member.name, member.data, encoding).replace("\0", "")
    if not text.strip():
        raise InputError(f"{member.name} is empty. Download or export it again.")
    if re.match(r"(?i)\s*(<(!doctype|html|\?xml)|%PDF)", text):
        raise InputError(f"{member.name} is a web page, XML or PDF, not a table. Download the data file itself.")
    return text
