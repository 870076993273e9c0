"""From events, which name ids and may repeat or undo each other, to the difference that they make."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from commbench.formats.assembly import sorted_ids
from commbench.formats.events.reading import Events
from commbench.graphs.arrays import Array, row_of_each
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.graphs.nodes import is_integer_id
from commbench.incremental.editing import arc_positions, edited, has_edges, with_nodes
from commbench.incremental.protocol import Batch
from commbench.support.text import mistake


class Resolution(NamedTuple):
    earlier: Graph
    """The given graph, or a copy in another order if the new ids change how ids sort."""
    batch: Batch
    later: Graph
    ignored: int
    """Events that changed nothing at their turn: loops, and edges there already or not there."""
    reweighed: Array
    """int32 rows (u, v): edges of both graphs whose weight differs."""


def resolve(graph: Graph, events: Events, path: Path) -> Resolution:
    _refuse_glued_signs(graph, events, path)
    adds = np.array(events.adds, bool)
    texts = list(dict.fromkeys(events.ends))
    index = dict(zip(texts, graph.indices_of(texts).tolist(), strict=True))
    named = (node for end, node in enumerate(events.ends) if index[node] < 0 and events.adds[end >> 1])
    new = list(dict.fromkeys(named))
    index |= {node: graph.nodes + place for place, node in enumerate(new)}
    ids, positions = _merged_ids(graph, new, path)
    ends = np.append(positions, np.int32(-1))[np.array([index[node] for node in events.ends], np.int64)]
    ends = np.sort(ends.reshape(-1, 2), axis=1)

    earlier = _in_order(graph, positions[: graph.nodes])
    batch = Batch(np.sort(positions[graph.nodes :]), ends[:0], ends[:0])
    widened = with_nodes(earlier, batch, ids)
    lasts, existed, effective = _replay(widened, ends, adds)
    batch = batch._replace(
        added=ends[lasts[adds[lasts] & ~existed]], removed=ends[lasts[~adds[lasts] & existed]]
    )
    later = edited(widened, batch._replace(new_nodes=batch.new_nodes[:0]), ids)
    later = _with_truth(_weighed(later, ends, events, lasts[adds[lasts]]), graph.truth, positions)
    lasting = ends[lasts[adds[lasts] & existed]]
    reweighed = lasting[_weights_of(widened, lasting) != _weights_of(later, lasting)]
    return Resolution(earlier, batch, later, len(adds) - effective, reweighed)


def _refuse_glued_signs(graph: Graph, events: Events, path: Path) -> None:
    """`-1 2` adds a node called -1, unless it could as well remove the edge 1 2."""
    texts = [text for at in events.glued for text in (events.ends[2 * at][1:], events.ends[2 * at + 1])]
    edges = graph.indices_of(texts).reshape(-1, 2)
    known = np.flatnonzero((edges >= 0).all(axis=1))
    for place in known[has_edges(graph, edges[known])][:1]:
        u, v = texts[2 * place : 2 * place + 2]
        cause = f"write `- {u} {v}` to remove that edge, or `+ -{u} {v}` to add a node called -{u}"
        raise mistake(path, list(events.glued.values())[place], cause)


def _merged_ids(graph: Graph, new: list[str], path: Path) -> tuple[Array, Array]:
    """All ids in order, and the positions there of the old ones and then of the new ones."""
    if not new:
        return graph.ids, np.arange(graph.nodes, dtype=np.int32)
    if graph.ids.dtype == object or not all(map(is_integer_id, new)):
        return sorted_ids([*map(str, graph.ids.tolist()), *new], str(path))
    ids = np.append(graph.ids, np.array(list(map(int, new)), np.int64))
    order, positions = np.argsort(ids, kind="stable"), np.empty(len(ids), np.int32)
    positions[order] = np.arange(len(ids))
    return ids[order], positions


def _in_order(graph: Graph, positions: Array) -> Graph:
    """A batch cannot reorder nodes, as the first text id among integers does."""
    if (np.diff(positions) > 0).all():
        return graph
    ranks, (u, v, weights) = np.argsort(np.argsort(positions)), graph.edge_arrays()
    weighed = weights if graph.weighted else None
    return Graph.from_edges(np.arange(graph.nodes), ranks[u], ranks[v], weighed, graph.name)


def _replay(graph: Graph, ends: Array, adds: Array) -> tuple[Array, Array, int]:
    """The last event of each edge, whether `graph` has that edge, and how many events had an effect."""
    proper = np.flatnonzero((ends[:, 0] >= 0) & (ends[:, 0] != ends[:, 1]))
    keys = ends[proper, 0].astype(np.int64) << 32 | ends[proper, 1]
    order = np.argsort(keys, kind="stable")
    keys, events = keys[order], proper[order]
    first, last = np.diff(keys, prepend=-1) != 0, np.diff(keys, append=-1) != 0
    there = np.roll(adds[events], 1)
    there[first] = has_edges(graph, ends[events[first]])
    return events[last], there[first], int(np.count_nonzero(there != adds[events]))


def _weighed(graph: Graph, ends: Array, events: Events, additions: Array) -> Graph:
    """Set the weights that `additions` state."""
    stated = np.array([event for event in additions.tolist() if event in events.weights], np.int64)
    values = np.array([events.weights[event] for event in stated.tolist()])
    if not graph.weighted and (values == 1).all():
        return graph
    weights = graph.weights if graph.weighted else np.ones(len(graph.indices))
    for arcs in (ends[stated], ends[stated, ::-1]):
        weights[arc_positions(graph, arcs)] = values
    return replace(graph, weights=weights)


def _weights_of(graph: Graph, edges: Array) -> Array:
    return graph.weights[arc_positions(graph, edges)] if graph.weighted else np.ones(len(edges))


def _with_truth(graph: Graph, truth: Communities | None, positions: Array) -> Graph:
    if truth is None:
        return graph
    moved = Communities.from_memberships(graph.nodes, row_of_each(truth.indptr), positions[truth.members])
    return replace(graph, truth=moved.of(graph))
