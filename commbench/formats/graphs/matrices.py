"""Graphs from matrices."""

from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.options import ReadOptions


def bad_entry(value: object) -> str:
    return f"the weight {value} is not a finite number of 0 or more; set the entries that are no edge to 0"


def from_adjacency(matrix: Any, name: str, options: ReadOptions, first_id: int = 0) -> RawGraph:
    """From a SciPy sparse matrix, whose nodes count from `first_id`."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{name}: an adjacency matrix is square and real, not {matrix.shape} of {matrix.dtype}"
        )
    entries = matrix.tocoo(copy=True).astype(np.float64)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    ids = np.arange(matrix.shape[0]) + first_id
    raw = RawGraph(ids=ids, u=entries.row, v=entries.col, mirrored=True, notes={"weight": "none"})
    if options.weight != "none":
        raw.weights, raw.notes["weight"] = entries.data, "the entries"
        for at in np.flatnonzero(~np.isfinite(entries.data) | (entries.data < 0))[:1]:
            raise InputError(
                f"{name}, entry ({ids[raw.u[at]]}, {ids[raw.v[at]]}): {bad_entry(entries.data[at])}"
            )
    return raw
