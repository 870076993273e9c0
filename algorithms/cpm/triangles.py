"""Percolation for k=3, without listing cliques.

The triangles at a node sort its edges into *fans*: the connected parts of its neighbourhood. A fan
lies in one community, and an edge ties a fan at one end to a fan at the other. Each block joins
its own fans into fragments; the edges between blocks then say which fragments are one community.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commbench.algorithm import Context
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.communities import Communities
from commbench.jit import int32, int64, kernel

from .._cliques import skip_to
from .._forward import ForwardRows, Parcel, forward_rows, prefetch_rows, send_forward_rows
from .._prefetch import prefetch
from .._union_find import flatten, numbered, unite
from .forest import Forest, forest_of, join_fragments

_AHEAD = 24  # edges by which memory is asked for early


class Fans(NamedTuple):
    """The fans of one block's nodes."""

    of_edges: Array
    """Beside the block's `indices`: the edge's fan, or -1 if it is in no triangle."""
    sole: Array
    """Each node's fan if it has just one, as most do, which saves looking up the edge; else -1."""
    nodes: Array
    fragments: Array
    """Beside `nodes`: each fan's fragment, counted from 0 in each block."""
    fragment_count: int


def percolate_triangles(graph: PartitionedGraph, context: Context) -> Communities:
    engine = graph.engine
    fans = engine.keep(find_fans, graph.blocks, send_forward_rows(graph))
    nodes, fragments, counts = zip(*engine.collect(_memberships, fans), strict=True)
    firsts = offsets_of(np.array(counts))
    context.record("fragments", firsts[-1])
    crossings = engine.exchange(_send_crossings, graph.blocks, fans, firsts)
    roots, _ = join_fragments(graph, int(firsts[-1]), _link, graph.blocks, fans, firsts, crossings)
    labels = [roots[first:][own] for first, own in zip(firsts[:-1], fragments, strict=True)]
    return Communities.from_memberships(graph.nodes, np.concatenate(labels), np.concatenate(nodes))


def find_fans(block: Block, parcels: list[Parcel]) -> Fans:
    widest = int(np.diff(block.indptr).max(initial=0))
    of_edges, sizes = _sort_into_fans(block, forward_rows(parcels), widest)
    sole = np.where(sizes == 1, np.cumsum(sizes, dtype=np.int32) - 1, -1)
    nodes = np.repeat(np.arange(block.start, block.stop, dtype=np.int32), sizes)
    parents = np.arange(len(nodes), dtype=np.int32)
    _tie_inside(block, of_edges, sole, parents)
    return Fans(of_edges, sole, nodes, *numbered(flatten(parents)))


def _memberships(fans: Fans) -> tuple[Array, Array, int]:
    return fans.nodes, fans.fragments, fans.fragment_count


def _send_crossings(block: Block, fans: Fans, firsts: Array) -> dict[int, Array]:
    if len(block.bounds) == 2:  # one block: no edge crosses
        return {}
    fragments = fans.fragments + np.int32(firsts[block.number])
    crossings = _list_crossings(block, fans.of_edges, fragments)
    if len(block.bounds) == 3:
        return {1 - block.number: crossings}
    receivers = np.searchsorted(block.bounds[1:], crossings[:, 0], side="right")
    order = np.argsort(receivers.astype(np.min_scalar_type(len(block.bounds))), kind="stable")
    crossings, offsets = crossings[order], offsets_of(np.bincount(receivers))
    return {number: crossings[low:high] for number, (low, high) in enumerate(pairwise(offsets)) if high > low}


def _link(block: Block, fans: Fans, firsts: Array, inbox: list[Array]) -> Forest:
    parents = np.arange(firsts[-1], dtype=np.int32)
    for crossings in inbox or [np.empty((0, 3), np.int32)]:  # so that a warm-up compiles the kernel
        _tie_across(block, fans, firsts[block.number], crossings, parents)
    return forest_of(flatten(parents))


