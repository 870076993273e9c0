"""A matrix written out in full, with or without names for its rows and columns.

`matrix` is nodes by nodes, `incidence` one kind of node by another, and `edge-incidence` nodes by edges.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph, with_names
from commbench.formats.content import Content
from commbench.formats.graphs.matrices import bad_entry
from commbench.formats.graphs.numbered import refuse_attributes
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.formats.tables.rows import (
    BLANKS,
    DELIMITERS,
    NUMBER,
    Dialect,
    Row,
    announced_delimiter,
    comment_markers,
    rows,
)
from commbench.graphs.arrays import Array
from commbench.support.text import mistake, shown, start_of_line

_SAMPLE_ROWS = 30
_WORDS = {"": 0.0, "false": 0.0, "true": 1.0, "na": math.nan, "nan": math.nan, "-": math.nan}


def recognises(content: Content, options: ReadOptions) -> bool:
    if options.source_column or options.target_column or options.time or options.weight not in (None, "none"):
        return False
    try:
        grid = _Grid.of(content, options)
    except InputError:
        return False
    return grid.width > 2 and grid.kind() is not None


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    refuse_attributes(options, content.name, "a matrix")
    grid = _Grid.of(content, options)
    kind = options.format if options.format in ("matrix", "incidence", "edge-incidence") else grid.kind()
    row_names, u, v, values = grid.entries()
    height, width = len(row_names), grid.width
    if grid.header and len(grid.header) != width:
        raise InputError(
            f"{content.name}: its first row names {len(grid.header)} of the matrix's {width} columns"
        )
    if kind != options.format:
        _refuse_doubt(grid, kind, v)
    raw = RawGraph(ids=np.empty(0), u=u, v=v, weights=values, notes={"format": kind, "weight": "the entries"})
    if options.weight == "none" or kind == "edge-incidence":
        raw.weights, raw.notes["weight"] = None, "none"
    if kind == "incidence":
        column_names = grid.header or list(map(str, range(width)))
        if set(row_names) & set(column_names):
            row_names, column_names = (
                [f"L{name}" for name in row_names],
                [f"R{name}" for name in column_names],
            )
            raw.notes["bipartite"] = "rows and columns share names, so they got the prefixes L and R"
        raw.v, row_names = v + height, row_names + column_names
    elif kind == "edge-incidence":
        if (wrong := np.flatnonzero(np.bincount(v, minlength=width) != 2)).size:
            raise InputError(f"{content.name}: column {wrong[0] + 1} is no edge, which has two entries")
        raw.u, raw.v = u[np.argsort(v, kind="stable")].reshape(-1, 2).T
    elif height != width:
        cause = f"an adjacency matrix is square, not {height} by {width}: is it truncated?"
        raise InputError(
            f"{content.name}: {cause} If rows and columns are different nodes, give --format incidence"
        )
    elif grid.header and grid.has_row_names:
        raw.v, raw.mirrored = _column_order(row_names, grid.header, content.name)[v], True
    else:
        row_names, raw.mirrored = grid.header or row_names, True
    if len(set(row_names)) < len(row_names):
        raise InputError(f"{content.name}: two rows or two columns have the same name")
    return with_names(raw, row_names, content.name)


def _refuse_doubt(grid: "_Grid", kind: str | None, columns: Array) -> None:
    if kind == "incidence" and (np.bincount(columns, minlength=grid.width) == 2).all():
        cause = (
            "each column of this matrix has two entries. If columns are edges, give --format edge-incidence"
        )
        raise InputError(f"{grid.content.name}: {cause}; if they are nodes, --format incidence")
    if kind == "unknown":
        cause = "a matrix, or edges? Give --format incidence if its rows and columns are different nodes"
        raise InputError(f"{grid.content.name}: {cause}, --format matrix if the same, or --format edges")


def _plain(name: str) -> str:
    """R's read.csv puts an X before a number, and a point for each sign."""
    return re.sub(r"^X(?=\d)|[\W_]", "", name)


def _column_order(row_names: list[str], header: list[str], name: str) -> Array:
    if set(header) == set(row_names):
        position = {text: row for row, text in enumerate(row_names)}
        return np.array([position[text] for text in header])
    if list(map(_plain, header)) == list(map(_plain, row_names)) or _is_counted(header):
        return np.arange(len(header))
    raise InputError(f"{name}: the rows and columns of this matrix have other names; see --format incidence")


def _is_counted(texts: list[str]) -> bool:
    """As are the names that pandas and R make up."""
    numbers = [text.lstrip("VX") for text in texts]
    return any(numbers == list(map(str, range(start, start + len(texts)))) for start in (0, 1))


def _value(text: str) -> float | None:
    with suppress(ValueError):
        return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else _WORDS.get(text.lower())
    return None


