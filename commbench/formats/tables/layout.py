"""Working out from the top of an edge list what separates its columns and where its edges begin."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from commbench.errors import InputError, LimitError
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
    split_line,
)
from commbench.support.text import mistake, shown, start_of_line

MAX_ROW_LENGTH = 1 << 20
MAX_COLUMNS = 1000
MAX_TITLE_ROWS = 20
MAX_PREAMBLE_BYTES = 1 << 20

_SAMPLE_ROWS = 200
_JOINED_NUMBERS = re.compile(r"-?\d+[\s;,|]+-?\d[\d\s;,|.-]*|-?\d+,\d+,.*")
_NOT_AVAILABLE = {"na", "n/a", "nan", "null", "none", "nil", "true", "false", "inf"}


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    start: int
    """The offset of the first edge."""
    width: int
    header: list[str] | None = None
    title: str = ""


def find_layout(data: bytes, name: str, options: ReadOptions, dialect: Dialect | None = None) -> Layout:
    announced = announced_delimiter(data)
    start = start_of_line(data, max(options.skip_lines, bool(announced)) + 1)
    dialect = dialect or Dialect(markers=comment_markers(options))
    dialect = replace(dialect, max_line=MAX_ROW_LENGTH)
    delimiter = options.delimiter or announced or {"tsv": "\t"}.get(options.format or "")
    dialect = replace(dialect, delimiter=delimiter or _delimiter(data, name, dialect, start))
    sample = list(_first_rows(data, name, dialect, start))
    if not sample and len(data) - start > MAX_PREAMBLE_BYTES:
        raise LimitError(
            f"{name}: no edge within the limit of 1 MiB of comments; see --skip-lines, --comments"
        )
    if not sample:
        hint = "; if its ids start with # or %, give --comments none" if data.strip() else ""
        raise InputError(f"{name}: there are no edges in it{hint}")
    for line, fields in sample:
        if len(fields) > MAX_COLUMNS:
            raise LimitError(f"{name}, line {line}: more than the limit of {MAX_COLUMNS} columns")
    by_r = options.header is not False and _has_row_names(data, sample)
    titles, has_header = (0, True) if by_r else _Top(data, name, sample, dialect, options).split()
    body = sample[titles + has_header :]
    if not body:
        raise mistake(name, sample[-1][0], "there are no edges after the header; see --no-header")
    width = len(body[0][1]) if dialect.delimiter == BLANKS else max(len(fields) for _, fields in body)
    start = start_of_line(data, body[0][0])
    header = sample[titles][1] if has_header else None
    if header and len(header) + 1 == width and (by_r or [row[0] for _, row in body[:3]] == ["1", "2", "3"]):
        header = ["", *header]  # R leaves its row names without a heading
    if not header and options.header is None:
        header = _header_in_comment(data[max(start - 4096, 0) : start], dialect, width)
    title = " ".join(filter(None, sample[0][1])) if titles else ""
    return Layout(dialect, start, len(header) if header else _usual_width(body), header, title)


def _has_row_names(data: bytes, sample: list[Row]) -> bool:
    """R's write.table heads every column but the first, which names the rows."""
    (line, header), body = sample[0], [fields for _, fields in sample[1:]]
    if len(header) < 2 or not body or any(len(fields) != len(header) + 1 for fields in body):
        return False
    if len({fields[0] for fields in body}) < len(body) or any(map(NUMBER.fullmatch, header)):
        return False
    quoted = all(data.startswith(b'"', start_of_line(data, at)) for at in (line, sample[1][0]))
    return quoted or all(re.fullmatch(r"(?i)[VX]\d+", name) for name in header)


def _first_rows(data: bytes, name: str, dialect: Dialect, start: int) -> Iterator[Row]:
    end = data.find(b"\n", start + MAX_PREAMBLE_BYTES) + 1 or None
    return islice(rows(data, name, dialect, start, end), _SAMPLE_ROWS)


def _usual_width(body: list[Row]) -> int:
    return Counter(len(fields) for _, fields in body).most_common(1)[0][0]


def _pair(fields: list[str]) -> list[str]:
    return [field for field in fields if field][:2]


def _is_numeric(fields: list[str]) -> bool:
    return len(pair := _pair(fields)) == 2 and all(map(NUMBER.fullmatch, pair))


def _delimiter(data: bytes, name: str, dialect: Dialect, start: int) -> str:
    """The one that splits the most rows, unless it leaves ids that look like several numbers."""
    best, best_score, best_sample = BLANKS, (False, 0), []
    for delimiter in DELIMITERS:
        sample: list[Row] = []
        with suppress(InputError):  # the rows before a mistake still count
            sample.extend(_first_rows(data, name, replace(dialect, delimiter=delimiter), start))
        pairs = [pair for _, fields in sample if len(pair := _pair(fields)) == 2]
        joined = sum(any(map(_JOINED_NUMBERS.fullmatch, pair)) for pair in pairs)
        named = any(names.ends(fields[:MAX_COLUMNS], sure=True) for _, fields in sample[:MAX_TITLE_ROWS])
        plausible = named or (2 * len(pairs) >= len(sample) and 2 * joined <= len(pairs))
        if plausible and (named, len(pairs)) > best_score:
            best, best_score, best_sample = delimiter, (named, len(pairs)), sample
    if best in (",", "|", ";") and all(_fits_blanks_too(fields) for _, fields in best_sample):
        cause = f"blanks or {best!r} could separate the columns; say which with --delimiter"
        raise mistake(name, best_sample[0][0], cause)
    return best


