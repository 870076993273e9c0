"""Array types and helpers for rows stored as offsets plus values."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


def offsets_of(sizes: Array) -> Array:
    """Start offsets of rows of these sizes, with the total at the end."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def row_of_each(indptr: Array) -> Array:
    """For each stored value, the row that it belongs to."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))


def take_rows(indptr: Array, rows: Array) -> tuple[Array, Array]:
    """Offsets of the chosen rows once packed together, and the positions of their values."""
    sizes = indptr[rows + 1] - indptr[rows]
    offsets = offsets_of(sizes)
    return offsets, np.repeat(indptr[rows] - offsets[:-1], sizes) + np.arange(offsets[-1])


def row_sums(indptr: Array, values: Array) -> Array:
    """The sum of each row; 0 for an empty one."""
    sums = np.zeros(len(indptr) - 1, values.dtype)
    filled = np.flatnonzero(np.diff(indptr))
    if len(filled):
        sums[filled] = np.add.reduceat(values, indptr[filled])
    return sums


def sorted_unique(values: Array) -> Array:
    """`np.unique` by sorting, which beats its hash table on large integer arrays."""
    values = np.sort(values)
    return values[np.concatenate(([True], values[1:] != values[:-1]))] if len(values) else values


def scramble(values: Array, seed: int = 0) -> Array:
    """A well-mixed 64-bit hash of each integer (the SplitMix64 finaliser)."""
    mixed = values.astype(np.uint64) + np.uint64((seed + 1) * 0x9E3779B97F4A7C15 % 2**64)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))
