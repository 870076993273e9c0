"""Tables whose columns have types, from Parquet or pandas, as the text that all other tables are."""

from typing import Any

import numpy as np
import pyarrow as pa

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.options import ReadOptions
from commbench.formats.tables.roles import EdgeTable
from commbench.formats.tables.values import Column


def read_frame(frame: Any, options: ReadOptions) -> RawGraph:
    columns = [_from_series(series) for _, series in frame.items()]
    named = list(frame.columns) != list(range(len(columns)))
    raw = read_edges(list(map(str, frame.columns)) if named else None, columns, "edge table", options)
    if raw.ids.dtype != object and len(raw.u) and str(raw.ids[raw.u[0]]) in (c[0].as_py() for c in columns):
        raw.ids = raw.ids.astype(str).astype(object)  # "7" comes back as text
    return raw


def _from_series(series: Any) -> Any:
    try:
        converted = pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # mixed types, or integers past 64 bits
        converted = pa.array(series.astype(str).where(series.notna(), ""))
    return converted if isinstance(converted, pa.ChunkedArray) else pa.chunked_array([converted])


def read_edges(header: list[str] | None, columns: list[Any], name: str, options: ReadOptions) -> RawGraph:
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
