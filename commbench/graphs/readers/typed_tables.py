"""Edge tables whose columns have types: Parquet files and pandas data frames."""

from typing import Any

import numpy as np
import pyarrow as pa

from commbench.errors import InputError, LimitError
from commbench.graphs.archives import expansion_limit
from commbench.graphs.assembly import RawGraph
from commbench.graphs.options import ReadOptions
from commbench.graphs.readers.roles import EdgeTable
from commbench.graphs.readers.values import Column


def read_parquet(data: bytes, name: str, options: ReadOptions) -> RawGraph:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.py_buffer(data), page_checksum_verification=True)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        size = sum(max(group.total_byte_size, group.num_rows * group.num_columns) for group in groups)
        if size > (limit := expansion_limit(len(data))):
            raise LimitError(f"{name}: expands past the limit of {limit:,} bytes")
        table = file.read()
        table.validate(full=True)
        columns = dict(zip(table.column_names, table.columns, strict=True))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name}: truncated or corrupt Parquet ({str(error).strip()[:200]!r})") from None
    return _read(list(columns), list(columns.values()), name, options)


def read_frame(frame: Any, options: ReadOptions) -> RawGraph:
    columns = [_from_series(series) for _, series in frame.items()]
    named = list(frame.columns) != list(range(len(columns)))
    raw = _read(list(map(str, frame.columns)) if named else None, columns, "edge table", options)
    if not any(pa.types.is_integer(column.type) or pa.types.is_floating(column.type) for column in columns):
        raw.ids = raw.ids.astype(str).astype(object) if raw.ids.dtype != object else raw.ids  # "7" stays text
    return raw


def _from_series(series: Any) -> Any:
    try:
        converted = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # mixed types, or integers past 64 bits
        converted = pa.array(series.astype(str).where(series.notna(), ""))
    return converted if isinstance(converted, pa.ChunkedArray) else pa.chunked_array([converted])


def _read(header: list[str] | None, columns: list[Any], name: str, options: ReadOptions) -> RawGraph:
    def error(row: int, cause: str) -> InputError:
        return InputError(f"{name}, row {row + 1}: {cause}")

    if len(columns) < 2:
        raise InputError(f"{name}: an edge needs two columns of nodes")
    if not len(columns[0]):
        return RawGraph(ids=np.empty(0, np.int64), u=np.empty(0, np.int32), v=np.empty(0, np.int32))
    return EdgeTable(name, [Column(_as_text(column), error) for column in columns], header, options).raw()


def _as_text(column: Any) -> Any:
    """Text loses nothing, since Arrow prints floats exactly, and lets one set of rules serve all tables."""
    try:
        if pa.types.is_floating(column.type):
            column = column.cast(pa.int64())  # pandas makes floats of whole ids beside a missing value
    except pa.ArrowException:
        column = column.cast(pa.float64())
    try:
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # lists, structures and raw bytes
        return pa.chunked_array([pa.repeat("", len(column))])