@kernel
def _sort_into_fans(block: Block, forward: ForwardRows, widest: int) -> tuple[Array, Array]:
    """Each edge's fan, and how many fans each node has."""
    indptr, indices, starts, ahead = block.indptr, block.indices, forward.indptr, forward.indices
    of_edges, sizes = np.empty(len(indices), np.int32), np.zeros(len(indptr) - 1, np.int32)
    # One bit per node says who is a neighbour; unlike their places in the row, the bits stay in the cache.
    marks, slots = np.zeros(len(starts) // 8 + 1, np.uint8), np.empty(len(starts), np.int32)
    lows, highs = np.empty(widest, np.int64), np.empty(widest, np.int64)
    parents, hits = np.empty(widest, np.int32), np.empty(widest + 1, np.int32)
    fans = 0
    for row in range(len(sizes)):
        first, degree = indptr[row], indptr[row + 1] - indptr[row]
        for slot in range(degree):
            prefetch_rows(starts, ahead, slots, indices, first + slot, _AHEAD)
            v = indices[first + slot]
            marks[v >> 3] |= 1 << (v & 7)
            slots[v], parents[slot], lows[slot], highs[slot] = slot, slot, starts[v], starts[v + 1]
        parts = degree
        for slot in range(degree):
            if parts == 1:
                break
            found = 0
            for position in range(lows[slot], highs[slot]):
                w = ahead[position]
                hits[found] = w
                found += marks[w >> 3] >> (w & 7) & 1  # no branch: it would be a coin toss
            root = slot
            while parents[root] != root:
                root = parents[root]
            for hit in range(found):
                other = slots[hits[hit]]
                while parents[other] != other:  # `find`, without the cost of a call
                    parents[other] = parents[parents[other]]
                    other = parents[other]
                parts -= other != root
                parents[max(root, other)] = min(root, other)
                root = min(root, other)
        # Parents come before their children, so one pass turns the forest into fan numbers.
        for slot in range(degree):
            marks[indices[first + slot] >> 3] = 0
            parent = parents[slot]
            if parent == slot:
                of_edges[first + slot] = -1
                continue
            if of_edges[first + parent] < 0:
                of_edges[first + parent] = fans
                fans += 1
                sizes[row] += 1
            of_edges[first + slot] = of_edges[first + parent]
    return of_edges, sizes


@kernel
def _tie_inside(block: Block, of_edges: Array, sole: Array, parents: Array) -> None:
    indptr, indices, start = block.indptr, block.indices, block.start
    for row in range(len(indptr) - 1):
        u = start + row
        for edge in range(indptr[row], indptr[row + 1]):
            v = indices[edge]
            if v > u:
                break
            if of_edges[edge] >= 0 and v >= start:
                fan = sole[v - start]
                if fan < 0:
                    twin = skip_to(indices, indptr[v - start], indptr[v - start + 1], int32(u))
                    fan = of_edges[twin]
                if parents[fan] != parents[of_edges[edge]]:
                    unite(parents, int64(of_edges[edge]), int64(fan))


@kernel
def _list_crossings(block: Block, of_edges: Array, fragments: Array) -> Array:
    """(far end, near end, fragment) of the edges in triangles that this block reports."""
    indptr, indices, start, stop = block.indptr, block.indices, block.start, block.stop
    out, used = np.empty((len(indices) + 1, 3), np.int32), 0  # pages that are never written cost nothing
    for row in range(len(indptr) - 1):
        u = start + row
        for edge in range(indptr[row], indptr[row + 1]):
            v, fan = indices[edge], of_edges[edge]
            out[used, 0], out[used, 1], out[used, 2] = v, u, fan
            # One end reports each edge; the parity shares that evenly between the two blocks.
            used += (fan >= 0) & ((u < v) == (u ^ v) & 1) & ((v < start) | (v >= stop))
    for place in range(used):
        out[place, 2] = fragments[out[place, 2]]
    return out[:used]


@kernel
def _tie_across(block: Block, fans: Fans, first: int, crossings: Array, parents: Array) -> None:
    indptr, indices = block.indptr, block.indices
    of_edges, sole, fragments = fans.of_edges, fans.sole, fans.fragments
    last = len(crossings) - 1
    for place in range(len(crossings)):
        prefetch(sole, crossings[min(place + 2 * _AHEAD, last), 0] - block.start)
        prefetch(fragments, max(sole[crossings[min(place + _AHEAD, last), 0] - block.start], 0))
        row = crossings[place, 0] - block.start
        fan = sole[row]
        if fan < 0:
            fan = of_edges[skip_to(indices, indptr[row], indptr[row + 1], crossings[place, 1])]
        if parents[first + fragments[fan]] != parents[crossings[place, 2]]:
            unite(parents, first + fragments[fan], int64(crossings[place, 2]))
