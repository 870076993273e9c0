"""From edges as a file lists them to a simple undirected graph, with notes on what that changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, sorted_unique
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import shown


@dataclass(kw_only=True)
class RawGraph:
    """What a reader found: edges in file order, loops and repeats included."""

    ids: Array
    """Sorted and distinct."""
    u: Array
    v: Array
    weights: Array | None = None
    times: Callable[[], Array] | None = None
    """Parses the times, which only a replay needs."""
    labels: list[tuple[int, str]] | None = None
    """(node index, label) pairs from the truth attribute."""
    node_attributes: Sequence[str] = ()
    listed: Array | None = None
    """The node indices in the order in which the file declares them, if it does."""
    mirrored: bool = False
    """Whether the format may list each edge from both ends, as a matrix does. That is no repeat."""
    notes: dict[str, Any] = field(default_factory=dict)


def sorted_ids(texts: Sequence[str], where: str) -> tuple[Array, Array]:
    """Distinct ids in order, as integers if all are, and the new position of each."""
    if all(map(is_integer_id, texts)):
        ids = np.array(list(map(int, texts)), np.int64)
        order = np.argsort(ids)
    else:
        for text in texts:
            if not text or "\n" in text or "\r" in text or "\0" in text:
                raise InputError(f"{where}: the node id {shown(text)} is empty or has a line break")
        ids = np.array(texts, object)
        order = np.array(sorted(range(len(texts)), key=texts.__getitem__), np.int64)
    positions = np.empty(len(ids), np.int32)
    positions[order] = np.arange(len(ids))
    return ids[order], positions


def with_names(raw: RawGraph, names: Sequence[str], where: str) -> RawGraph:
    """A graph whose nodes stand in the file's order, with these ids in place of their numbers."""
    ids, positions = sorted_ids(names, where)
    labels = raw.labels and [(int(positions[node]), label) for node, label in raw.labels]
    return replace(raw, ids=ids, u=positions[raw.u], v=positions[raw.v], labels=labels, listed=positions)


def index_integers(u: Array, v: Array) -> tuple[Array, Array, Array]:
    """The distinct ids of two int64 columns, and both columns as indices into them."""
    if len(u) and min(u.min(), v.min()) >= 0 and (top := max(u.max(), v.max())) < 8 * len(u):
        present = np.zeros(top + 1, bool)
        present[u] = present[v] = True
        index = np.cumsum(present, dtype=np.int32) - 1
        return np.flatnonzero(present), index[u], index[v]
    ids, indices = np.unique(np.concatenate((u, v)), return_inverse=True)
    return ids, indices[: len(u)].astype(np.int32), indices[len(u) :].astype(np.int32)


def assemble(raw: RawGraph, name: str, *, summed: bool = False) -> Graph:
    u, v, weights = _summed(raw, name) if summed else (raw.u, raw.v, raw.weights)
    weights = None if weights is None or (weights == 1).all() else weights
    graph = Graph.from_edges(raw.ids, u, v, weights, name)
    proper = raw.u != raw.v
    listed = arcs = int(proper.sum())
    if listed > graph.edges:
        arcs = len(sorted_unique((raw.u.astype(np.int64) << 32 | raw.v)[proper]))
    notes = raw.notes | {
        "directions_merged": arcs - graph.edges,
        "repeats_dropped": listed - arcs,
        "loops_dropped": len(proper) - listed,
        "isolated_nodes": int((graph.degrees == 0).sum()),
    }
    if summed:
        notes["repeats_summed"], notes["repeats_dropped"] = notes["repeats_dropped"], 0
        notes["weight"] = "the rows of each pair" if raw.weights is None else f"{notes['weight']}, summed"
    if weights is None and (summed or raw.weights is not None):
        notes["weight"] = f"{notes['weight']}: all 1, so the graph is unweighted"
    repeats_have_weights = weights is not None and not summed and listed > graph.edges
    if repeats_have_weights and (differing := _differing(raw, proper)):
        notes["weights_differed"] = f"on {differing} edges listed more than once; each keeps its largest"
    if zeros := int((graph.weights == 0).sum()) // 2:
        notes["zero_weights"] = zeros
    graph = replace(graph, notes=notes)
    if raw.labels is None:
        return graph
    members = np.array([node for node, _ in raw.labels], np.int64)
    return with_truth(graph, labelled(graph.nodes, members, [label for _, label in raw.labels]))


