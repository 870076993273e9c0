"""Small kernels that most algorithms need."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel


@kernel
def weight_at(weights: Array, position: int) -> float:
    """An edge's weight; 1 in an unweighted graph, whose `weights` is empty."""
    return weights[position] if len(weights) else 1.0


@kernel
def _mix(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel
def draw(seed: int, first: int, second: int) -> int:
    """A random integer in 0..2^63-1 that depends on its arguments alone, such as (seed, node, round)."""
    step = np.uint64(0x9E3779B97F4A7C15)
    state = _mix((np.uint64(seed) + np.uint64(1)) * step + np.uint64(first))
    return int64(_mix(state + (np.uint64(second) + np.uint64(1)) * step) >> np.uint64(1))


@kernel
def grown(array: Array, needed: int) -> Array:
    """`array`, or a larger copy if it has fewer than `needed` places."""
    if needed <= len(array):
        return array
    larger = np.empty(max(needed, 2 * len(array)), array.dtype)
    for position in range(len(array)):  # a slice assignment takes seconds to compile
        larger[position] = array[position]
    return larger
