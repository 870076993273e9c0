"""Applying a batch to a graph."""

import numpy as np

from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.graph import Graph
from commbench.incremental.protocol import Batch


def edited(graph: Graph, batch: Batch, ids: Array) -> Graph:
    """The later graph, over `ids` and without truth. In a weighted graph a new edge weighs 1."""
    graph = with_nodes(graph, batch, ids)
    gone, new = (_arcs(edges) for edges in (batch.removed, batch.added))
    dropped, places = arc_positions(graph, gone), arc_positions(graph, new)
    places -= np.searchsorted(dropped, places)
    growth = np.bincount(new[:, 0], minlength=len(ids)) - np.bincount(gone[:, 0], minlength=len(ids))
    return Graph(
        ids=ids,
        name=graph.name,
        indptr=offsets_of(graph.degrees + growth),
        indices=np.insert(np.delete(graph.indices, dropped), places, new[:, 1]),
        weights=np.insert(np.delete(graph.weights, dropped), places, 1) if graph.weighted else graph.weights,
    )


def with_nodes(graph: Graph, batch: Batch, ids: Array) -> Graph:
    """The earlier graph in the indices of the later one."""
    if not len(batch.new_nodes):
        return graph
    moved, degrees = batch.moved(graph.nodes), np.zeros(len(ids), np.int64)
    degrees[moved] = graph.degrees
    indptr, indices = offsets_of(degrees), moved[graph.indices]
    return Graph(ids=ids, name=graph.name, indptr=indptr, indices=indices, weights=graph.weights)


def arc_positions(graph: Graph, arcs: Array) -> Array:
    """For each row (u, v), where v stands or would stand among u's neighbours in `graph.indices`."""
    low, high = graph.indptr[arcs[:, 0]], graph.indptr[arcs[:, 0] + 1]
    while len(unsettled := np.flatnonzero(low < high)):
        middle = (low[unsettled] + high[unsettled]) >> 1
        beyond = graph.indices[middle] < arcs[unsettled, 1]
        low[unsettled[beyond]], high[unsettled[~beyond]] = middle[beyond] + 1, middle[~beyond]
    return low


def has_edges(graph: Graph, edges: Array) -> Array:
    positions = arc_positions(graph, edges)
    found = positions < graph.indptr[edges[:, 0] + 1]
    found[found] = graph.indices[positions[found]] == edges[found, 1]
    return found


def _arcs(edges: Array) -> Array:
    arcs = np.concatenate((edges, edges[:, ::-1]))
    return arcs[np.lexsort(arcs.T[::-1])]
