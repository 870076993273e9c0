"""Disjoint sets in an array of parents. A set's root is its smallest element, in any order of uniting."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel


def numbered(roots: Array) -> tuple[Array, int]:
    """Each element's set, counted from 0 in the order of the roots, and how many sets there are."""
    is_root = roots == np.arange(len(roots))
    return (np.cumsum(is_root, dtype=np.int32) - 1)[roots], int(is_root.sum())


@kernel
def find(parents: Array, element: int) -> int:
    """The root of `element` (int64), halving the path to it."""
    while parents[element] != element:
        parents[element] = parents[parents[element]]
        element = parents[element]
    return element


@kernel
def unite(parents: Array, first: int, second: int) -> None:
    """The smaller root becomes the root of both, so a parent never exceeds its child."""
    first, second = find(parents, first), find(parents, second)
    parents[max(first, second)] = min(first, second)


@kernel
def unite_all(parents: Array, firsts: Array, seconds: Array) -> None:
    for link in range(len(firsts)):
        unite(parents, int64(firsts[link]), int64(seconds[link]))


@kernel
def flatten(parents: Array) -> Array:
    """Point every element at its root, in place."""
    for element in range(len(parents)):
        parents[element] = parents[parents[element]]
    return parents
