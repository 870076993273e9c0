"""Label propagation: each node takes the label that most of its neighbours hold."""

from typing import Literal

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.jit import kernel

from ._common import draw, weight_at
from ._propagation.loop import propagate
from ._propagation.table import Change, LabelTable, tally_size, tally_slot
from ._propagation.waking import wake

# Roomy enough that labels rarely collide, small enough for the first-level cache.
_SMALLEST_TALLY = 1024


class Lpa(DistributedAlgorithm):
    """Label propagation (Raghavan, Albert and Kumara 2007).

    In `semi-sync` mode, seeded groups of nodes update in turn, neighbours count by edge weight, and
    ties go by a seeded order of the labels. `sync` is the rule of LDBC Graphalytics: all nodes
    update at once, weights are ignored and the smallest label wins ties.
    """

    name = "lpa"
    granularity = "max_iterations", "lower"

    mode: Literal["semi-sync", "sync"] = Field("semi-sync", description="who updates at the same time")
    max_iterations: int = Field(30, ge=1, description="most passes over all nodes")
    subsets: int = Field(4, ge=2, le=1000, description="semi-sync: groups of nodes that update in turn")
    stable: float = Field(0.999, gt=0, le=1, description="semi-sync: stop when this share kept their label")

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        sync = self.mode == "sync"
        table = propagate(
            graph,
            context,
            _majority,
            sync,
            context.seed,
            subsets=1 if sync else self.subsets,
            stable=1.0 if sync else self.stable,
            max_iterations=self.max_iterations,
            one_label=True,
        )
        return Communities.from_labels(table.cells)


def _majority(
    block: Block, due: Array, table: LabelTable, awake: Array, sync: bool, seed: int
) -> tuple[Change, int]:
    weights = np.empty(0) if sync else block.weights
    nodes, labels = _most_frequent(block, weights, due, table.cells, awake, *tie_order(sync, seed))
    return Change(nodes, labels, np.empty(0, np.int64)), len(nodes)


def tie_order(sync: bool, seed: int) -> tuple[int, int]:
    """(a, b): among tied labels, the one with the smallest (a * label + b) mod 2^64, as an int64, wins."""
    return (1, 0) if sync else (draw(seed, 0, -1) | 1, draw(seed, 1, -1))


@kernel
def _most_frequent(
    block: Block, weights: Array, due: Array, labels: Array, awake: Array, factor: int, shift: int
) -> tuple[Array, Array]:
    indptr, indices = block.indptr, block.indices
    widest = 0
    for node in due:
        widest = max(widest, indptr[node - block.start + 1] - indptr[node - block.start])
    room = max(tally_size(widest), _SMALLEST_TALLY)
    keys, sums = np.full(room, -1, np.int32), np.zeros(room)
    heard, slots = np.empty(widest, np.int32), np.empty(widest, np.uint32)
    nodes, new_labels = np.empty(len(due), np.int32), np.empty(len(due), np.int32)
    changed = 0
    for node in due:
        first = indptr[node - block.start]
        degree = indptr[node - block.start + 1] - first
        own, agreeing = labels[node], 0
        for offset in range(degree):  # fetched apart from counting, so that the cache misses overlap
            heard[offset] = labels[np.uint32(indices[np.uint64(first + offset)])]
            agreeing += heard[offset] == own
        if 2 * agreeing > degree and not len(weights):
            continue
        mask = _SMALLEST_TALLY - 1 if 2 * degree <= _SMALLEST_TALLY else tally_size(degree) - 1
        best, best_rank, top = own, -(2**63), 0.0
        for offset in range(degree):
            label = heard[offset]
            slots[offset] = slot = np.uint32(tally_slot(keys, mask, label))
            keys[slot] = label
            sums[slot] = total = sums[slot] + weight_at(weights, first + offset)
            rank = factor * label + shift
            better = (total > top) | ((total == top) & (rank < best_rank))  # no branch: a coin toss
            best, best_rank = label if better else best, rank if better else best_rank
            top = max(top, total)
        for offset in range(degree):
            keys[slots[offset]], sums[slots[offset]] = -1, 0.0
        if best != own:
            nodes[changed], new_labels[changed] = node, best
            changed += 1
            # A neighbour with this label only gains support; if it is changing too, it wakes itself.
            wake(awake, node, True)
            for offset in range(degree):
                wake(awake, indices[np.uint64(first + offset)], heard[offset] != best)
    return nodes[:changed], new_labels[:changed]
