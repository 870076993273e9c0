"""Kernels that compare the cliques of a changed area with what lies around it."""

from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from ..._cliques import skip_to
from ..._common import grown
from .rows import LOW


class Family(NamedTuple):
    """Packed cliques, each ascending."""

    indptr: Array
    members: Array


@kernel
def mark_areas(indptr: Array, indices: Array, edges: Array, area: Array) -> None:
    """Mark the common neighbours of each edge's ends."""
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        if indptr[u + 1] - indptr[u] > indptr[v + 1] - indptr[v]:
            u, v = v, u
        place = indptr[v]
        for w in indices[indptr[u] : indptr[u + 1]]:
            place = skip_to(indices, place, indptr[v + 1], w)
            if place < indptr[v + 1] and indices[place] == w:
                area[w] = True


@kernel
def maximal_beyond(indptr: Array, indices: Array, area: Array, cliques: Family) -> Array:
    """For each clique, whether no node outside `area` is adjacent to all of it."""
    maximal = np.ones(len(cliques.indptr) - 1, np.bool_)
    for clique in range(len(maximal)):
        members = cliques.members[cliques.indptr[clique] : cliques.indptr[clique + 1]]
        lowest = members[0]
        for u in members:
            if indptr[u + 1] - indptr[u] < indptr[lowest + 1] - indptr[lowest]:
                lowest = u
        for w in indices[indptr[lowest] : indptr[lowest + 1]]:
            if area[w]:
                continue
            place, stop, missing = indptr[w], indptr[w + 1], False
            for u in members:
                place = skip_to(indices, place, stop, u)
                missing = place == stop or indices[place] != u
                if missing:
                    break
            if not missing:
                maximal[clique] = False
                break
    return maximal


@kernel
def ancestry(
    olds: Family, old_labels: Array, holders: Family, news: Family, by_label: Array, k: int, labels: int
) -> Array:
    """Keys (old label, new label) of cliques that share k nodes.

    `holders` lists the old cliques of each node, and `by_label` the new ones as sorted keys (label, clique).
    """
    links, used = np.empty(64, np.int64), 0
    linked_to, marked_by = np.full(labels, -1, np.int64), np.full(len(holders.indptr), -1, np.int64)
    for key in by_label:
        label, clique = key >> 32, key & LOW
        members = news.members[news.indptr[clique] : news.indptr[clique + 1]]
        for u in members:
            marked_by[u] = clique
        for _ in range(k - 1):  # k shared nodes include one beside the k-1 busiest, so hubs are passed over
            busiest, most = 0, -1
            for u in members:
                if marked_by[u] == clique and holders.indptr[u + 1] - holders.indptr[u] > most:
                    busiest, most = u, holders.indptr[u + 1] - holders.indptr[u]
            marked_by[busiest] = -2 - clique
        for u in members:
            if marked_by[u] != clique:
                continue
            for old in holders.members[holders.indptr[u] : holders.indptr[u + 1]]:
                if linked_to[old_labels[old]] == label:
                    continue
                shared = 0
                for v in olds.members[olds.indptr[old] : olds.indptr[old + 1]]:
                    shared += marked_by[v] == clique or marked_by[v] == -2 - clique
                if shared >= k:
                    links = grown(links, used + 1)
                    links[used], linked_to[old_labels[old]] = np.int64(old_labels[old]) << 32 | label, label
                    used += 1
    return links[:used]
