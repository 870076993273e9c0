"""Updates for k=3, where an edge lies in at most one community and so can carry its label."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from commbench.engines.local import local_engine
from commbench.graphs.arrays import Array, row_of_each, sorted_unique
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.incremental.protocol import Batch, Tracker

from ..._forward import send_forward_rows
from ..._union_find import flatten
from ..triangles import find_fans
from .ledger import Edit, Ledger
from .rows import LOW, NO_KEYS, UNTAGGED, Rows, keys_of
from .splitting import cut_edges
from .tagged_edges import hold, join_triangles

# Past this many steps an arc, searching for splits costs more than labelling every edge again.
_STEPS_PER_ARC = 4
_LEAST_STEPS = 10_000


class TriangleTracker(Tracker):
    """A node keeps its *row* for good; its *index* moves up when a new id sorts before it."""

    def __init__(self, graph: Graph, labels: Array, ledger: Ledger) -> None:
        self._edges = Rows(graph.indptr, graph.indices, labels)
        self._ledger = ledger
        self._roots = np.arange(ledger.count, dtype=np.int32)
        self._index_of_row = self._row_of_index = np.arange(graph.nodes, dtype=np.int32)

    @classmethod
    def start(cls, graph: Graph) -> Self:
        labels, count, memberships = _label_arcs(graph)
        return cls(graph, labels, Ledger.of_memberships(graph.nodes, count, memberships))

    @classmethod
    def resume(cls, graph: Graph, arrays: Mapping[str, Array]) -> Self:
        return cls(graph, arrays["labels"], Ledger.of_arrays(graph.nodes, arrays))

    def arrays(self) -> dict[str, Array]:
        arrays, numbers = self._ledger.arrays()
        indptr, rows, tags = self._edges.packed(self._row_of_index.astype(np.int64))
        order = np.argsort(keys_of(row_of_each(indptr), self._index_of_row[rows]), kind="stable")
        return arrays | {"labels": _relabelled(tags[order], numbers[self._roots])}

    def communities(self) -> Communities:
        return self._ledger.communities()

    def apply(self, batch: Batch) -> dict[str, int]:
        if len(batch.new_nodes):
            self._add_nodes(batch)
        sides = np.empty(2 * self._edges.count + 2, np.int64)
        lost, kept, inherited = self._remove(self._row_of_index[batch.removed], sides)
        gained = self._add(self._row_of_index[batch.added], sides)
        return self._ledger.apply(Edit(self._roots, lost, np.concatenate((kept, gained)), inherited))

    def _add_nodes(self, batch: Batch) -> None:
        known, new = self._edges.count, batch.new_nodes
        moved = batch.moved(known)
        self._edges.grow_to(known + len(new))
        self._ledger.renumber(self._edges.count, moved)
        self._index_of_row = np.append(moved.take(self._index_of_row), new)
        rows = np.arange(known, self._edges.count)
        self._row_of_index = np.insert(self._row_of_index, new - np.arange(len(new)), rows)

    def _add(self, edges: Array, sides: Array) -> Array:
        """The memberships gained."""
        self._edges.edit(_arcs(edges), NO_KEYS)
        known = len(self._roots)
        self._add_labels(len(edges))
        gained, count = join_triangles(self._edges.pool, edges, self._roots, known, sides)
        self._roots = flatten(self._roots[:count])
        return self._memberships(gained >> 32, gained & LOW)

    def _remove(self, edges: Array, sides: Array) -> tuple[Array, Array, Array]:
        """The memberships lost, those of the pieces that split off, and the pieces' ancestry."""
        if not len(edges):
            return NO_KEYS, NO_KEYS, NO_KEYS
        known, arcs = len(self._roots), self._edges.used
        steps = _STEPS_PER_ARC * arcs + _LEAST_STEPS
        claims, origins, whole = cut_edges(self._edges.pool, edges, self._roots, arcs, steps, sides)
        self._edges.edit(NO_KEYS, _arcs(edges))
        origins = np.append(self._roots, origins)
        if not whole:
            return self._label_again(origins)
        self._add_labels(len(origins) - known)
        claims = sorted_unique(claims)
        held = hold(self._edges.pool, self._roots, claims)
        memberships, labels = self._memberships(claims & LOW, claims >> 32), claims & LOW
        new = held & (labels >= known)
        return memberships[~held], memberships[new], keys_of(origins[labels[new]], labels[new])

    def _label_again(self, origins: Array) -> tuple[Array, Array, Array]:
        """As `_remove`, with every community a new piece of the one that `origins` gives for its tags."""
        known, rows = len(self._roots), np.arange(self._edges.count)
        indptr, neighbours, tags = self._edges.packed(rows)
        graph = Graph(ids=rows, indptr=indptr, indices=neighbours, weights=np.empty(0))
        labels, count, memberships = _label_arcs(graph)
        self._add_labels(count)
        labels = _relabelled(labels, self._roots[known:])
        self._edges = Rows(indptr, neighbours, labels)
        return (
            self._ledger.memberships(np.arange(known)),
            self._memberships(known + (memberships >> 32), memberships & LOW),
            keys_of(origins[tags[labels >= 0]], labels[labels >= 0]),
        )

    def _add_labels(self, count: int) -> None:
        known = len(self._roots)
        self._roots = np.append(self._roots, np.arange(known, known + count, dtype=np.int32))

    def _memberships(self, labels: Array, rows: Array) -> Array:
        return keys_of(labels, self._index_of_row[rows])


def _label_arcs(graph: Graph) -> tuple[Array, int, Array]:
    """Each arc's label, the number of labels, and keys (label, node)."""
    with local_engine(1) as engine:
        whole = engine.load(graph)
        (fans,) = engine.collect(find_fans, whole.blocks, send_forward_rows(whole))
    labels = _relabelled(fans.of_edges, fans.fragments)
    return labels, fans.fragment_count, keys_of(fans.fragments, fans.nodes)


def _relabelled(tags: Array, labels: Array) -> Array:
    return np.append(labels, np.int32(UNTAGGED))[tags]  # an UNTAGGED index picks the last


def _arcs(edges: Array) -> Array:
    return np.sort(keys_of(edges, edges[:, ::-1]), axis=None)
