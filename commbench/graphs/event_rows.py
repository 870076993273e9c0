"""The lines of an events file as signs and fields, and its header."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from commbench.errors import LimitError
from commbench.graphs.text import mistake, shown

MAX_LINE_LENGTH = 100_000

ADDS = dict.fromkeys(["+", "add", "insert"], True) | dict.fromkeys(
    ["-", "\N{MINUS SIGN}", "\N{EN DASH}", "remove", "delete", "del"], False
)
"""Whether a sign, or a word in its place, adds the edge."""

_SEPARATORS = "\t;,|"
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


def rows_of(text: str, path: Path) -> Iterator[Row]:
    """Every line but comments and empty rows."""
    separator = _separator(text, path)
    for number, line in _lines(text, path):
        sign = _SIGN.match(line)
        rest = line[sign.end() :] if sign else line
        try:
            fields = _split(rest, separator)
        except csv.Error:
            raise mistake(path, number, f"{shown(line)}: a quote is not closed, or text follows it") from None
        while fields and not fields[-1]:
            fields.pop()
        if fields or sign:
            yield Row(number, line, sign[2] if sign else "", fields)


def _lines(text: str, path: Path) -> Iterator[tuple[int, str]]:
    number, position = 1, 0
    for found in re.finditer(r"\S.*", text):
        start = text.rfind("\n", 0, found.start()) + 1  # a leading tab may mark an empty cell
        number, position = number + text.count("\n", position, start), found.end()
        if position - start > MAX_LINE_LENGTH:
            raise LimitError(
                f"{path}, line {number}: longer than the limit of {MAX_LINE_LENGTH:,} characters"
            )
        line = text[start:position]
        if "#" in line and (remark := _REMARK.search(_QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line))):
            line = line[: remark.start()]
        if not line.lstrip().startswith(("#", "%", '"# ', "sep=")):
            yield number, line.rstrip()


def _separator(text: str, path: Path) -> str | None:
    """The first kind that most lines have between their fields; None for spaces."""
    lines = [_QUOTED.sub("_", line) for _, line in islice(_lines(text, path), _SAMPLE_LINES)]
    lines = [inner for line in lines if (inner := line.strip(_SEPARATORS + " "))]
    counts = Counter(separator for line in lines for separator in _SEPARATORS if separator in line)
    return next((separator for separator in _SEPARATORS if 2 * counts[separator] >= max(len(lines), 1)), None)


def _split(text: str, separator: str | None) -> list[str]:
    if separator is None or separator not in text:
        text = text.strip()
        if '"' not in text:
            return text.rstrip(",;").split()
        text, separator = text.replace("\t", " "), " "
    if '"' in text:
        text = re.sub(rf'" +(?={re.escape(separator)})', '"', text) if separator != " " else text
        fields = next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    else:
        fields = text.split(separator)
    return [value.strip() for value in fields]
