"""Scores that need no reference."""

from functools import cached_property

import numpy as np

from commbench.graphs.arrays import Array, row_sums
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.jit import kernel
from commbench.metrics.agreement import partition_labels
from commbench.metrics.metric import Undefined
from commbench.metrics.resolving import is_among

_SEARCH_STEPS = 16


class Quality:
    """One method for each score of a result on its graph."""

    def __init__(self, graph: NodeTable, found: Communities) -> None:
        self._nodes, self.found = graph, found

    @property
    def graph(self) -> Graph:
        if not isinstance(self._nodes, Graph):
            raise Undefined("it needs the edges, which live on the cluster")
        if not self._nodes.edges:
            raise Undefined("the graph has no edges")
        return self._nodes

    @cached_property
    def partition(self) -> Communities:
        """The result as a partition of all nodes."""
        if (self.found.memberships == 1).all():
            return self.found
        return Communities.from_labels(partition_labels(self.found, "result"))

    def modularity(self) -> float:
        return (self if self.partition is self.found else Quality(self.graph, self.partition)).eq()

    def eq(self) -> float:
        strengths, members = self.graph.strengths, self.found.members
        if not (total := strengths.sum()):
            raise Undefined("every edge has weight 0")
        volumes = row_sums(self.found.indptr, strengths[members] / self.found.memberships[members])
        return (self._inside[1] / total - (volumes / total) ** 2).sum()

    def conductance(self) -> float:
        ends = row_sums(self.found.indptr, self.graph.degrees[self.found.members])
        if not ends.any():
            raise Undefined("no community touches an edge")
        return ((ends - self._inside[0]) / np.maximum(ends, 1)).mean()

    def density(self) -> float:
        ends, sizes = self._inside[0], self.found.sizes
        if sizes.max() < 2:
            raise Undefined("every community is a single node")
        return (ends / np.maximum(sizes * (sizes - 1), 1)).mean()

    def coverage(self) -> float:
        return (self.found.memberships > 0).mean()

    def overlapping_nodes(self) -> float:
        return (self.found.memberships > 1).sum()

    def disconnected(self) -> float:
        return _count_in_pieces(self.graph.indptr, self.graph.indices, self.found.indptr, self.found.members)

    @cached_property
    def _inside(self) -> tuple[Array, Array]:
        graph, found = self.graph, self.found
        shares = 1 / np.maximum(found.memberships, 1)
        return _inner_ends(graph.indptr, graph.indices, graph.weights, found.indptr, found.members, shares)


@kernel
def _inner_ends(
    indptr: Array, indices: Array, weights: Array, offsets: Array, members: Array, shares: Array
) -> tuple[Array, Array]:
    """Per community, the ends of its inner edges: their number, and their weight times both nodes' shares."""
    ends, weight = np.zeros(len(offsets) - 1, np.int64), np.zeros(len(offsets) - 1)
    inside = np.zeros(len(shares), np.bool_)
    for community in range(len(ends)):
        group = members[offsets[community] : offsets[community + 1]]
        for node in group:
            inside[node] = True
        for node in group:
            position, last = indptr[node], indptr[node + 1]
            # A hub looks its fellows up, or it would pay its degree in each of its many communities.
            looks_up = last - position > _SEARCH_STEPS * len(group)
            fellow, total = 0, 0.0
            while position < last and fellow < len(group):
                if looks_up:
                    high = last - 1
                    while position < high:
                        middle = (position + high) // 2
                        if indices[middle] < group[fellow]:
                            position = middle + 1
                        else:
                            high = middle
                    linked = indices[position] == group[fellow]
                    fellow += 1
                else:
                    linked = inside[indices[position]]
                if linked:
                    ends[community] += 1
                    total += shares[indices[position]] * (weights[position] if len(weights) else 1.0)
                position += not looks_up
            weight[community] += total * shares[node]
        for node in group:
            inside[node] = False
    return ends, weight


@kernel
def _count_in_pieces(indptr: Array, indices: Array, offsets: Array, members: Array) -> int:
    """How many communities a search from their first node, along inner edges, does not cover."""
    unseen, queue = np.zeros(len(indptr) - 1, np.bool_), np.empty(len(indptr) - 1, np.int32)
    in_pieces = 0
    for community in range(len(offsets) - 1):
        group = members[offsets[community] : offsets[community + 1]]
        for node in group[1:]:
            unseen[node] = True
        queue[0], done, reached = group[0], 0, 1
        while done < reached < len(group):
            row = indices[indptr[queue[done]] : indptr[queue[done] + 1]]
            looks_up = len(row) > _SEARCH_STEPS * len(group)
            for node in group if looks_up else row:
                if unseen[node] and (not looks_up or is_among(row, node)):
                    unseen[node], queue[reached] = False, node
                    reached += 1
            done += 1
        in_pieces += reached < len(group)
        for node in group:
            unseen[node] = False
    return in_pieces
