"""What nodes wish for, and which wishes are granted."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._prefetch import prefetch

ALONE = -1
"""The target of a node that would rather be in no community."""


class State(NamedTuple):
    """A partition, and what prices a move."""

    labels: Array
    totals: Array
    """The mass of each label, of which there are as many as nodes."""
    masses: Array
    penalty: float

    @classmethod
    def of(cls, labels: Array, masses: Array, penalty: float) -> "State":
        totals = np.zeros(len(labels))  # NumPy asks for huge pages, which Numba does not
        _add_masses(labels, masses, totals)
        return cls(labels, totals, masses, penalty)


class Wishes(NamedTuple):
    nodes: Array
    targets: Array
    advantages: Array
    """float32: the node's weight to its target, minus that to its own community."""
    lonely: Array
    """Whether the node was its community's only member."""

    @classmethod
    def with_room(cls, count: int) -> "Wishes":
        return cls(*(np.empty(count, kind) for kind in (np.int32, np.int32, np.float32, np.bool_)))

    def first(self, count: int) -> "Wishes":
        return Wishes(*(column[:count] for column in self))


def grant(wishes: Iterable[Wishes], state: State) -> tuple[int, float]:
    """Make, one after another, the moves that still gain. Returns their number and their gain.

    So a crowd cannot overfill a community. A lone node that has just been joined stays, and a community
    that has just been emptied takes nobody, so two lone nodes cannot swap places.
    """
    moves, gain, vacancy = 0, 0.0, 0
    for each in wishes:
        moves, gain, vacancy = _grant(each, state, moves, gain, vacancy)
    return moves, gain


@kernel
def _grant(wishes: Wishes, state: State, moves: int, gained: float, vacancy: int) -> tuple[int, float, int]:
    """The search for an unused label goes on at `vacancy`."""
    labels, totals, masses, penalty = state
    for position in range(len(wishes.nodes)):
        if position + 16 < len(wishes.nodes):
            prefetch(totals, wishes.targets[position + 16])
            prefetch(totals, labels[wishes.nodes[position + 16]])
        node, target = wishes.nodes[position], wishes.targets[position]
        own, mass = labels[node], masses[node]
        others, joined = totals[own] - mass, 0.0 if target == ALONE else totals[target]
        gain = wishes.advantages[position] - penalty * mass * (joined - others)
        outdated = (wishes.lonely[position] and others > 0) or (target != ALONE and joined == 0)
        if gain <= 0 or outdated:
            continue
        if target == ALONE:
            while vacancy < len(totals) and totals[vacancy] > 0:
                vacancy += 1
            if vacancy == len(totals):
                continue
            target = vacancy
        totals[own], totals[target], labels[node] = others, joined + mass, target
        moves, gained = moves + 1, gained + gain
    return moves, gained, vacancy


@kernel
def _add_masses(labels: Array, masses: Array, totals: Array) -> None:
    for node in range(len(labels)):
        totals[np.uint32(labels[node])] += masses[node]
