"""The body of a text table as columns.

Blocks of plain text go through Arrow's CSV parser, and any other block through `rows`. A block is plain
if it has nothing that the two treat differently, so both give the same columns.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from commbench.errors import InputError
from commbench.formats.tables.layout import Layout
from commbench.formats.tables.rows import BLANKS, Row, rows
from commbench.formats.tables.values import Column
from commbench.support.text import mistake, shown

BLOCK_BYTES = 8 << 20
_ROWS_PER_CHUNK = 1 << 16


@dataclass
class TextTable:
    data: bytes
    name: str
    layout: Layout
    ragged: bool = False
    """Whether rows may have more or fewer fields than the layout."""
    _blocks: list[tuple[int, int, int]] = field(default_factory=list)
    """Each block's first row, start and end."""

    def columns(self) -> list[Column]:
        chunks: list[list[Any]] = [[] for _ in range(self.layout.width)]
        count = 0
        for start, end in self._spans():
            self._blocks.append((count, start, end))
            plain = self._plain_block(start, end)
            for part in self._any_block(start, end) if plain is None else plain:
                count += len(part[0])
                for column, chunk in zip(chunks, part, strict=True):
                    column.append(chunk)
        return [Column(pa.chunked_array(column, pa.string()), self.error) for column in chunks]

    def error(self, row: int, cause: str) -> InputError:
        first, start, end = self._blocks[bisect_right(self._blocks, row, key=lambda block: block[0]) - 1]
        return mistake(self.name, next(islice(self._rows(start, end), row - first, None))[0], cause)

    def _spans(self) -> Iterator[tuple[int, int]]:
        start, size = self.layout.start, len(self.data)
        # A quoted field may hold a line break, so a file with quotes cannot be cut at any line.
        step = size if self.data.find(b'"', start) >= 0 else BLOCK_BYTES
        while start < size:
            end = self.data.find(b"\n", start + step) + 1 or size
            yield start, end
            start = end

    def _plain_block(self, start: int, end: int) -> list[list[Any]] | None:
        dialect, block, header = self.layout.dialect, self.data[start:end], self.layout.header
        special = '"' + "".join(marker[0] for marker in dialect.markers if len(marker) == 1)
        plain = bytes(set(range(33, 127)) - set(special.encode())) + b"\n" + dialect.delimiter.encode()
        if block.translate(None, plain) or (b"/" in block and b"\n//" in b"\n" + block):
            return None
        keys = list(map(str, range(self.layout.width)))
        try:
            table = csv.read_csv(
                pa.py_buffer(block),
                csv.ReadOptions(column_names=keys, block_size=dialect.max_line // 2),
                csv.ParseOptions(delimiter=dialect.delimiter, quote_char=False),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(keys, pa.string()),
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if any(column.null_count for column in table.columns):
            return None
        if header and header[0] and pc.any(pc.equal(table[0], header[0])).as_py():
            return None
        return [batch.columns for batch in table.to_batches()]

    def _any_block(self, start: int, end: int) -> Iterator[list[Any]]:
        remaining = self._rows(start, end)
        while batch := [fields for _, fields in islice(remaining, _ROWS_PER_CHUNK)]:
            yield [pa.array(column, pa.string()) for column in zip(*batch, strict=True)]

    def _rows(self, start: int, end: int) -> Iterator[Row]:
        width, header = self.layout.width, self.layout.header
        for line, fields in rows(self.data, self.name, self.layout.dialect, start, end):
            if len(fields) != width:
                fields = self._fitted(line, fields)
            if fields != header:  # files joined end to end repeat it
                yield line, fields

    def _fitted(self, line: int, fields: list[str]) -> list[str]:
        width, delimiter = self.layout.width, self.layout.dialect.delimiter
        if delimiter == "\t" and len(fields) == 1 and len(fields[0].split()) == width:
            return fields[0].split()  # typed with blanks into a file of tabs
        text = shown((" " if delimiter == "\t" else delimiter).join(fields))
        if len(fields) < 2:
            cause = "see --delimiter and --skip-lines or, for lists of neighbours, --format adjlist"
            raise mistake(self.name, line, f"an edge needs two nodes, not {text}; {cause}")
        if self.ragged or (len(fields) < width and delimiter != BLANKS):
            return (fields + [""] * width)[:width]
        raise mistake(
            self.name,
            line,
            f"{text} has {len(fields)} columns, and other rows have {width}. If a line is a node and its "
            "neighbours, give --format adjlist; if columns past the second do not matter, --weight none. "
            "Else quote ids that hold the delimiter, or drop a title with --skip-lines",
        )
