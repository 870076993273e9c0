"""Adding the neighbour that raises the objective most, for as long as one does."""

from typing import Any

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .area import NOISE, Search, move, restart
from .boundary import closed_by, update_boundary
from .fitness import fittest
from .tournament import enter, leader


@kernel
def grow_from(search: Search, seed: Array) -> None:
    """Start afresh from the nodes of `seed` (int32) and grow. Ties go to the smallest node."""
    restart(search)
    for node in seed:
        _join(search, node)
    totals = search.totals[0]
    level = _objective(totals, search.on_boundary, search.alpha, 0.0, 0.0)
    while totals.size < search.max_size:
        node, reached = _best(search, level)
        if node < 0 or reached <= level * (1 + NOISE):
            break
        _join(search, search.area[search.slot_of[node]].node)
        level = reached


@kernel
def _join(search: Search, node: int) -> None:
    move(search, node)
    if search.on_boundary:
        update_boundary(search, node)


@kernel
def _effect(entry: Any, on_boundary: bool) -> tuple[float, float]:
    """What a candidate adds to the objective's numerator and to its denominator."""
    if on_boundary:
        return entry.inside - closed_by(entry), entry.strength - entry.inside - closed_by(entry)
    return entry.inside, entry.strength


@kernel
def _objective(totals: Any, on_boundary: bool, alpha: float, gain: float, cost: float) -> float:
    """R, or half of F, after a candidate with this effect has joined."""
    if on_boundary:
        edges = totals.volume - totals.inside - totals.interior + cost
        # A whole component has no boundary, and R is 1 by definition.
        return (totals.inside - totals.interior + gain) / edges if edges > NOISE * totals.volume else 1.0
    volume = totals.volume + cost
    return (totals.inside + gain) / (volume if alpha == 1 else volume**alpha) if volume else 0.0


@kernel
def _best(search: Search, level: float) -> tuple[int, float]:
    """The best candidate and the objective with it, which is now at `level`.

    The best quotient is the level at which no candidate's `gain - level * cost` beats it (Dinkelbach's
    method). Levels only rise, so a candidate with a cost that is no use now stays so until its sums change.
    """
    area, seats, changed, totals = search.area, search.seats, search.changed, search.totals[0]
    on_boundary, alpha = search.on_boundary, search.alpha
    for position in range(totals.listed):
        entry = area[changed[position]]
        entry.listed = False
        if not entry.member:
            gain, cost = _effect(entry, on_boundary)
            if entry.seat or alpha != 1 or cost <= 0 or gain > level * cost:
                entry.seat = enter(seats, entry.seat, entry.node, gain, cost)
    totals.listed = 0
    if alpha != 1:
        return fittest(seats, totals.inside, totals.volume, alpha, level)
    while True:
        node = leader(seats, level)
        if node < 0:
            break
        gain, cost = _effect(area[search.slot_of[node]], on_boundary)
        reached = _objective(totals, on_boundary, alpha, gain, cost)
        if reached <= level:
            break
        level = reached
    return node, level