def _fits_blanks_too(fields: list[str]) -> bool:
    """As do `a b 0,5` and `a|1 b|2`."""
    if len(fields) == 2:
        return bool(re.fullmatch(r"\S+ \S+ \d+", fields[0])) and fields[1].isdigit()
    return [field.count(" ") for field in fields] == [0, 1, 0] and not NUMBER.fullmatch(fields[2])


def _header_in_comment(top: bytes, dialect: Dialect, width: int) -> list[str] | None:
    for line in reversed(top.decode(errors="ignore").split("\n")):
        for delimiter in (dialect.delimiter, BLANKS) if line.startswith(dialect.markers) else ():
            fields = split_line(line.lstrip("#%/ "), delimiter) or []
            if len(fields) == width and names.ends(fields) and not any(map(NUMBER.fullmatch, fields)):
                return fields
    return None


@dataclass
class _Top:
    """The first rows of a file. Titles and headers betray themselves: their words never come back as ids."""

    data: bytes
    name: str
    sample: list[Row]
    dialect: Dialect
    options: ReadOptions

    def split(self) -> tuple[int, bool]:
        """How many rows are titles, and whether a header follows them."""
        top = [fields for _, fields in self.sample[: MAX_TITLE_ROWS + 1]]
        if self.options.header is False:
            return 0, False
        for position, fields in enumerate(top):
            if self._is_named(fields) and all(map(self._stands_alone, range(position))):
                return position, True
        first = next((position for position, fields in enumerate(top) if _is_numeric(fields)), 0)
        numeric = first and all(_is_numeric(fields) for _, fields in self.sample[first:])
        if numeric and all(self._is_prose(position, len(top[first])) for position in range(first)):
            has_header = len(top[first - 1]) == len(top[first]) or bool(self.options.header)
            return first - has_header, has_header
        titles = 0
        while titles < len(top) - 1 and len(_pair(top[titles])) == 1 and self._is_prose(titles, 0):
            titles += 1
        return titles, self.options.header or self._is_header(titles)

    def _is_named(self, fields: list[str]) -> bool:
        options = self.options
        given = {options.source_column, options.target_column, options.weight, options.time} - {"none"}
        return bool(names.ends(fields, sure=True)) or any(
            field in given and not field.isdigit() for field in fields
        )

    def _stands_alone(self, position: int) -> bool:
        """Whether neither of a row's first two fields occurs further down."""
        line, fields = self.sample[position]
        start = start_of_line(self.data, line + 1)
        for field in _pair(fields):
            if NUMBER.fullmatch(field) and not _is_numeric(fields):
                continue  # the year in a title may well be an id too
            for match in re.compile(re.escape(field.encode()) + rb'(?![^\s,;|"])').finditer(self.data, start):
                if self.data[match.start() - 1] in b' \t\n,;|"':
                    return False
        return True

    def _is_prose(self, position: int, width: int) -> bool:
        fields = self.sample[position][1]
        id_like = [
            bool(NUMBER.fullmatch(field)) or field.lower() in _NOT_AVAILABLE for field in _pair(fields)
        ]
        return not (any(id_like) if len(fields) == width else all(id_like)) and self._stands_alone(position)

    def _is_header(self, position: int) -> bool:
        (line, first), body = self.sample[position], [fields for _, fields in self.sample[position + 1 :]]
        if not body or len(first) < 2:
            return False
        if first[0] == "" and all(fields[0] for fields in body):
            return True
        if first == list(map(str, range(len(first)))) and self.dialect.delimiter != BLANKS:
            if not any(map(_is_numeric, body)):
                return True
            if len(first) > 2 and all("." in fields[-1] for fields in body):
                raise mistake(
                    self.name, line, "an edge, or pandas' column numbers? Give --header or --no-header"
                )
        if not self._is_prose(position, len(first)):
            return False
        for column in range(2, len(first)):
            if all(len(fields) > column and NUMBER.fullmatch(fields[column]) for fields in body):
                return not NUMBER.fullmatch(first[column])
        ids = [field for fields in body for field in _pair(fields)]
        if {_shape(field) for field in _pair(first)} & set(map(_shape, ids)):
            return False
        if names.ends(first) or all(map(names.sounds_like_header, _pair(first))):
            return True
        if self.dialect.delimiter != BLANKS and len(set(ids)) < len(ids):
            cause = f"{shown(first[0])} and {shown(first[1])} occur nowhere else: column names, or an edge?"
            raise mistake(self.name, line, f"{cause} Give --header or --no-header")
        return False


def _shape(text: str) -> str:
    """Equal for ids of one series, such as n1 and n20, or a and b."""
    return re.sub(r"\d+", "0", text) if len(text) > 1 else ""
