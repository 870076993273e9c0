"""Graphs that other libraries hold in memory."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph
from commbench.formats.graphs.matrices import from_adjacency
from commbench.formats.graphs.records import Attributes, Records
from commbench.formats.options import ReadOptions


def is_instance(value: Any, library: str, kind: str) -> bool:
    """A library that was never imported cannot have made the value."""
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def read_object(source: Any, options: ReadOptions) -> RawGraph:
    if is_instance(source, "networkx", "Graph"):
        return _from_nodes("networkx graph", source.nodes(data=True), source.edges(data=True), options)
    if is_instance(source, "igraph", "Graph"):
        return _from_igraph(source, options)
    if is_instance(source, "pandas", "DataFrame"):
        from commbench.formats.tables.typed import read_frame

        return read_frame(source, options)
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        return from_adjacency(source, "matrix", options)
    raise InputError(
        f"cannot read a graph from a {type(source).__module__.partition('.')[0]} {type(source).__name__}: "
        "give a name, path, URL, networkx or igraph graph, pandas edge table or SciPy sparse matrix"
    )


def igraph_ids(graph: Any, options: ReadOptions) -> tuple[list[Any], str | None]:
    """The id of each vertex and the attribute that holds it; without one, the vertices' numbers."""
    attributes = graph.vs.attributes()
    usual = [name for name in (options.id_attribute, "name", "_nx_name", "id") if name in attributes]
    if not usual or (options.id_attribute == "id" and "id" not in attributes):
        return list(range(graph.vcount())), None
    ids = [
        int(node) if isinstance(node, float) and node.is_integer() else node for node in graph.vs[usual[0]]
    ]
    if None in ids or len(set(map(str, ids))) < len(ids):
        raise InputError(f"igraph graph: not every vertex has a {usual[0]} of its own")
    return ids, usual[0]


def builtin(name: str) -> Any:
    import networkx

    if name == "lesmis":
        return networkx.les_miserables_graph()
    karate = networkx.karate_club_graph()
    # The papers score against the factions. Node 8 sided with the officers, yet joined the other club.
    factions = dict(karate.nodes(data="club")) | {8: "Officer"}
    networkx.set_node_attributes(karate, factions, "faction")
    return karate


def _from_igraph(source: Any, options: ReadOptions) -> RawGraph:
    def given(item: Any) -> Attributes:
        return {key: value for key, value in item.attributes().items() if value is not None}

    ids, attribute = igraph_ids(source, options)
    if options.id_attribute not in (None, "id", attribute):
        raise InputError(
            f"igraph graph: {unknown_name('attribute', options.id_attribute, source.vs.attributes())}"
        )
    nodes = list(zip(ids, map(given, source.vs), strict=True))
    edges = ((ids[edge.source], ids[edge.target], given(edge)) for edge in source.es)
    raw = _from_nodes("igraph graph", nodes, edges, options.model_copy(update={"id_attribute": None}))
    raw.notes["node_ids"] = attribute or "the vertices' numbers"
    return raw


def _from_nodes(name: str, nodes: Iterable[Any], edges: Iterable[Any], options: ReadOptions) -> RawGraph:
    records, originals = Records(name, options), dict[str, Any]()
    keys = {}
    for node, attributes in nodes:
        if originals.setdefault(key := str(node), node) is not node:
            raise records.error(0, f"the nodes {node!r} and {originals[key]!r} would print alike")
        keys[node] = key
        records.add_node(key, {str(key): value for key, value in attributes.items()}, 0)
    records.edges = [
        (keys[u], keys[v], {str(key): value for key, value in attributes.items()}, 0)
        for u, v, attributes in edges
    ]
    raw = records.raw()
    raw.listed = None  # in memory, nodes are matched by id alone
    plain = raw.ids.dtype != object and all(isinstance(node, int | np.integer) for node in keys)
    if not plain and raw.notes.pop("node_ids") == "id":
        raw.ids = np.fromiter((originals[str(key)] for key in raw.ids.tolist()), object, len(raw.ids))
    return raw
