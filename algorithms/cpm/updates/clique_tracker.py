"""Updates for any k, on the labelled maximal cliques.

Every clique that appears or goes lies in the *area*: the ends of the changed edges and their common
neighbours. Its cliques are listed again and compared with the *ring*, the other cliques that have
k-1 nodes in it. Only a community that this leaves in doubt is percolated again as a whole.
"""

from collections.abc import Mapping
from typing import Self

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, sorted_unique, take_rows
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.incremental.editing import edited
from commbench.incremental.protocol import Batch, Tracker

from ..._cliques import cliques_among
from ..._union_find import flatten, numbered, unite_all
from ..cliques import Search
from ..overlap import meetings_in, overlapping, ranks_of
from .clique_checks import Family, ancestry, mark_areas, maximal_beyond
from .ledger import Edit, Ledger
from .rows import LOW, keys_of


class CliqueTracker(Tracker):
    def __init__(self, search: Search, graph: Graph, cliques: Family, labels: Array, ledger: Ledger) -> None:
        self._search, self._cliques, self._labels, self._ledger = search, cliques, labels, ledger
        self._graph = Graph(ids=graph.ids, indptr=graph.indptr, indices=graph.indices, weights=np.empty(0))

    @classmethod
    def start(cls, search: Search, graph: Graph) -> Self:
        cliques = _list(search, graph, np.arange(graph.nodes))
        labels, count = numbered(_percolate(search, graph, cliques))
        ledger = Ledger.of_memberships(graph.nodes, count, _memberships(cliques, labels))
        return cls(search, graph, cliques, labels, ledger)

    @classmethod
    def resume(cls, search: Search, graph: Graph, arrays: Mapping[str, Array]) -> Self:
        cliques = Family(arrays["clique_indptr"], arrays["clique_members"])
        return cls(search, graph, cliques, arrays["labels"], Ledger.of_arrays(graph.nodes, arrays))

    def arrays(self) -> dict[str, Array]:
        (arrays, numbers), (indptr, members) = self._ledger.arrays(), self._cliques
        return arrays | {"clique_indptr": indptr, "clique_members": members, "labels": numbers[self._labels]}

    def communities(self) -> Communities:
        return self._ledger.communities()

    def apply(self, batch: Batch) -> dict[str, int]:
        area = self._edit_graph(batch)
        search, graph, cliques, labels = self._search, self._graph, self._cliques, self._labels
        in_area = row_sums(cliques.indptr, area[cliques.members].astype(np.int32))
        stale = in_area == np.diff(cliques.indptr)
        ring = ~stale & (in_area >= search.k - 1)
        fresh = _list(search, graph, np.flatnonzero(area))
        fresh = _chosen(fresh, maximal_beyond(graph.indptr, graph.indices, area, fresh))
        search.check(int((~stale).sum()) + len(fresh.indptr) - 1, -1, graph.degrees)

        roots = _percolate(search, graph, _joined(_chosen(cliques, ring), fresh))
        loose = ~stale & np.isin(labels, self._broken(stale, ring, roots) if len(batch.removed) else [])
        if loose.any():
            ring |= loose
            roots = _percolate(search, graph, _joined(_chosen(cliques, ring), fresh))
        return self._relabel(stale, ring, loose, fresh, roots)

    def _edit_graph(self, batch: Batch) -> Array:
        """Move on to the next graph, and return a mask of the area."""
        earlier, nodes = self._graph, self._graph.nodes + len(batch.new_nodes)
        self._graph = graph = edited(earlier, batch, np.arange(nodes))
        moved = batch.moved(earlier.nodes)
        if len(batch.new_nodes):
            self._cliques = self._cliques._replace(members=moved[self._cliques.members])
            self._ledger.renumber(nodes, moved)
        area = np.zeros(nodes, bool)
        # A common neighbour in the earlier graph alone has lost an edge, so it is an end itself.
        for edges in (batch.added, batch.removed):
            area[edges] = True
            mark_areas(graph.indptr, graph.indices, edges, area)
        return area

    def _broken(self, stale: Array, ring: Array, roots: Array) -> Array:
        """The labels of ring cliques that the stale ones connected and the fresh ones do not."""
        around = _joined(_chosen(self._cliques, ring), _chosen(self._cliques, stale))
        count = np.count_nonzero(ring)
        # A root is the first clique of its part, so in both cases that of a ring clique is in the ring.
        earlier = _percolate(self._search, self._graph, around)[:count]
        return self._labels[ring][roots[:count] != roots[earlier]]

    def _relabel(
        self, stale: Array, ring: Array, loose: Array, fresh: Family, roots: Array
    ) -> dict[str, int]:
        """Label the parts that `roots` gives for ring and fresh cliques. The `loose` lose their labels."""
        cliques, labels, known = self._cliques, self._labels.copy(), self._ledger.count
        parts, count = numbered(roots)
        ring_parts, fresh_parts = np.split(parts + np.int32(known), [np.count_nonzero(ring)])
        ends_in = np.arange(known + count, dtype=np.int32)
        unite_all(ends_in, labels[ring & ~loose], ring_parts[~loose[ring]])
        flatten(ends_in)
        labels[loose] = ring_parts[loose[ring]]

        doubted = sorted_unique(_memberships(_chosen(cliques, stale | loose), self._labels[stale | loose]))
        lost = np.setdiff1d(doubted, self._upheld(doubted, ~(stale | loose)), assume_unique=True)
        gained = _memberships(_joined(_chosen(cliques, loose), fresh), np.append(labels[loose], fresh_parts))
        inherited = np.append(
            keys_of(self._labels[loose], labels[loose]), self._ancestry(stale, fresh, ends_in[fresh_parts])
        )
        self._cliques = _joined(_chosen(cliques, ~stale), fresh)
        self._labels = ends_in[np.append(labels[~stale], fresh_parts)]
        return self._ledger.apply(Edit(ends_in, lost, gained, inherited))

    def _upheld(self, doubted: Array, lasting: Array) -> Array:
        """The memberships that `lasting` cliques give to the nodes of the `doubted` ones."""
        nodes = np.zeros(self._graph.nodes, bool)
        nodes[doubted & LOW] = True
        positions = np.flatnonzero(nodes[self._cliques.members])
        holders = row_of_each(self._cliques.indptr)[positions]
        memberships = keys_of(self._labels[holders], self._cliques.members[positions])
        return sorted_unique(memberships[lasting[holders]])

    def _ancestry(self, stale: Array, fresh: Family, labels: Array) -> Array:
        olds, nodes = _chosen(self._cliques, stale), self._graph.nodes
        meetings = meetings_in(*olds, 0, nodes)
        holders = Family(offsets_of(np.bincount(olds.members, minlength=nodes)), meetings.astype(np.int32))
        by_label = np.sort(keys_of(labels, np.arange(len(labels))))
        return ancestry(
            olds, self._labels[stale], holders, fresh, by_label, self._search.k, self._ledger.count
        )


def _list(search: Search, graph: Graph, nodes: Array) -> Family:
    indptr, members, stopped_at = cliques_among(graph.indptr, graph.indices, nodes.astype(np.int32), *search)
    search.check(len(indptr) - 1, stopped_at, graph.degrees)
    return Family(indptr, members)


def _percolate(search: Search, graph: Graph, cliques: Family) -> Array:
    meetings, ranks = meetings_in(*cliques, 0, graph.nodes), ranks_of(graph.degrees)
    roots, stopped_at = overlapping(*cliques, meetings, ranks, search.k, search.max_steps)
    search.check(0, stopped_at, graph.degrees)
    return roots


def _chosen(cliques: Family, mask: Array) -> Family:
    indptr, positions = take_rows(cliques.indptr, np.flatnonzero(mask))
    return Family(indptr, cliques.members[positions])


def _joined(first: Family, second: Family) -> Family:
    indptr = np.append(first.indptr, first.indptr[-1] + second.indptr[1:])
    return Family(indptr, np.append(first.members, second.members))


def _memberships(cliques: Family, labels: Array) -> Array:
    return keys_of(labels[row_of_each(cliques.indptr)], cliques.members)
