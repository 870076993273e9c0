"""A text table of numbers: where its names stand, and what kind of matrix it seems to be."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

import numpy as np

from commbench.errors import InputError
from commbench.formats.content import Content
from commbench.formats.graphs.matrices import bad_entry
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


def plain_name(name: str) -> str:
    """R's read.csv puts an X before a number, and a point for each sign."""
    return re.sub(r"^X(?=\d)|[\W_]", "", name)


def is_counted(texts: list[str]) -> bool:
    """As are the names that pandas and R make up."""
    numbers = [text.lstrip("VX") for text in texts]
    return any(numbers == list(map(str, range(start, start + len(texts)))) for start in (0, 1))


def _value(text: str) -> float | None:
    with suppress(ValueError):
        return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else _WORDS.get(text.lower())
    return None


def _mostly_words(texts: list[str]) -> bool:
    """A few names may look like numbers, and one entry may be spoilt."""
    words = sum(_value(text) is None for text in texts)
    return words > 1 or 2 * words > len(texts) or (words == 1 and len(set(texts)) == len(texts) < 5)


@dataclass
class Grid:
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
    def of(cls, content: Content, options: ReadOptions) -> "Grid":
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
        are_words = _mostly_words(first[1:])
        are_ids = len(set(first)) == len(first) and not any("." in text for text in first[1:])
        is_corner = first[0] == "" or (_value(first[0]) is None and _value(rest[0][0]) is not None)
        names_corner = is_corner and (first[0] == "" if are_words else are_ids)
        if has_header is None:
            lacks_corner = all(len(fields) == len(first) + 1 for fields in rest)
            has_header = are_words or names_corner or lacks_corner or (len(first) > 3 and is_counted(first))
        top = rest if has_header else [first, *rest]
        has_row_names = _mostly_words([fields[0] for fields in top])
        if has_header:
            repeats_header = [fields[0] for fields in top] == first[1 : len(top) + 1]
            repeats_header |= len(top) > 2 and {fields[0] for fields in top} <= set(first[1:])
            has_row_names |= names_corner or first[0] == "" or len(first) < widest or repeats_header
        header = first[has_row_names and len(first) == widest :] if has_header else None
        start = start_of_line(data, sample[bool(has_header)][0])
        return cls(content, options, dialect, start, top, header, has_row_names, widest - has_row_names)

    def kind(self) -> str | None:
        """The format that its first rows suggest, or unknown; None if it may well be a table of edges."""
        cells = [[_value(text) for text in fields[self.has_row_names :]] for fields in self.top]
        uneven = self.dialect.delimiter == BLANKS and any(len(row) != self.width for row in cells)
        # A matrix with a stray word is still one, and is refused for that word.
        if len(cells) < 3 or uneven or sum(row.count(None) for row in cells) > len(cells) * self.width // 20:
            return None
        values = np.array([row + [0.0] * (self.width - len(row)) for row in cells], float)
        firsts = [fields[0] for fields in self.top]
        if self.has_row_names and len(set(firsts)) < len(firsts):
            return None
        corner = values[: self.width, : len(values)]
        corner = np.nan_to_num(np.where(np.isnan(corner), corner.T, corner))
        is_binary, diagonal = bool(np.isin(values, (0, 1)).all()), set(corner.diagonal())
        is_symmetric = np.array_equal(corner, corner.T) and (len(diagonal) == 1 or self.width > 4)
        is_triangle = self.width > 3 and not (np.triu(corner, 1).any() and np.tril(corner, -1).any())
        is_clear = is_symmetric or is_triangle or (diagonal == {0} and (is_binary or self.width > 3))
        is_sparse = is_binary or (4 * (values == 0).sum() >= values.size and (values[:, :2] == 0).sum() > 1)
        if self.header and self.has_row_names:
            if set(map(plain_name, firsts)) <= set(map(plain_name, self.header)) and not is_counted(
                self.header
            ):
                return "matrix"
            if is_clear and is_counted(self.header) and self._is_square():
                return "matrix"
        if self.header and names.ends(self.header, sure=True):
            return None
        if self.header and self.has_row_names:
            if is_counted(self.header) and (is_sparse or self.width > 4) and self._is_square():
                return "unknown"
            return "incidence" if is_sparse and (is_binary or not is_counted(firsts)) else None
        if (is_clear or self.width > 5) and self._is_square():
            return "matrix" if is_clear or self.header else "unknown"
        return "unknown" if is_binary or (is_sparse and self.width > 4 and values[:, 0].min() == 0) else None

    def _rows(self) -> Iterator[Row]:
        return rows(self.content.data, self.content.name, self.dialect, self.start)

    def _is_square(self) -> bool:
        return sum(1 for _ in islice(self._rows(), self.width + 1)) == self.width

    def entries(self, is_square: bool) -> tuple[list[str], Array, Array, Array]:
        """The rows' names, and the row, column and value of what is not 0."""
        row_names, columns, values = list[str](), [], []
        for line, fields in self._rows():
            cells = self._cells(fields[self.has_row_names :], line, len(row_names) if is_square else None)
            row_names.append(fields[0] if self.has_row_names else str(len(row_names)))
            columns.append(np.flatnonzero(cells))
            values.append(cells[columns[-1]])
        u = np.repeat(np.arange(len(columns)), list(map(len, columns)))
        return row_names, u, np.concatenate(columns), np.concatenate(values)

    def _cells(self, texts: list[str], line: int, row: int | None) -> Array:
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
        if row is not None and row < len(cells) and np.isnan(cells[row]):
            cells[row] = 0  # the diagonal is often left open
        signed = self.options.format == "edge-incidence" or self.options.weight == "none"
        for at in np.flatnonzero(~np.isfinite(cells) | ((cells < 0) & (not signed)))[:1]:
            raise mistake(name, line, bad_entry(shown(texts[at])))
        return cells
