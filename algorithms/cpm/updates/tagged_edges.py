"""Kernels for k=3, on rows of neighbours in which both arcs of an edge are tagged with its label."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from ..._cliques import skip_to
from ..._common import grown
from ..._union_find import find, unite
from .rows import LOW, UNTAGGED, Pool

REMOVED = -2


@kernel
def arc_of(pool: Pool, u: int, v: int) -> int:
    """Where v stands in u's row. Both are int32."""
    return skip_to(pool.values, pool.starts[u], pool.stops[u], v)


@kernel
def list_triangles(pool: Pool, u: int, v: int, sides: Array) -> int:
    """Write the arcs (u, w) and (v, w) of each triangle on (u, v) to `sides`, and return their number."""
    starts, stops, values, tags = pool
    left, left_stop, right, right_stop = starts[u], stops[u], starts[v], stops[v]
    lopsided = max(left_stop - left, right_stop - right) > 16 * min(left_stop - left, right_stop - right)
    count = 0
    while left < left_stop and right < right_stop:
        first, second = values[left], values[right]
        if first == second:
            sides[count], sides[count + 1] = left, right
            count += 2 * (tags[left] != REMOVED and tags[right] != REMOVED)
        if lopsided and first < second:
            left = skip_to(values, left, left_stop, second)
        elif lopsided and second < first:
            right = skip_to(values, right, right_stop, first)
        else:
            left, right = left + (first <= second), right + (second <= first)
    return count


@kernel
def join_triangles(pool: Pool, edges: Array, parents: Array, labels: int, sides: Array) -> tuple[Array, int]:
    """Tag the triangles on the new `edges`, and unite the labels that they connect.

    Returns keys (label, node) that may be new, and the number of labels afterwards.
    """
    values, tags = pool.values, pool.tags
    gained, used = np.empty(8 * len(edges), np.int64), 0
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        count = list_triangles(pool, u, v, sides)
        if count == 0:
            continue
        sides[count] = arc_of(pool, u, v)  # the edge itself, in the place of one more side at u
        label, last = int64(labels), UNTAGGED
        for side in range(count + 1):
            tag = tags[sides[side]]
            if tag != UNTAGGED and tag != last:
                if label < labels:
                    unite(parents, label, int64(tag))
                label, last = find(parents, int64(tag)), tag
        labels += label == labels
        gained = grown(gained, used + 2 * count + 2)
        for side in range(count + 1):
            if tags[sides[side]] == UNTAGGED:
                near, far = v if side & 1 else u, values[sides[side]]
                tags[sides[side]] = tags[arc_of(pool, far, near)] = label
                gained[used], gained[used + 1] = label << 32 | near, label << 32 | far
                used += 2
    return gained[:used], labels


@kernel
def hold(pool: Pool, roots: Array, claims: Array) -> Array:
    """For sorted keys (node, label), whether one of the node's edges has that label."""
    held, seen_at = np.empty(len(claims), np.bool_), np.zeros(len(roots), np.int32)
    for claim in range(len(claims)):
        node = claims[claim] >> 32
        if claim == 0 or claims[claim - 1] >> 32 != node:
            for arc in range(pool.starts[node], pool.stops[node]):
                if pool.tags[arc] >= 0:
                    seen_at[roots[pool.tags[arc]]] = node + 1
        held[claim] = seen_at[claims[claim] & LOW] == node + 1
    return held
