"""The paper's expansion for a set of sources: communities compete for nodes, and merge as they grow.

A community is named after its smallest centre. The driver holds one such label per node, which for a free
node is the number of nodes. In a round, the blocks sum up the graph in which each community is one node.
"""

import math

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array, row_of_each, row_sums

Sums = tuple[Array, Array, Array]
"""Pairs of ends, and the weight between them."""

# Weights are rounded to whole units, so that no sum depends on the blocks; this margin covers the rounding.
_TIE = 1 + 1e-9


def share_out(seeds: Array, centralities: Array) -> Array:
    """Labels from the first memberships. A node that several centres claim goes to the most central one."""
    centres, nodes = (seeds >> 32).astype(np.int32), seeds.astype(np.int32)
    claims = np.where(centres == nodes, np.inf, centralities[centres].astype(np.float32))  # noise must tie
    taken, takers = _strongest(nodes, centres, claims)
    labels = np.full(len(centralities), len(centralities), np.int32)
    labels[taken] = takers
    return labels


def contest(graph: PartitionedGraph, labels: Array, theta: float, merge: bool) -> Array:
    """The labels once no community grows or merges any more."""
    exponent = 60 - math.frexp(graph.strengths.sum())[1]
    cohesions = np.full(graph.nodes + 1, -1.0)  # infinite once a community has stopped
    while True:
        between, offers = zip(
            *graph.engine.collect(_sum_up, graph.blocks, labels, exponent, theta), strict=True
        )
        a, b, weights = _by_pair(*map(np.concatenate, zip(*between, strict=True)))
        inner = np.bincount(a[a == b], weights[a == b], len(cohesions)) / 2
        outer = np.bincount(a[a != b], weights[a != b], len(cohesions))
        reached = inner / np.maximum(inner + outer, 1)
        active = reached > cohesions * _TIE
        active[graph.nodes] = False
        cohesions = np.where(active, reached, np.inf)
        offered = [np.concatenate(column) for column in zip(*offers, strict=True)]
        joiners, joined = _strongest(*(column[active[offered[1]]] for column in offered))
        # Line 3 of Algorithm 1. It needs over half of each one's outer weight, so no merges form a chain.
        merging = merge & (a < b) & active[a] & active[b] & (3 * weights > (outer[a] + outer[b]) * _TIE)
        if not len(joiners) and not merging.any():
            return labels
        renamed = np.arange(graph.nodes + 1, dtype=np.int32)
        renamed[b[merging]], cohesions[a[merging]] = a[merging], -1
        labels[joiners] = joined
        labels = renamed[labels]


def _sum_up(block: Block, labels: Array, exponent: int, theta: float) -> tuple[Sums, Sums]:
    """The weight from communities to labels, and from free nodes to the communities that attract them."""
    units = np.ldexp(block.weights, exponent) if len(block.weights) else np.ones(len(block.indices))
    units = units.astype(np.int64)
    rows, far = row_of_each(block.indptr), labels[block.indices]
    near = labels[block.start : block.stop][rows]
    taken = near < len(labels)
    free = ~taken & (far < len(labels))
    own, attracting, weights = _by_pair(rows[free], far[free], units[free])
    enough = weights > row_sums(block.indptr, units)[own] * (theta * _TIE)
    offers = own[enough] + block.start, attracting[enough], weights[enough]
    return _by_pair(near[taken], far[taken], units[taken]), offers


def _by_pair(firsts: Array, seconds: Array, weights: Array) -> Sums:
    pairs = firsts.astype(np.int64) << 32 | seconds
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    sums = row_sums(np.append(starts, len(pairs)), weights[order])
    return firsts[order[starts]], seconds[order[starts]], sums


def _strongest(nodes: Array, communities: Array, claims: Array) -> tuple[Array, Array]:
    """Each node once, with the community of the highest claim; the smallest label among equals."""
    order = np.lexsort((communities, -claims, nodes))
    best = order[np.diff(nodes[order], prepend=-1) != 0]
    return nodes[best], communities[best]