@dataclass
class _Grid:
    content: Content
    options: ReadOptions
    dialect: Dialect
    start: int
    top: list[list[str]]
    """The first rows under the header."""
    header: list[str] | None
    has_row_names: bool
    width: int

    @classmethod
    def of(cls, content: Content, options: ReadOptions) -> "_Grid":
        data, announced = content.data, announced_delimiter(content.data)
        start = start_of_line(data, max(options.skip_lines, bool(announced)) + 1)
        dialect, sample = Dialect(markers=comment_markers(options)), list[Row]()
        for delimiter in [given] if (given := options.delimiter or announced) else [*DELIMITERS, BLANKS]:
            dialect = replace(dialect, delimiter=delimiter)
            sample = list(islice(rows(data, content.name, dialect, start), _SAMPLE_ROWS))
            if 2 * sum(len(fields) > 1 for _, fields in sample) > len(sample):
                break
        widest = max((len(fields) for _, fields in sample), default=0)
        sample = list(dropwhile(lambda row: len(row[1]) < widest - 1 and _value(row[1][-1]) is None, sample))
        if len(sample) < 2:
            raise InputError(f"{content.name}: there is no matrix in it")
        first, rest = sample[0][1], [fields for _, fields in sample[1:]]
        has_header = options.header
        names_corner = (
            _value(first[0]) is None and _value(rest[0][0]) is not None and None not in map(_value, first[1:])
        )
        if has_header is None:
            has_corner = (
                names_corner or first[0] == "" or all(len(fields) == len(first) + 1 for fields in rest)
            )
            has_header = (
                has_corner or None in map(_value, first[1:]) or (len(first) > 3 and _is_counted(first))
            )
        top = rest if has_header else [first, *rest]
        has_row_names = any(_value(fields[0]) is None for fields in top)
        if has_header:
            repeats_header = [fields[0] for fields in top] == first[1 : len(top) + 1]
            has_row_names |= names_corner or first[0] == "" or len(first) < widest or repeats_header
        header = first[has_row_names and len(first) == widest :] if has_header else None
        start = start_of_line(data, sample[bool(has_header)][0])
        return cls(content, options, dialect, start, top, header, has_row_names, widest - has_row_names)

    def kind(self) -> str | None:
        """The format that its first rows suggest, or unknown; None if it may well be a table of edges."""
        cells = [[_value(text) for text in fields[self.has_row_names :]] for fields in self.top]
        uneven = self.dialect.delimiter == BLANKS and any(len(row) != self.width for row in cells)
        if len(cells) < 3 or uneven or any(None in row for row in cells):
            return None
        values = np.array([row + [0.0] * (self.width - len(row)) for row in cells], float)
        firsts = [fields[0] for fields in self.top]
        if self.has_row_names and len(set(firsts)) < len(firsts):
            return None
        corner = np.nan_to_num(values[: self.width, : len(values)])
        is_binary, diagonal = bool(np.isin(values, (0, 1)).all()), set(corner.diagonal())
        is_symmetric = np.array_equal(corner, corner.T) and (len(diagonal) == 1 or self.width > 4)
        is_triangle = self.width > 3 and not (np.triu(corner, 1).any() and np.tril(corner, -1).any())
        is_clear = is_symmetric or is_triangle or (diagonal == {0} and (is_binary or self.width > 3))
        is_sparse = is_binary or (4 * (values == 0).sum() >= values.size and (values[:, :2] == 0).sum() > 1)
        if self.header and self.has_row_names:
            if set(map(_plain, firsts)) <= set(map(_plain, self.header)) and not _is_counted(self.header):
                return "matrix"
            if is_clear and _is_counted(self.header) and self._is_square():
                return "matrix"
        if self.header and names.ends(self.header, sure=True):
            return None
        if self.header and self.has_row_names:
            if _is_counted(self.header) and (is_sparse or self.width > 4) and self._is_square():
                return "unknown"
            return "incidence" if is_sparse and (is_binary or not _is_counted(firsts)) else None
        if (is_clear or self.width > 5) and self._is_square():
            return "matrix" if is_clear or self.header else "unknown"
        return "unknown" if is_binary or (is_sparse and self.width > 4 and values[:, 0].min() == 0) else None

    def _rows(self) -> Iterator[Row]:
        return rows(self.content.data, self.content.name, self.dialect, self.start)

    def _is_square(self) -> bool:
        return sum(1 for _ in islice(self._rows(), self.width + 1)) == self.width

    def entries(self) -> tuple[list[str], Array, Array, Array]:
        """The rows' names, and the row, column and value of what is not 0."""
        row_names, columns, values = list[str](), [], []
        for line, fields in self._rows():
            cells = self._cells(fields[self.has_row_names :], line, len(row_names))
            row_names.append(fields[0] if self.has_row_names else str(len(row_names)))
            columns.append(np.flatnonzero(cells))
            values.append(cells[columns[-1]])
        u = np.repeat(np.arange(len(columns)), list(map(len, columns)))
        return row_names, u, np.concatenate(columns), np.concatenate(values)

    def _cells(self, texts: list[str], line: int, row: int) -> Array:
        name = self.content.name
        if len(texts) > self.width or (len(texts) < self.width and self.dialect.delimiter == BLANKS):
            raise mistake(
                name, line, f"this row has {len(texts)} entries, and the matrix {self.width} columns"
            )
        try:
            cells = np.array(texts, np.float64)
        except ValueError:
            if None in (parsed := list(map(_value, texts))):
                raise mistake(name, line, f"{shown(texts[parsed.index(None)])} is not a number") from None
            cells = np.array(parsed, np.float64)
        if row < len(cells) and np.isnan(cells[row]):
            cells[row] = 0  # the diagonal is often left open
        signed = self.options.format == "edge-incidence" or self.options.weight == "none"
        for at in np.flatnonzero(~np.isfinite(cells) | ((cells < 0) & (not signed)))[:1]:
            raise mistake(name, line, bad_entry(shown(texts[at])))
        return cells