def labelled(nodes: int, members: Array, labels: Sequence[str]) -> Communities:
    """The communities of (node index, label) pairs."""
    codes: dict[str, int] = {}
    numbered = np.array([codes.setdefault(label, len(codes)) for label in labels], np.int64)
    return Communities.from_memberships(nodes, numbered, members)


def with_truth(graph: Graph, truth: Communities, **notes: Any) -> Graph:
    coverage = np.count_nonzero(truth.memberships) / max(graph.nodes, 1)
    notes = graph.notes | notes | {"truth_coverage": float(coverage)}
    return replace(graph, truth=truth.of(graph), notes=notes)


def largest_component(graph: Graph) -> Graph:
    """The component with the most nodes; of equals, the one with the first id."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if not graph.nodes:
        return graph
    matrix = csr_array((np.ones(len(graph.indices)), graph.indices, graph.indptr), (graph.nodes,) * 2)
    components = connected_components(matrix, directed=False)[1]
    kept = components == np.bincount(components).argmax()
    index = np.cumsum(kept) - 1
    edges = graph.edge_arrays()
    u, v, weights = (array[kept[edges[0]]] for array in edges)
    part = Graph.from_edges(
        graph.ids[kept], index[u], index[v], weights if graph.weighted else None, graph.name
    )
    dropped = f"dropped {graph.nodes - part.nodes} nodes and {graph.edges - part.edges} edges"
    part = replace(part, notes=graph.notes | {"largest_component": dropped})
    if graph.truth is None:
        return part
    inside = kept[graph.truth.members]
    labels = np.repeat(np.arange(len(graph.truth)), graph.truth.sizes)[inside]
    truth = Communities.from_memberships(part.nodes, labels, index[graph.truth.members[inside]])
    return with_truth(part, truth) if len(truth) else part


def arrival_order(raw: RawGraph) -> tuple[Array, Array]:
    """The distinct edges, each at its first appearance: by time if there is one, then by line."""
    order = np.arange(len(raw.u)) if raw.times is None else np.argsort(raw.times(), kind="stable")
    order = order[(raw.u != raw.v)[order]]
    u, v = raw.u[order], raw.v[order]
    firsts = np.sort(np.unique(_edge_keys(u, v), return_index=True)[1])
    return u[firsts].astype(np.int32), v[firsts].astype(np.int32)


def _edge_keys(u: Array, v: Array) -> Array:
    return np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)


def _summed(raw: RawGraph, name: str) -> tuple[Array, Array, Array]:
    """Each pair once, with the sum of its weights in both directions."""
    proper = raw.u != raw.v
    u, v = raw.u[proper], raw.v[proper]
    weights = np.ones(len(u)) if raw.weights is None else raw.weights[proper]
    keys, pair = np.unique(_edge_keys(u, v), return_inverse=True)
    up, down = (np.bincount(pair[side], weights[side], len(keys)) for side in (u < v, u > v))
    with np.errstate(over="ignore"):
        sums = up if raw.mirrored and np.array_equal(up, down) else up + down
    if not np.isfinite(sums).all():
        raise InputError(f"{name}: the weights of a pair add up to more than the largest number")
    return keys >> 32, keys & 0xFFFFFFFF, sums


def _differing(raw: RawGraph, proper: Array) -> int:
    """How many edges are listed with more than one weight."""
    assert raw.weights is not None
    keys, weights = _edge_keys(raw.u[proper], raw.v[proper]), raw.weights[proper]
    order = np.argsort(keys)
    keys, weights = keys[order], weights[order]
    return len(sorted_unique(keys[1:][(keys[1:] == keys[:-1]) & (weights[1:] != weights[:-1])]))


def bad_weight(value: object) -> str:
    cause = (
        "is missing"
        if value is None or str(value) == ""
        else f"{shown(value)} is not a finite number of 0 or more"
    )
    return f"the weight {cause}; --weight none reads the graph without weights"
