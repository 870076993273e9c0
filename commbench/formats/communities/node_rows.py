"""A text file whose fields are mostly the nodes of a known graph, which tells how to split it."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

from commbench.errors import InputError
from commbench.formats.communities.matching import Matcher
from commbench.formats.content import Content
from commbench.formats.tables import names
from commbench.formats.tables.rows import (
    BLANKS,
    DELIMITERS,
    NUMBER,
    Dialect,
    Row,
    announced_delimiter,
    rows,
    split_line,
    without_terminators,
)
from commbench.support.text import start_of_line

_SAMPLE_ROWS = 50
_MAX_TITLE_ROWS = 10


def _is_cut(text: str) -> bool:
    """Whether this is the start or end of a list that was split. Its other pieces may well be nodes."""
    return text.count('"') == 1 or text.count("[") != text.count("]")


class NodeRows:
    def __init__(self, content: Content, matcher: Matcher) -> None:
        self.name, self.matcher, self.has = content.name, matcher, matcher.has
        self._has_numbers = matcher.graph.ids.dtype != object
        data = content.data
        if self._has_numbers or not any(str(node).endswith((",", ";")) for node in matcher.graph.ids):
            data = without_terminators(data)
        announced = announced_delimiter(data)
        start = start_of_line(data, 2) if announced else 0
        dialect = Dialect(is_data=lambda fields: self.has(fields[0]), trailing_comments=self._has_numbers)
        candidates = (
            [announced] if announced else [*DELIMITERS, BLANKS, *filter(None, [matcher.options.delimiter])]
        )
        self.delimiter = max(candidates, key=lambda d: self._fit(data, replace(dialect, delimiter=d), start))
        self.rows: list[Row] = list(rows(data, self.name, replace(dialect, delimiter=self.delimiter), start))
        self._comments = data[: start_of_line(data, self.rows[0][0])] if self.rows else b""
        if self.delimiter == "\t" and self._has_numbers:
            # No id here holds a blank, so a line typed with blanks can be split at them.
            self.rows = [
                (line, fields[0].split() + fields[1:]) if re.match(r"-?\d+ ", fields[0]) else (line, fields)
                for line, fields in self.rows
            ]
        empty = min(
            (next(at for at, text in enumerate(fields) if text) for _, fields in self.rows), default=0
        )
        if empty:
            self.rows = [(line, fields[empty:]) for line, fields in self.rows]

    def ascends(self, nodes: list[str]) -> bool:
        return all(a < b for a, b in pairwise(map(self.matcher.index, nodes)))

    def _fit(self, data: bytes, dialect: Dialect, start: int) -> tuple[int, int, int]:
        """How many of the first rows have a node near their start, start with nodes, and split at all."""
        sample: list[Row] = []
        with suppress(InputError):  # the rows before a mistake still count
            sample.extend(islice(rows(data, self.name, dialect, start), _SAMPLE_ROWS))
        cells = [
            list(islice(filter(None, fields), 2 if dialect.delimiter == BLANKS else 20))
            for _, fields in sample
        ]
        cells = [row for row in cells if not any(_is_cut(text) and not self.has(text) for text in row)]
        return (
            sum(any(map(self.has, row)) for row in cells),
            sum(all(map(self.has, row[:2])) for row in cells),
            sum(len(row) > 1 for row in cells),
        )

    def take_header(self) -> list[str] | None:
        """Drop the titles and the header, and return the header with a name for each column."""
        top = [fields for _, fields in self.rows[: _MAX_TITLE_ROWS + 1]]
        first = next((position for position, fields in enumerate(top) if not self._is_prose(fields)), None)
        if self.matcher.layout != "communities":
            above = range(len(top) if first is None else first + 1)
            named = [position for position in above if self._is_named(position)]
            prose = list(range(first or 0))[-1 if self._has_numbers else 0 :]
            for position in named or filter(self._heads_columns, prose):
                header, self.rows = top[position], self.rows[position + 1 :]
                if not all(map(str.isdigit, header)):  # files joined end to end repeat it
                    self.rows = [row for row in self.rows if row[1] != header]
                return ["", *header] if self._has_row_names(header) else header
        if first and (self._has_numbers or all(map(self._is_title, top[:first]))):
            del self.rows[:first]
        return self._header_in_comment() if self.rows and self.matcher.layout != "communities" else None

    def is_table(self, start: int = 0) -> bool:
        """Whether rows of three or more fields are nodes with attributes, and not communities of one size."""
        body = [fields for _, fields in self.rows[start:]]
        width, count = Counter(map(len, body)).most_common(1)[0] if body else (0, 0)
        if width < 3 or len(body) < 3 or count < len(body) * (0.95 if self.delimiter == BLANKS else 0.8):
            return False
        cells = set().union(*body)
        if all(map(self.has, cells)) and (len(cells) == sum(map(len, body)) or all(map(self.ascends, body))):
            return False
        for place in range(min(width, 20)):
            column = {fields[place] for fields in body if len(fields) > place}
            if 2 * sum(map(self.has, column)) >= min(len(body), self.matcher.graph.nodes):
                others = cells - column
                return 2 * len(body) > self.matcher.graph.nodes or 2 * sum(map(self.has, others)) < len(
                    others
                )
        return False

    def _is_prose(self, fields: list[str]) -> bool:
        """A title may hold a number that is an id too, but does not start with one."""
        if fields and self.delimiter == BLANKS and len(fields) > 2 and not self.has(fields[0]):
            return 2 * sum(map(self.has, fields)) < len(fields) - 1 and not NUMBER.fullmatch(fields[0])
        return not any(map(self.has, fields)) and not NUMBER.fullmatch(fields[0])

    def _is_title(self, fields: list[str]) -> bool:
        """Among text ids, a row without a node could as well be a mistake, so it needs a title's looks."""
        return len(fields) == 1 and " " in fields[0] and self.delimiter != BLANKS

    def _is_named(self, position: int) -> bool:
        fields, column = self.rows[position][1], self.matcher.column
        if self.has(fields[0]) and fields[0] != "0":
            return False
        if column and not column.isdecimal() and column.lower() in map(str.lower, fields):
            return True
        if len(fields) < 2:
            return False
        below = [row[0] for _, row in self.rows[position + 1 :]]
        if fields == list(map(str, range(len(fields)))):  # pandas, for columns without names
            is_extra = (
                "0" in below
                if self.has("0")
                else not self._has_numbers or len(below) == self.matcher.graph.nodes
            )
            return self.delimiter in ",;" and len(set(below)) == len(below) > 0 and is_extra
        starts_as_header = names.is_node_id(fields[0]) or (fields[0] == "" and all(below))
        if starts_as_header and below and len(self.rows[position + 1][1]) == len(fields):
            return True
        if any(map(self.has, fields)) or fields[0] == "0":
            return False
        has_node = names.node(fields) is not None or fields[0] == ""
        has_community = bool(names.communities(fields)) or "label" in map(str.lower, fields)
        return has_community and (has_node or self.delimiter != BLANKS)

    def _heads_columns(self, position: int) -> bool:
        """Whether a row of words fits the columns below it, in which none of them comes back."""
        header, body = self.rows[position][1], [fields for _, fields in self.rows[position + 1 :]]
        width = max(map(len, body))
        if len(header) not in (width, width - 1) and (len(header) < width or self.delimiter == BLANKS):
            return False
        if len(header) < width and not (header == ["x"] or self._has_row_names(header, position + 1)):
            return False
        if any(
            a == b != "" for fields in body if fields != header for a, b in zip(header, fields, strict=False)
        ):
            return False
        if width == 1:
            return len(header) == 1 and len({fields[0] for fields in body}) < len(body)
        in_pairs = width == 2 and not any(map(NUMBER.fullmatch, header))
        repeats = len(body) >= self.matcher.graph.nodes
        return in_pairs or repeats or bool(self.matcher.column) or self.is_table(position + 1)

    def _has_row_names(self, header: list[str], start: int = 0) -> bool:
        """R leaves its row names without a heading."""
        body = [fields for _, fields in self.rows[start:]]
        if not body or any(len(fields) != len(header) + 1 for fields in body):
            return False
        lists_members = header[-1].lower() in ("members", "nodes")
        return len({fields[0] for fields in body}) == len(body) and not lists_members

    def _header_in_comment(self) -> list[str] | None:
        comments = self._comments.decode().strip().split("\n")
        width = max(len(fields) for _, fields in self.rows)
        for delimiter in (self.delimiter, BLANKS):
            fields = split_line(comments[-1].lstrip("#%/ "), delimiter) or [""]
            if fields[0] == "index":  # Netzschleuder's edges use it, whatever the nodes' names are
                fields[0] = "id"
            is_named = names.is_node_id(fields[0]) or self.matcher.column in fields
            if len(fields) == width > 1 and is_named and not any(map(NUMBER.fullmatch, fields)):
                return fields
        return None
