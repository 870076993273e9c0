"""The lines of an events file as signs and fields, and its header."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from commbench.errors import LimitError
from commbench.formats.tables.rows import BLANKS, DELIMITERS, MARKERS, split_line
from commbench.support.text import mistake, shown

MAX_LINE_LENGTH = 100_000

ADDS = dict.fromkeys(["+", "add", "insert"], True) | dict.fromkeys(
    ["-", "\N{MINUS SIGN}", "\N{EN DASH}", "remove", "delete", "del"], False
)
"""Whether a sign, or a word in its place, adds the edge."""

_SAMPLE_LINES = 200
_SIGN = re.compile(r"""\s*("?)([-+\u2212\u2013])\1( *[\t;,|]|\s) *""")
_QUOTED = re.compile(r'"[^"]*"')
_REMARK = re.compile(r"\s#(\s|$)")
_END_NAMES = [
    *[("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination")],
    *[("u", "v"), ("node1", "node2"), ("nodea", "nodeb"), ("id1", "id2"), ("fromnodeid", "tonodeid")],
    *[("sourceid", "targetid"), ("sender", "receiver")],
]
_SIGN_NAMES = ("action", "op", "operation", "event", "sign", "change")


class Row(NamedTuple):
    line: int
    text: str
    sign: str
    """Empty if the line starts with none."""
    fields: list[str]


class Header(NamedTuple):
    """Which column holds what."""

    row: Row
    source: int
    target: int
    sign: int | None
    weight: int | None

    @property
    def width(self) -> int:
        return len(self.row.fields)

    @property
    def ignored(self) -> list[str]:
        return [name for name in self.others(self.row.fields) if name]

    def others(self, fields: list[str]) -> list[str]:
        return [value for column, value in enumerate(fields) if column not in self[1:]]


def header_in(row: Row) -> Header | None:
    columns = {re.sub(r"[\s_-]", "", name.lower()): column for column, name in enumerate(row.fields)}
    for source, target in _END_NAMES:
        if source in columns and target in columns and not row.sign:
            sign = next((columns[name] for name in _SIGN_NAMES if name in columns), None)
            return Header(row, columns[source], columns[target], sign, columns.get("weight"))
    return None


def rows_of(text: str, path: Path, is_node: Callable[[str], bool], notes: dict[str, Any]) -> Iterator[Row]:
    """Every line but empty rows and comments, which `notes` counts. A known id may start like a comment."""
    delimiter = _delimiter(text, path)
    for number, line in _lines(text, path):
        if delimiter == BLANKS:
            line = line.rstrip(",;")
        sign = _SIGN.match(line)
        rest = line[sign.end() :] if sign else line
        fields = split_line(rest, delimiter if delimiter in rest else BLANKS)
        if _is_comment(line) and not (fields and is_node(fields[0])):
            notes["comment_lines"] = notes.get("comment_lines", 0) + 1
        elif fields is None:
            raise mistake(path, number, f"{shown(line)}: a quote is not closed")
        elif fields or sign:
            yield Row(number, line, sign[2] if sign else "", fields)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith((*MARKERS, '"# ', "sep="))


def _lines(text: str, path: Path) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, without a remark at their end."""
    number, position = 1, 0
    for found in re.finditer(r"\S.*", text):
        start = text.rfind("\n", 0, found.start()) + 1  # a leading tab may mark an empty cell
        number, position = number + text.count("\n", position, start), found.end()
        if position - start > MAX_LINE_LENGTH:
            limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
            raise LimitError(f"{path}, line {number}: longer than {limit}")
        line = text[start:position]
        if "#" in line and (remark := _REMARK.search(_QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line))):
            line = line[: remark.start()]
        yield number, line.rstrip()


def _delimiter(text: str, path: Path) -> str:
    """The first kind that half of the top lines have between their fields."""
    top = islice((line for _, line in _lines(text, path) if not _is_comment(line)), _SAMPLE_LINES)
    lines = [inner for line in top if (inner := _QUOTED.sub("_", line).strip("".join(DELIMITERS) + BLANKS))]
    counts = {delimiter: sum(delimiter in line for line in lines) for delimiter in DELIMITERS}
    return next((delimiter for delimiter, count in counts.items() if 2 * count >= len(lines) > 0), BLANKS)
