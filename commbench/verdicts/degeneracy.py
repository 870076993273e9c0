"""Results that say nothing about a graph, whatever they score."""

from typing import Literal

import numpy as np

from commbench.graphs.arrays import Array
from commbench.graphs.communities import LocalCommunities, Result

NEARLY_ALL = 0.95

Degeneracy = Literal["merged", "alone", "uncovered"]


def degeneracy(result: Result, degrees: Array) -> Degeneracy | None:
    """What most nodes are, if nearly all are in one community, alone or uncovered.

    Nodes without edges do not count, since they are alone in any result.
    """
    linked = degrees > 0
    if not linked.any():
        return None
    sizes, everything = result.sizes, NEARLY_ALL * linked.sum()
    if isinstance(result, LocalCommunities):
        sizes = sizes[linked[result.sources]]
        counts = [(sizes >= everything).sum(), (sizes <= 1).sum(), 0]
        return _commonest(counts) if len(sizes) and sum(counts) >= NEARLY_ALL * len(sizes) else None
    giant = sizes >= min(everything, sizes.max(initial=0))
    giant[1:] &= sizes[1:] >= everything  # of several that are merely the largest, the first
    grouped, merged = np.zeros((2, result.nodes), bool)
    grouped[result.members[np.repeat((sizes > 1) & ~giant, sizes)]] = True
    merged[result.members[np.repeat((sizes > 1) & giant, sizes)]] = True
    rest, covered = linked & ~grouped, result.memberships > 0
    counts = [(rest & merged).sum(), (rest & covered & ~merged).sum(), (rest & ~covered).sum()]
    return _commonest(counts) if rest.sum() >= everything else None


def _commonest(counts: list[int]) -> Degeneracy:
    kinds: tuple[Degeneracy, ...] = "merged", "alone", "uncovered"
    return kinds[int(np.argmax(counts))]
