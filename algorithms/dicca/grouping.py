"""Sorting positions into groups, in linear time."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel


@kernel
def group(keys: Array, groups: int) -> tuple[Array, Array]:
    """A stable counting sort of int32 keys: each group's offset, and the order."""
    offsets = np.zeros(groups + 2, np.int64)
    for key in keys:
        offsets[key + 2] += 1
    for position in range(2, len(offsets)):
        offsets[position] += offsets[position - 1]
    order = np.empty(len(keys), np.int64)
    for position in range(len(keys)):
        order[offsets[keys[position] + 1]] = position
        offsets[keys[position] + 1] += 1
    return offsets[:-1], order


def by_owner(nodes: Array, bounds: Array) -> list[Array]:
    """For each block, the positions in `nodes` of the nodes that it owns."""
    owners = np.searchsorted(bounds[1:], nodes, side="right").astype(np.int32)
    offsets, order = group(owners, len(bounds) - 1)
    return np.split(order, offsets[1:-1])
