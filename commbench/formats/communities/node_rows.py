"""A text file whose fields are mostly the nodes of a known graph, which tells how to split it."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from commbench.errors import InputError
from commbench.formats.archives import Content
from commbench.formats.decoding import decoded
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.formats.tables.rows import BLANKS, DELIMITERS, NUMBER, Dialect, Row, announced_delimiter, rows
from commbench.graphs.arrays import Array
from commbench.graphs.graph import NodeTable
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import as_seen, mistake, shown, start_of_line

_SAMPLE_ROWS = 50
_MAX_TITLE_ROWS = 10
_WHOLE_FLOAT = re.compile(rb"(?<![\w.])(\d{1,15}\.0+|\d\.\d{15,}e\+(0\d|1[0-4]))(?![\w.])")


class NodeRows:
    def __init__(self, content: Content, graph: NodeTable, options: ReadOptions) -> None:
        self.name, self.graph, self.has_header = content.name, graph, False
        self._ignore_unknown = options.ignore_unknown_nodes
        self._index = {str(node): index for index, node in enumerate(graph.ids.tolist())}
        for node, index in list(self._index.items()) if graph.ids.dtype == object else ():
            for form in () if node.isascii() else (as_seen(node), unicodedata.normalize("NFD", node)):
                self._index.setdefault(form, index)
        # --encoding is often meant for the graph alone, and what commbench writes is UTF-8.
        data = decoded(content, options.encoding, prefer_utf8=True)[0]
        if graph.ids.dtype != object and b"." in data:
            data = _WHOLE_FLOAT.sub(_as_integer, data)
        announced = announced_delimiter(data)
        start = start_of_line(data, 2) if announced else 0
        dialect = Dialect(
            is_data=lambda fields: self.has(fields[0]), trailing_comments=graph.ids.dtype != object
        )
        candidates = [announced] if announced else [*DELIMITERS, BLANKS, *filter(None, [options.delimiter])]
        self.delimiter = max(candidates, key=lambda d: self._fit(data, replace(dialect, delimiter=d), start))
        self.rows: list[Row] = list(rows(data, self.name, replace(dialect, delimiter=self.delimiter), start))
        if self.delimiter == "\t" and graph.ids.dtype != object:
            # No id here holds a blank, so a line typed with blanks can be split at them.
            self.rows = [
                (line, fields[0].split() + fields[1:]) if " " in fields[0] else (line, fields)
                for line, fields in self.rows
            ]
        while self.rows and not any(fields[0] for _, fields in self.rows):
            self.rows = [(line, fields[1:]) for line, fields in self.rows]

    def has(self, text: str) -> bool:
        return text in self._index

    def ascends(self, nodes: list[str]) -> bool:
        return all(self._index.get(a, -1) < self._index.get(b, -1) for a, b in pairwise(nodes))

    def _fit(self, data: bytes, dialect: Dialect, start: int) -> tuple[int, int]:
        """How many of the first rows start with a node, or a name and a node; then how many split at all."""
        sample: list[Row] = []
        with suppress(InputError):  # the rows before a mistake still count
            sample.extend(islice(rows(data, self.name, dialect, start), _SAMPLE_ROWS))
        cells = [list(islice(filter(None, fields), 2)) for _, fields in sample]
        return sum(any(map(self.has, row)) for row in cells), sum(all(map(self.has, row)) for row in cells)

    def drop_top(self, column: str | None, labels: bool) -> None:
        """Drop titles and a header. Under a header, keep only the columns of the node and its label."""
        top = [fields for _, fields in self.rows[: _MAX_TITLE_ROWS + 1]]
        first = next((position for position, fields in enumerate(top) if not self._is_prose(fields)), 0)
        header = next(
            (position for position in range(len(top)) if self._is_header(top[position], column)), None
        )
        if labels and header is not None and header <= first:
            self._keep_columns(header, column)
        elif column:
            raise InputError(f"{self.name}: it has no header with the column {shown(column)}")
        elif first and (self.graph.ids.dtype != object or self._are_titles(top[:first])):
            if labels and len(top[first - 1]) == len(top[first]) == 2:
                self._keep_columns(first - 1, None)
            else:
                del self.rows[:first]

    def _is_prose(self, fields: list[str]) -> bool:
        """A title may hold a number that is an id too, but does not start with one."""
        if fields and self.delimiter == BLANKS and len(fields) > 2 and not self.has(fields[0]):
            return 2 * sum(map(self.has, fields)) < len(fields) - 1 and not NUMBER.fullmatch(fields[0])
        return not any(map(self.has, fields)) and not NUMBER.fullmatch(fields[0])

    def _are_titles(self, top: list[list[str]]) -> bool:
        """Among text ids, a row without a node could as well be a mistake, so it needs a title's looks."""
        return all(len(fields) == 1 and " " in fields[0] for fields in top[:-1]) and (
            (len(top[-1]) == 1 and " " in top[-1][0] and self.delimiter != BLANKS)
            or (
                len(top[-1]) == 2
                and all(not NUMBER.fullmatch(field) for field in top[-1])
                and self._is_unique(top[-1][1])
            )
        )

    def _is_unique(self, label: str) -> bool:
        return sum(fields[1:2] == [label] for _, fields in self.rows) == 1 and all(
            len(fields) <= 2 for _, fields in self.rows
        )

    def _is_header(self, fields: list[str], column: str | None) -> bool:
        if len(fields) < 2 or len(fields) > 1000 or any(map(self.has, fields)):
            return False
        if column:
            return column.lower() in map(str.lower, fields) or column.isdecimal()
        has_node = names.node(fields) is not None or fields[0] == ""
        return names.community(fields) is not None and (has_node or self.delimiter != BLANKS)

    def _keep_columns(self, position: int, column: str | None) -> None:
        from commbench.formats.tables.roles import find_column

        (line, header), body = self.rows[position], self.rows[position + 1 :]
        label = find_column(column, header, len(header), self.name) if column else names.community(header)
        others = [place for place in range(len(header)) if place != label]
        # The column with the most nodes; a row number that ties with it comes earlier or has no name.
        node = max(
            others,
            key=lambda place: (self._share(body, place), bool(header[place]), place == names.node(header)),
        )
        if label is None:
            label = 1 - node
        named_label = header[label].lower() == "label"
        if named_label and not column and len([place for place in others if header[place]]) > 1:
            cause = f"which of {', '.join(header[:10])} is the community? Name it with --truth-attribute"
            raise mistake(self.name, line, cause)
        last = len(header) - 1  # a row may go on past it, with more labels or more members
        nodes, labels = (slice(place, None if place == last else place + 1) for place in (node, label))
        self.rows = [
            (line, [member, *fields[labels]])
            for line, fields in body
            for member in fields[nodes]
            if fields != header
        ]
        self.has_header = True

    def _share(self, body: list[Row], place: int) -> int:
        """Distinct nodes in a column, rounded so that ids that are off by one still beat a row number."""
        found = {fields[place] for _, fields in body if len(fields) > place and self.has(fields[place])}
        return round(2 * len(found) / max(min(len(body), self.graph.nodes), 1))

    def indices(self, nodes: list[str], how: str = "") -> Array:
        """The index of each node. An unknown one is an error or, if the options allow it, -1."""
        found = np.array([self._index.get(node, -1) for node in nodes], np.int32)
        if (found >= 0).all() or self._ignore_unknown:
            return found
        unknown = list(dict.fromkeys(node for node in nodes if not self.has(node)))
        line = next((line for line, fields in self.rows if unknown[0] in fields), 1)
        more = f", nor {len(unknown) - 1} more of its {len(set(nodes))} ids" if len(unknown) > 1 else ""
        cause = (
            f"{self.graph.name} has no node {shown(unknown[0])}{more}{how}. {self._likely_cause(set(nodes))}"
        )
        raise mistake(self.name, line, cause)

    def _likely_cause(self, nodes: set[str]) -> str:
        if all(map(is_integer_id, nodes)):
            for shift, ours, theirs in ((1, 0, 1), (-1, 1, 0)):
                if all(self.has(str(int(node) + shift)) for node in nodes):
                    return f"Its ids are off by one: {ours}-based, and the graph {theirs}-based"
        loose = {_loosely(node) for node in self._index}
        if all(_loosely(node) in loose for node in nodes):
            return "The ids differ only in case, blanks, leading zeros or decimals"
        examples = ", ".join(map(shown, self.graph.ids[:3].tolist()))
        if "node_ids" in self.graph.notes and 2 * sum(map(self.has, nodes)) < len(nodes):
            return f"The graph's ids look like {examples}; --id-attribute chooses between its ids and labels"
        return (
            f"The graph's ids look like {examples}. If it merely lacks these nodes, "
            "as an edge list lacks isolated ones, give --ignore-unknown-nodes"
        )


def _as_integer(match: re.Match[bytes]) -> bytes:
    """NumPy and pandas write the node 7 as 7.000000000000000000e+00 or 7.0."""
    value = float(match[0])
    return b"%d" % value if value.is_integer() else match[0]


def _loosely(text: str) -> str:
    return re.sub(r"[.,]0+$", "", as_seen(text)).lstrip("0").casefold()
