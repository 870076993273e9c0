"""Removing edges for k=3.

Whatever is left of the community of a removed edge holds a side of one of that edge's triangles.
A search starts at each side. The searches take turns and merge when they meet, and one that runs
out has found a piece that split off. The last keeps the label, so the largest piece is not walked.
"""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from ..._common import grown
from ..._union_find import find
from .rows import UNTAGGED, Pool
from .tagged_edges import REMOVED, arc_of, list_triangles

# The edge of visit i is tagged _VISITED - i while the searches last.
_VISITED = REMOVED - 1
# A visit's columns: its two arcs and the next visit in its queue. Each search is named after its first
# visit, which also holds the ends of the queue, whether it met a triangle, and the label that it ends in.
_ARC, _TWIN, _NEXT, _HEAD, _TAIL, _FRUITFUL, _LABEL = range(7)
_NONE = -1


@kernel
def cut_edges(
    pool: Pool, edges: Array, roots: Array, arcs: int, steps: int, sides: Array
) -> tuple[Array, Array, bool]:
    """Tag `edges` as removed, and give new labels to the pieces that split off.

    Returns keys (node, label) that may have changed, the old label of each new one, and whether
    `steps` sufficed. If not, the tags still say where each edge was, but splits are missing.
    """
    values, tags, known = pool.values, pool.tags, len(roots)
    visits, searches = np.empty((arcs // 2, 7), np.int64), np.empty(arcs // 2, np.int32)
    claims, origins = np.empty(8 * len(edges), np.int64), np.empty(len(edges), np.int64)
    claimed = pieces = 0
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        tag = tags[arc_of(pool, u, v)]
        tags[arc_of(pool, u, v)] = tags[arc_of(pool, v, u)] = REMOVED
        if tag == UNTAGGED or steps < 0:
            continue
        label = int64(roots[tag] if tag < known else tag)
        count, steps = _search(pool, u, v, steps, sides, visits, searches)
        claims, origins = grown(claims, claimed + 4 * count + 2), grown(origins, pieces + count)
        claims[claimed], claims[claimed + 1] = int64(u) << 32 | label, int64(v) << 32 | label
        claimed += 2
        for visit in range(count):
            search, own = find(searches, visit), label
            if visits[search, _HEAD] == _NONE:
                if search == visit and visits[search, _FRUITFUL]:
                    visits[search, _LABEL] = known + pieces
                    origins[pieces] = label if label < known else origins[label - known]
                    pieces += 1
                own = visits[search, _LABEL]
            for column in (_ARC, _TWIN):
                tags[visits[visit, column]] = own
                if own != label:
                    node = int64(values[visits[visit, column]]) << 32
                    claims[claimed], claims[claimed + 1] = node | label, node | max(own, label)
                    claimed += 2
    return claims[:claimed], origins[:pieces], steps >= 0


@kernel
def _search(
    pool: Pool, u: int, v: int, steps: int, sides: Array, visits: Array, searches: Array
) -> tuple[int, int]:
    """Search around the removed edge (u, v). Returns the number of visits, and the steps left."""
    values, tags = pool.values, pool.tags
    count = running = int64(list_triangles(pool, u, v, sides))
    for side in range(count):
        _visit(pool, v if side & 1 else u, sides[side], side, visits, searches)
    turns, waiting = np.arange(count), count
    while running and steps >= 0:
        kept = 0
        for turn in range(waiting):
            search = turns[turn]
            if searches[search] != search or visits[search, _HEAD] == _NONE:
                continue
            if steps < 0 or (running == 1 and visits[search, _FRUITFUL]):
                return count, steps
            turns[kept] = search
            kept += 1
            visit = visits[search, _HEAD]
            u, v = values[visits[visit, _TWIN]], values[visits[visit, _ARC]]
            found = list_triangles(pool, u, v, sides)
            steps -= 1 + found + min(pool.stops[u] - pool.starts[u], pool.stops[v] - pool.starts[v])
            visits[search, _HEAD] = visits[visit, _NEXT]
            for side in range(found):
                if tags[sides[side]] > _VISITED:
                    _visit(pool, v if side & 1 else u, sides[side], count, visits, searches)
                    count, running = count + 1, running + 1
                other = find(searches, int64(_VISITED - tags[sides[side]]))
                if other != search:
                    search, running = _merge(search, other, visits, searches), running - 1
            running -= visits[search, _HEAD] == _NONE
        waiting = kept
    return count, steps


@kernel
def _visit(pool: Pool, near: int, arc: int, visit: int, visits: Array, searches: Array) -> None:
    """Start a search at an arc in the row of `near`."""
    twin = arc_of(pool, pool.values[arc], near)
    pool.tags[arc] = pool.tags[twin] = _VISITED - visit
    visits[visit, _ARC], visits[visit, _TWIN], visits[visit, _NEXT] = arc, twin, _NONE
    visits[visit, _HEAD] = visits[visit, _TAIL] = searches[visit] = visit
    visits[visit, _FRUITFUL], visits[visit, _LABEL] = 0, UNTAGGED


@kernel
def _merge(first: int, second: int, visits: Array, searches: Array) -> int:
    """Join two searches and their queues under the earlier name."""
    first, second = min(first, second), max(first, second)
    searches[second], visits[first, _FRUITFUL] = first, 1
    if visits[second, _HEAD] != _NONE:
        if visits[first, _HEAD] == _NONE:
            visits[first, _HEAD] = visits[second, _HEAD]
        else:
            visits[visits[first, _TAIL], _NEXT] = visits[second, _HEAD]
        visits[first, _TAIL] = visits[second, _TAIL]
    return first
