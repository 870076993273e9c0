"""Tasks that parse Arrow batches of edges: two columns of integers or of text, and perhaps one of floats."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from commbench.engines.ingest.parsing import Mistake, Outline, Part
from commbench.errors import InputError
from commbench.formats.assembly import bad_weight, index_integers
from commbench.formats.tables.values import Column, parse_ends
from commbench.graphs.arrays import Array

NAME = "Spark DataFrame"
_PART_ROWS = 1 << 20


def parse_batches(number: int, batches: Iterable[Any]) -> Iterator[Part]:
    """Parts that are large enough to make their lists of ids small beside them."""
    pending: list[Any] = []
    rows = 0
    for batch in batches:
        pending.append(batch)
        rows += len(batch)
        if rows >= _PART_ROWS:
            yield _parsed(number, pa.Table.from_batches(pending))
            pending, rows = [], 0
    if rows:
        yield _parsed(number, pa.Table.from_batches(pending))


def _parsed(number: int, table: Any) -> Part:
    def error(row: int, cause: str) -> InputError:  # a DataFrame's rows have no numbers
        values = ", ".join(repr(column[row].as_py())[:60] for column in table.columns)
        return InputError(f"{NAME}, the row ({values}): {cause}")

    notes: dict[str, str] = {}
    try:
        source, target = table.columns[:2]
        if pa.types.is_integer(source.type) and not source.null_count and not target.null_count:
            ids, u, v = index_integers(_array(source), _array(target))
        else:
            ends = (Column(column.cast(pa.string()).fill_null(""), error) for column in (source, target))
            ids, u, v, notes = parse_ends(next(ends), next(ends), NAME)
        weights = _array(table.column(2)) + 0.0 if table.num_columns > 2 else np.ones(0)  # no -0.0
        for row in np.flatnonzero(~np.isfinite(weights) | (weights < 0))[:1].tolist():
            raise error(row, bad_weight(table.column(2)[row].as_py()))
    except InputError as refusal:
        nothing = np.empty(0, np.int64)
        return Part(Outline(number, 0, Mistake(None, 0, str(refusal)), {}), nothing, nothing, nothing, None)
    weighted = bool((weights != 1).any())
    outline = Outline(number, 0, None, notes, len(u), int((u == v).sum()), weighted)
    return Part(outline, ids, u, v, weights if weighted else None)


def _array(column: Any) -> Array:
    return np.asarray(column.to_numpy())
