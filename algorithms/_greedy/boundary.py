"""Keeping Clauset's R exact as a community grows.

R ignores the edges between *interior* members, those without an outside neighbour; `totals.interior`
is their weight. A candidate turns interior the members whose only outside neighbour, or *exit*, it is.
Its `closing` is the weight of the edges between members that would so drop out, and its `bridges` the
weight of its own edges to those members, which drop out too if it has no outside neighbour itself.
A member changes state twice at most, so the upkeep is linear in the community's edges.
"""

from typing import Any

from commbench.jit import kernel

from .._common import weight_at
from .area import Search, note_change

_SEVERAL_EXITS, _INTERIOR = 0, -1  # otherwise `exit` is a slot


@kernel
def closed_by(entry: Any) -> float:
    """The weight that becomes interior when this candidate joins."""
    return entry.closing + (entry.bridges if entry.links == entry.degree else 0.0)


@kernel
def update_boundary(search: Search, node: int) -> None:
    """Account for `node`, which has just joined."""
    area, slot_of, changed, totals = search.area, search.slot_of, search.changed, search.totals[0]
    indptr, indices, weights = search.indptr, search.indices, search.weights
    totals.interior += closed_by(area[slot_of[node]])
    for position in range(indptr[node], indptr[node + 1] + 1):
        entry = area[slot_of[indices[position] if position < indptr[node + 1] else node]]
        outside = entry.degree - entry.links
        if not entry.member or outside > 1 or (outside == 1 and entry.exit != _SEVERAL_EXITS):
            continue
        first, last = indptr[entry.node], indptr[entry.node + 1]
        entry.exit = _INTERIOR
        for edge in range(first, last):
            if not area[slot_of[indices[edge]]].member:
                entry.exit = slot_of[indices[edge]]
                area[entry.exit].bridges += weight_at(weights, edge)
                note_change(changed, totals, area[entry.exit], entry.exit)
        for edge in range(first, last):
            other = area[slot_of[indices[edge]]].exit
            shared = max(entry.exit, other)
            if shared > 0 and (other == entry.exit or min(entry.exit, other) == _INTERIOR):
                area[shared].closing += weight_at(weights, edge)
                note_change(changed, totals, area[shared], shared)
