"""Splitting lines into fields."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from commbench.errors import LimitError
from commbench.formats.options import ReadOptions
from commbench.support.text import MAX_LINE_BYTES, mistake, numbered_lines

BLANKS = " "
"""As a delimiter: any run of white space."""
DELIMITERS = ("\t", ";", ",", "|")
MARKERS = ("#", "%", "//")
NUMBER = re.compile(r"[-+]?(\d[\d.,]*+|[.,]\d+)([eE][-+]?\d+)?")
SPREADSHEET_ERROR = r"#(REF!|N/A\b|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)"

_MAX_LINES_IN_QUOTES = 100
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s++#")
_COMMENT_AFTER_BLANK = re.compile(r"\s#(\s|$)")
_FLOAT_OF_WHOLE = re.compile(r"-?(?:(?:0|[1-9]\d{0,15})\.0+|\d(?:\.\d{1,30})?e\+\d\d)")

Row = tuple[int, list[str]]
"""A line's number and its fields."""


@dataclass(frozen=True)
class Dialect:
    delimiter: str = BLANKS
    markers: tuple[str, ...] = MARKERS
    """What starts a comment line."""
    is_data: Callable[[list[str]], bool] | None = None
    """Rescues a line that starts with a marker, given its fields: ids can start with # too."""
    trailing_comments: bool = True
    max_line: int = MAX_LINE_BYTES


def comment_markers(options: ReadOptions) -> tuple[str, ...]:
    if options.comments is None:
        return MARKERS
    return () if options.comments == "none" else tuple(options.comments)


def announced_delimiter(data: bytes) -> str | None:
    """The delimiter that a first line such as `sep=;` tells Excel."""
    match = re.match(rb'"?sep=([\t !#-~])"?[,;\t]*\n', data)
    return match[1].decode() if match else None


def whole_number(text: str) -> str | None:
    """The integer that pandas writes as 7.0, NumPy as 7.000000000000000000e+00, and R as 1e+05."""
    if not _FLOAT_OF_WHOLE.fullmatch(text):
        return None
    value = Decimal(text)
    if value != int(value) or abs(value) > 2**53:
        return None
    # R shortens a number only where that saves room. Otherwise missing digits were rounded away.
    is_exact = int(value.as_tuple().exponent) <= 0 or len(text) < len(str(int(value))) + 1
    return str(int(value)) if is_exact else None


def without_terminators(data: bytes) -> bytes:
    """Drop the semicolon or comma that ends each line and separates nothing, as in `1 2;`."""
    top = [line.rstrip() for line in data[:8192].split(b"\n")[:-1] or [data] if line[:1] not in b"#%"]
    for mark in (b";", b","):
        ending = [line.rstrip(mark) for line in top if line.endswith(mark)]
        if 3 * len(ending) >= 2 * len(top) > 0 and not any(mark in line for line in ending):
            return re.sub(rb"(?m)(?<!%s)%s++[ \t]*+$" % (mark, mark), b"", data)
    return data


def split_line(line: str, delimiter: str = BLANKS) -> list[str] | None:
    """Fields without quotes, padding or empty ones at the end. None if a quote stays open."""
    if '"' in line:
        fields = _split_quoted(line, delimiter)
    elif delimiter == BLANKS:
        return line.split()
    else:
        fields = [field.strip() for field in line.split(delimiter)]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def rows(data: bytes, name: str, dialect: Dialect, start: int = 0, end: int | None = None) -> Iterator[Row]:
    """The rows between two offsets, without comments and empty rows."""
    lines = numbered_lines(data, start, end)
    for number, line in lines:
        if len(line) > dialect.max_line:
            raise LimitError(
                f"{name}, line {number}: longer than the limit of {dialect.max_line:,} characters"
            )
        if line.lstrip().startswith(dialect.markers) and not _is_rescued(line, dialect):
            if error := re.match(SPREADSHEET_ERROR, line):
                raise mistake(name, number, f"{error[0]} is a spreadsheet's error, not a node")
            continue
        if "#" in line and dialect.trailing_comments and "#" in dialect.markers and '"' not in line:
            line = _without_comment(line, dialect.delimiter)
        while (fields := split_line(line, dialect.delimiter)) is None:
            following = next(lines, None)
            if following is None or following[0] > number + _MAX_LINES_IN_QUOTES or len(line) > 1 << 20:
                raise mistake(name, number, "a quote is never closed")
            line += "\n" + following[1]
        if fields:
            yield number, fields


def _is_rescued(line: str, dialect: Dialect) -> bool:
    if dialect.is_data is None:
        return False
    return dialect.is_data(split_line(line, dialect.delimiter) or [""])


def _without_comment(line: str, delimiter: str) -> str:
    """Drop `# remark` after the data. In `Room 5 #2,x` and `alice #tag` the # is part of an id."""
    match = _COMMENT_AFTER_BLANK.search(line) if delimiter == BLANKS else None
    if not match and (match := _TRAILING_COMMENT.search(line)):
        before = split_line(line[: match.start()], delimiter) or []
        if len(before) < 2 or not NUMBER.fullmatch(before[-1]):
            return line
    return line[: match.start()] if match else line


@cache
def _field_pattern(delimiter: str) -> re.Pattern[str]:
    stop = r"\s" if delimiter == BLANKS else re.escape(delimiter)
    padding = r"\s*+" if delimiter == BLANKS else rf"[^\S{stop}]*+"
    after = "" if delimiter == BLANKS else padding
    quoted = r'"(?P<quoted>(?:[^"]++|"")*+)"'
    unclosed = r'(?P<unclosed>"(?:[^"]++|"")*+\Z)'
    return re.compile(rf"{padding}(?:{quoted}{after}|{unclosed}|(?P<plain>[^{stop}]*+))(?:{stop}|\Z)")


def _split_quoted(line: str, delimiter: str) -> list[str] | None:
    fields = []
    for match in _field_pattern(delimiter).finditer(line):
        if match["unclosed"] is not None:
            return None
        quoted = match["quoted"]
        fields.append(match["plain"].strip() if quoted is None else quoted.replace('""', '"'))
    return fields
