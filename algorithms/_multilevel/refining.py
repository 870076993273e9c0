"""Leiden's refinement: each community is built up again from single nodes, into connected *parts*.

In a sweep, every part that nothing has joined yet joins the neighbouring part with which it gains most.
A part that would rather leave the community is set aside, so that the next level can move it. One sweep
is the paper's refinement. Further sweeps do, without an exchange, what the paper's next levels do in a
community where nothing moves.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from .._common import draw
from .choosing import LEAST_GAIN
from .regrouping import Grouping, community_by_rank


class _Parts(NamedTuple):
    """Of one community, by rank counted from its first. A part is named after its first member."""

    part: Array
    following: Array
    """The next member of the same part; the last leads back to the first."""
    mass: Array
    inward: Array
    """The part's weight to the rest of the community."""
    outward: Array
    """The part's weight to other communities."""
    grown_in: Array
    """The last sweep in which it was joined, or `_ASIDE`."""
    split: Array
    """By member: where its row's arcs to other communities begin."""


_ASIDE = 1 << 30


def refine(block: Block, grouping: Grouping, masses: Array, penalty: float, seed: int, sweeps: int) -> Array:
    """Each row's part, counted from 0 in the block. The arcs of each row change their order."""
    first, last = grouping.owners[block.number : block.number + 2].tolist()
    largest = int(np.diff(grouping.starts[first : last + 1]).max(initial=0))
    kinds = np.int32, np.int32, np.float64, np.float64, np.float64, np.int32, np.int64
    scratch = _Parts(*(np.empty(largest, kind) for kind in kinds))
    by_rank = np.empty(len(masses))
    by_rank[grouping.ranks] = masses
    return _refine(block, grouping, community_by_rank(grouping), by_rank, penalty, seed, sweeps, scratch)


@kernel
def _refine(
    block: Block,
    grouping: Grouping,
    communities: Array,
    masses: Array,
    penalty: float,
    seed: int,
    sweeps: int,
    parts: _Parts,
) -> Array:
    numbers, found = np.empty(block.stop - block.start, np.int32), 0
    room = max(len(parts.part), len(grouping.totals))
    sums, touched = np.zeros(room), np.empty(room + 1, np.uint32)
    order = np.empty(len(parts.part), np.int32)
    for community in range(grouping.owners[block.number], grouping.owners[block.number + 1]):
        low, size = grouping.starts[community], grouping.starts[community + 1] - grouping.starts[community]
        row = low - block.start
        if size == 1:
            numbers[row] = found
            found += 1
            continue
        _take_apart(block, masses, low, size, parts)
        for member in range(size):
            other = ((draw(seed, low + member, -3) >> 32) * (member + 1)) >> 31
            order[member] = order[other]
            order[other] = member
        left = size
        for sweep in range(1, sweeps + 1):
            _set_aside(block, grouping.totals, communities, penalty, low, order, left, parts, sums, touched)
            before, left = left, _sweep(block, penalty, low, order, left, sweep, parts, sums, touched)
            if left == before or left < 2:
                break
        for member in range(size):
            if parts.part[member] == member:
                numbers[row + member] = found
                found += 1
        for member in range(size):
            numbers[row + member] = numbers[row + parts.part[member]]
    return numbers


@kernel
def _take_apart(block: Block, masses: Array, low: int, size: int, parts: _Parts) -> None:
    """Make each member a part, and put the arcs inside the community first in its row."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    for member in range(size):
        split, stop = indptr[low + member - block.start], indptr[low + member - block.start + 1]
        first, inward, outward = split, 0.0, 0.0
        for edge in range(first, stop):
            here, there = np.uint64(edge), np.uint64(split)
            inside = np.uint64(indices[here] - low) < np.uint64(size)
            indices[here], indices[there] = indices[there], indices[here]
            if len(weights):
                inward, outward = inward + weights[here] * inside, outward + weights[here] * (not inside)
                weights[here], weights[there] = weights[there], weights[here]
            split += inside
        parts.part[member] = parts.following[member] = member
        parts.mass[member], parts.grown_in[member], parts.split[member] = masses[low + member], 0, split
        parts.inward[member] = inward if len(weights) else split - first
        parts.outward[member] = outward if len(weights) else stop - split


@kernel
def _set_aside(
    block: Block,
    totals: Array,
    communities: Array,
    penalty: float,
    low: int,
    order: Array,
    count: int,
    parts: _Parts,
    sums: Array,
    touched: Array,
) -> None:
    indptr, indices, weights = block.indptr, block.indices, block.weights
    for position in range(count):
        part = order[position]
        price = penalty * parts.mass[part]
        staying = parts.inward[part] - price * (totals[communities[low]] - parts.mass[part])
        staying += 2 * LEAST_GAIN * (parts.inward[part] + parts.outward[part])
        if staying >= parts.outward[part]:
            continue
        member, distinct, leaving = part, 0, 0.0
        while True:
            for edge in range(parts.split[member], indptr[low + member - block.start + 1]):
                weight = weights[np.uint64(edge)] if len(weights) else 1.0
                touched[np.uint64(distinct)] = other = np.uint32(
                    communities[np.uint32(indices[np.uint64(edge)])]
                )
                distinct += (sums[other] == 0) & (weight > 0)
                sums[other] += weight
            member = parts.following[member]
            if member == part:
                break
        for slot in range(distinct):
            other = touched[slot]
            leaving, sums[other] = max(leaving, sums[other] - price * totals[other]), 0.0
        if leaving > staying:
            parts.grown_in[part] = _ASIDE


@kernel
def _sweep(
    block: Block,
    penalty: float,
    low: int,
    order: Array,
    count: int,
    sweep: int,
    parts: _Parts,
    sums: Array,
    touched: Array,
) -> int:
    """Leaves at the front of `order` the parts that may still grow, and returns how many they are."""
    indptr, indices, weights, left = block.indptr, block.indices, block.weights, 0
    for position in range(count):
        part = order[position]
        if parts.grown_in[part] >= sweep:
            order[left] = part
            left += parts.grown_in[part] != _ASIDE
            continue
        member, distinct = part, 0
        while True:
            for edge in range(indptr[low + member - block.start], parts.split[member]):
                weight = weights[np.uint64(edge)] if len(weights) else 1.0
                touched[np.uint64(distinct)] = other = np.uint32(
                    parts.part[np.uint64(indices[np.uint64(edge)] - low)]
                )
                distinct += (sums[other] == 0) & (weight > 0)
                sums[other] += weight
            member = parts.following[member]
            if member == part:
                break
        best, top, link, price = -1, 0.0, 0.0, penalty * parts.mass[part]
        for slot in range(distinct):
            other = touched[slot]
            gain = sums[other] - price * parts.mass[other]
            better = (gain > top) & (other != part) & (parts.grown_in[other] != _ASIDE)
            best, top, link = (int64(other), gain, sums[other]) if better else (best, top, link)
            sums[other] = 0.0
        if best < 0:
            order[left] = part
            left += 1
            continue
        while parts.part[member] == part:
            parts.part[member], member = best, parts.following[member]
        parts.following[part], parts.following[best] = parts.following[best], parts.following[part]
        parts.mass[best] += parts.mass[part]
        parts.inward[best] += parts.inward[part] - 2 * link
        parts.outward[best] += parts.outward[part]
        parts.grown_in[best] = sweep
    return left
