"""Parquet: a table of edges or of nodes, in one file or in parts."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from commbench.errors import InputError, LimitError
from commbench.formats.archives import expansion_limit
from commbench.formats.assembly import RawGraph
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.objects import from_columns
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.tables.typed import read_edges


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    table = _whole_table(content)
    return read_edges(table.column_names, table.columns, content.name, options)


def read_communities(content: Content, matcher: Matcher) -> Found:
    table = _whole_table(content)
    try:
        columns = [column.to_pylist() for column in table.columns]
    except (pa.ArrowException, ValueError, OverflowError) as error:
        raise InputError(f"{content.name}: a column cannot be read ({str(error)[:200]!r})") from None
    return from_columns(table.column_names, columns, content.name, matcher)


def _whole_table(content: Content) -> Any:
    tables = []
    for part in content.parts or [content]:
        try:
            tables.append(_table(part.data, part.name))
            names = tables[-1].column_names
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(
                f"{part.name}: truncated or corrupt Parquet ({str(error).strip()[:200]!r})"
            ) from None
        if names != tables[0].column_names:
            raise InputError(f"{part.name}: its columns are not those of the first part")
    try:
        return pa.concat_tables(tables, promote_options="permissive") if content.parts else tables[0]
    except pa.ArrowException:
        raise InputError(f"{content.name}: its parts give a column different types") from None


def _table(data: bytes, name: str) -> Any:
    """Text stays dictionary-encoded until its full size is known."""
    limit, metadata = expansion_limit(len(data)), parquet.read_metadata(pa.BufferReader(data))
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    size = sum(max(group.total_byte_size, 4 * group.num_rows * group.num_columns) for group in groups)
    if size <= limit:
        table = parquet.ParquetFile(
            pa.BufferReader(data),
            read_dictionary=range(metadata.num_columns),
            page_checksum_verification=True,
        ).read()
        table.validate(full=True)
        for chunk in (chunk for column in table.columns for chunk in column.chunks):
            if pa.types.is_dictionary(chunk.type):
                size += pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    if size > limit:
        raise LimitError(f"{name}: expands past the limit of {limit:,} bytes")
    return table
