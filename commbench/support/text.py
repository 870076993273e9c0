"""The one place that decodes users' text files."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from commbench.errors import InputError, LimitError

MAX_TEXT_BYTES = 1 << 30
MAX_LINE_BYTES = 64 << 20

# UTF-32's little-endian mark starts like UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UTF8_SEQUENCE = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\xa3\xa5\xb3\xb9][a-z]")


def mistake(name: object, line: int, cause: str) -> InputError:
    return InputError(f"{name}, line {line}: {cause}")


def shown(value: object) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_seen(text: str) -> str:
    """The same for texts that look the same: accents composed, and no-break spaces made plain."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = file.read(size + 1) if size <= limit else b""
            # A pipe or device reports no size.
            parts, total = [data], max(size, len(data))
            while total <= limit and (more := file.read(1 << 20)):
                parts.append(more)
                total += len(more)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None
    if total > limit:
        raise LimitError(f"{path}: larger than the limit of {limit:,} bytes")
    return b"".join(parts)


def read_text(path: Path, encoding: str | None = None, limit: int = MAX_TEXT_BYTES) -> str:
    """A file's text, without a byte-order mark and with "\\n" at the end of each line."""
    return to_utf8(read_bytes(Path(path), limit), str(path), encoding)[0].decode()


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> tuple[bytes, str]:
    """Valid UTF-8 with "\\n" line ends and no overlong line, and the encoding that the data had."""
    if encoding:
        check_encoding(encoding)
    encoding = _marked_encoding(data) or encoding or _unmarked_encoding(data, name)
    if encoding != "utf-8" or not data.isascii():
        try:
            # Files joined end to end carry a mark at each joint.
            data = data.decode(encoding).replace("\n\ufeff", "\n").lstrip("\ufeff").encode()
        except UnicodeError as error:
            line = line_at(data, getattr(error, "start", 0))
            raise mistake(name, line, f"not valid {encoding}: cut short, or in another --encoding") from None
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        raise mistake(name, line_at(data, position), "a zero byte: the file is damaged, or is not text")
    _check_line_lengths(data, name)
    return data.removesuffix(b"\x1a"), encoding


def check_encoding(encoding: str) -> None:
    try:
        b"\0\0\0\0".decode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16, cp1252 or cp1251") from None


def line_at(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1


def numbered_lines(data: bytes, start: int = 0, end: int | None = None) -> Iterator[tuple[int, str]]:
    """The lines between two offsets of `to_utf8`'s output, decoded a block at a time."""
    number, end, block = line_at(data, start), len(data) if end is None else end, 1 << 14
    while start < end:
        stop = data.find(b"\n", start + block, end) + 1 or end
        lines = data[start:stop].decode().removesuffix("\n").split("\n")
        yield from enumerate(lines, number)
        number, start = number + len(lines), stop


def start_of_line(data: bytes, number: int) -> int:
    """The offset of a line near the top of the file."""
    position = 0
    for _ in range(number - 1):
        if not (position := data.find(b"\n", position) + 1):
            return len(data)
    return position


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes, name: str) -> str:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 16 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data" and not data[: error.start].isascii():
            return "utf-8"  # cut short, which decoding reports
        if _UTF8_SEQUENCE.search(data) or _NOT_WESTERN.search(data):
            cause = (
                "neither UTF-8 nor Western European text; "
                "save it as UTF-8 or, for a graph, name its code page, as in --encoding cp1251"
            )
            raise mistake(name, line_at(data, error.start), cause) from None
        return "cp1252"
    return "utf-8"


def _check_line_lengths(data: bytes, name: str) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        last = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if last < 0:
            where = f"{name}, line {line_at(data, start)}"
            raise LimitError(f"{where}: longer than the limit of {MAX_LINE_BYTES >> 20} MiB for a line")
        start = last + 1
