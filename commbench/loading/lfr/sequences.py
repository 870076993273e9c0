"""Degrees and community sizes. Stratified draws make even a small graph meet its requested means."""

import math

import numpy as np

from commbench.graphs.arrays import Array, scramble
from commbench.loading.lfr.spec import LfrSpec, power_law_mean


class Draws:
    """Random numbers from a hash, as NumPy's generators may change between its versions."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._used = 0

    def bits(self, count: int) -> Array:
        self._used += count
        return scramble(scramble(np.arange(self._used - count, self._used), self._seed))

    def uniform(self, count: int) -> Array:
        return (self.bits(count) >> np.uint64(11)) / 2.0**53

    def permutation(self, count: int) -> Array:
        return np.argsort(self.bits(count))


def rounded(values: Array, draws: Draws) -> Array:
    """Round each value up or down without bias, so that the sum is kept to within 1."""
    whole = np.floor(values)
    carried = np.floor(np.cumsum(values - whole) + draws.uniform(1))
    return (whole + np.diff(carried, prepend=0)).astype(np.int64)


def draw_degrees(spec: LfrSpec, draws: Draws) -> Array:
    """A degree per node. The lower end of the power law is solved for, to give the mean `k`."""
    low, high = 1.0, float(spec.maxk)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if power_law_mean(middle, spec.maxk, spec.t1) < spec.k else (low, middle)
    return rounded(_power_law(spec.n, high, spec.maxk, spec.t1, draws), draws)[draws.permutation(spec.n)]


def draw_sizes(spec: LfrSpec, needs: Array, draws: Draws) -> Array:
    """Community sizes, largest first, for members that need so many neighbours inside (descending)."""
    counts = spec.community_counts
    count = round(spec.seats / power_law_mean(spec.minc, spec.maxc, spec.t2))
    count = min(max(count, counts[0]), counts[-1])
    sizes = _fitted(rounded(_power_law(count, spec.minc, spec.maxc, spec.t2, draws), draws), spec)
    # Where the draw has too few large communities for the hubs, some grow and the smallest go.
    grown: list[int] = []
    seated = 0
    for size in sizes.tolist():
        size = max(size, min(int(needs[min(seated, len(needs) - 1)]) + 1, spec.maxc))
        seated += size
        if seated > spec.seats and len(grown) >= counts[0]:
            break
        grown.append(size)
    return _fitted(np.array(grown), spec)


def _power_law(count: int, low: float, high: float, exponent: float, draws: Draws) -> Array:
    """One value from each of `count` equally likely slices, ascending."""
    quantiles = (np.arange(count) + draws.uniform(count)) / count
    span, power = math.log(high / low), 1 - exponent
    logs = np.log1p(quantiles * math.expm1(power * span)) / power if power else quantiles * span
    return np.clip(low * np.exp(logs), low, high)


def _fitted(sizes: Array, spec: LfrSpec) -> Array:
    """Make the sizes sum to the seats, each moving in proportion to the room that its bound leaves."""
    missing = spec.seats - int(sizes.sum())
    if missing:
        room = np.cumsum(spec.maxc - sizes if missing > 0 else sizes - spec.minc)
        sizes = sizes + np.sign(missing) * np.diff(room * abs(missing) // room[-1], prepend=0)
    return -np.sort(-sizes)
