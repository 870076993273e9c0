"""Graphs that other libraries hold in memory."""

import sys
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph, bad_weight
from commbench.formats.graphs.records import Records
from commbench.formats.options import ReadOptions


def read_object(source: Any, options: ReadOptions) -> RawGraph:
    # A library that was never imported cannot have made the object.
    if (networkx := sys.modules.get("networkx")) and isinstance(source, networkx.Graph):
        return _from_networkx(source, options)
    if (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame):
        from commbench.formats.graphs.typed_tables import read_frame

        return read_frame(source, options)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        return _from_matrix(source, options)
    raise InputError(
        f"cannot read a graph from a {type(source).__name__}: give a name, path, URL, "
        "networkx graph, pandas edge table or SciPy sparse matrix"
    )


def builtin(name: str) -> Any:
    import networkx

    if name == "lesmis":
        return networkx.les_miserables_graph()
    karate = networkx.karate_club_graph()
    # The papers score against the factions. Node 8 sided with the officers, yet joined the other club.
    factions = dict(karate.nodes(data="club")) | {8: "Officer"}
    networkx.set_node_attributes(karate, factions, "faction")
    return karate


def _from_networkx(source: Any, options: ReadOptions) -> RawGraph:
    records = Records("networkx graph", options)
    keys = {node: str(node) for node in source}
    originals = {key: node for node, key in keys.items()}
    for node, attributes in source.nodes(data=True):
        if originals[keys[node]] is not node:
            raise records.error(0, f"the nodes {node!r} and {originals[keys[node]]!r} would print alike")
        records.add_node(keys[node], {str(key): value for key, value in attributes.items()}, 0)
    records.edges = [
        (keys[u], keys[v], {str(key): value for key, value in attributes.items()}, 0)
        for u, v, attributes in source.edges(data=True)
    ]
    raw = records.raw()
    plain = raw.ids.dtype != object and all(isinstance(node, int | np.integer) for node in source)
    if not plain and raw.notes.pop("node_ids") == "id":
        raw.ids = np.fromiter((originals[str(key)] for key in raw.ids.tolist()), object, len(raw.ids))
    return raw


def _from_matrix(matrix: Any, options: ReadOptions) -> RawGraph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        raise InputError(f"an adjacency matrix is square and real, not {matrix.shape} of {matrix.dtype}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    raw = RawGraph(ids=np.arange(matrix.shape[0]), u=entries.row, v=entries.col, notes={"weight": "none"})
    if options.weight != "none":
        raw.weights, raw.notes["weight"] = entries.data.astype(np.float64), "the entries"
        for row in np.flatnonzero(~np.isfinite(raw.weights) | (raw.weights < 0))[:1]:
            raise InputError(f"matrix entry ({raw.u[row]}, {raw.v[row]}): {bad_weight(raw.weights[row])}")
    return raw
