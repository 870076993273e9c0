"""Percolation for any k, the paper's way: gather neighbourhoods, list maximal cliques, merge them.

The cliques found at one node are merged there into fragments. Each clique then goes to the blocks
of its members, which say which fragments are one community. Cliques never reach the driver.
"""

from typing import NamedTuple

import numpy as np

from commbench.algorithm import Context
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.errors import LimitError
from commbench.graphs.arrays import Array, offsets_of, row_of_each, sorted_unique
from commbench.graphs.communities import Communities

from .._cliques import maximal_cliques
from .._forward import Parcel, forward_rows, send_forward_rows
from .._union_find import flatten, numbered, unite_all
from .forest import Forest, forest_of, join_fragments
from .overlap import meetings_in, overlapping, ranks_of


class Search(NamedTuple):
    """The parameters of a clique search."""

    k: int
    max_steps: int
    max_cliques: int

    def check(self, cliques: int, stopped_at: int, degrees: Array) -> None:
        """Raise if a search that found this many cliques, and stopped there, met a limit."""
        if cliques > self.max_cliques:
            cause = f"more than max_cliques={self.max_cliques:,} of {self.k} or more nodes"
        elif stopped_at >= 0:
            cause = f"a node of degree {degrees[stopped_at]:,} needs more than max_steps={self.max_steps:,}"
        else:
            return
        raise LimitError(
            f"cpm: the graph has too many maximal cliques ({cause}); "
            "raise that parameter, or use k=3 with method=triangles, which lists none"
        )


class _Listing(NamedTuple):
    """The cliques found in one block."""

    indptr: Array
    members: Array
    fragments: Array
    """Each clique's fragment, counted from 0 in each block."""
    fragment_count: int
    stopped_at: int


def percolate_cliques(graph: PartitionedGraph, search: Search, context: Context) -> Communities:
    engine = graph.engine
    ranks = engine.share(ranks_of(graph.degrees))
    listings = engine.keep(_list, graph.blocks, send_forward_rows(graph), ranks, search)
    cliques, fragments, stopped_at = np.array(engine.collect(_counts, listings)).T
    search.check(cliques.sum(), stopped_at.max(), graph.degrees)
    firsts = offsets_of(fragments)
    context.record("maximal_cliques", cliques.sum())
    context.record("fragments", firsts[-1])
    visitors = engine.exchange(_send_cliques, graph.blocks, listings, firsts)
    roots, stopped = join_fragments(
        graph, int(firsts[-1]), _link, graph.blocks, visitors, firsts, ranks, search
    )
    search.check(0, stopped, graph.degrees)
    claims = engine.exchange(_send_memberships, graph.blocks, listings, firsts, roots)
    pairs = np.concatenate(engine.collect(_distinct_memberships, claims))
    return Communities.from_memberships(graph.nodes, pairs.astype(np.int32), pairs >> 32)


def _list(block: Block, parcels: list[Parcel], ranks: Array, search: Search) -> _Listing:
    forward = forward_rows(parcels)
    indptr, members, stopped_at = maximal_cliques(
        block.start, block.indptr, block.indices, forward.indptr, forward.indices, *search
    )
    if stopped_at >= 0:
        return _Listing(indptr, members[:0], members[:0], 0, stopped_at)
    lowest = np.minimum.reduceat(ranks[members], indptr[:-1]) & 0xFFFFFFFF
    meetings = lowest << 32 | np.arange(len(lowest))
    roots, stopped_at = overlapping(indptr, members, meetings, ranks, search.k, search.max_steps)
    return _Listing(indptr, members, *numbered(roots), stopped_at)


def _counts(listing: _Listing) -> tuple[int, int, int]:
    return len(listing.indptr) - 1, listing.fragment_count, listing.stopped_at


def _send_cliques(block: Block, listing: _Listing, firsts: Array) -> dict[int, tuple[Array, Array, Array]]:
    """For each block, the sizes, members and fragments of the cliques that hold one of its nodes."""
    sizes, fragments = np.diff(listing.indptr), listing.fragments + np.int32(firsts[block.number])
    outbox = {}
    for number in range(len(block.bounds) - 1):
        start, stop = block.bounds[number : number + 2].tolist()
        inside = (listing.members >= start) & (listing.members < stop)
        chosen = np.logical_or.reduceat(inside, listing.indptr[:-1])
        outbox[number] = sizes[chosen], listing.members[np.repeat(chosen, sizes)], fragments[chosen]
    return outbox


def _link(
    block: Block, inbox: list[tuple[Array, Array, Array]], firsts: Array, ranks: Array, search: Search
) -> Forest:
    sizes, members, fragments = (np.concatenate(arrays) for arrays in zip(*inbox, strict=True))
    indptr = offsets_of(sizes)
    meetings = meetings_in(indptr, members, block.start, block.stop)
    roots, stopped_at = overlapping(indptr, members, meetings, ranks, search.k, search.max_steps)
    parents = np.arange(firsts[-1], dtype=np.int32)
    unite_all(parents, fragments, fragments[roots])
    return forest_of(flatten(parents), stopped_at)


def _send_memberships(block: Block, listing: _Listing, firsts: Array, roots: Array) -> dict[int, Array]:
    """For each block, keys `node << 32 | community` of its nodes."""
    labels = roots[firsts[block.number] :][listing.fragments]
    pairs = sorted_unique(listing.members.astype(np.int64) << 32 | labels[row_of_each(listing.indptr)])
    return dict(enumerate(np.split(pairs, np.searchsorted(pairs, block.bounds[1:-1] << 32))))


def _distinct_memberships(inbox: list[Array]) -> Array:
    return sorted_unique(np.concatenate(inbox))
