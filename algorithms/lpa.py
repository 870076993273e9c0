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


class Lpa(DistributedAlgorithm):
    """Label propagation (Raghavan, Albert and Kumara 2007).

    In `semi-sync` mode, seeded groups of nodes update in turn, neighbours count by edge weight, and
    ties go by a seeded order of the labels. `sync` is the rule of LDBC Graphalytics: all nodes
    update at once, weights are ignored and the smallest label wins ties.
    """

    name = "lpa"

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
        )
        return Communities.from_labels(table.cells)


def _majority(block: Block, due: Array, table: LabelTable, sync: bool, seed: int) -> tuple[Change, int]:
    weights = np.empty(0) if sync else block.weights
    nodes, labels = _most_frequent(block, weights, due, table.cells, sync, seed)
    return Change(nodes, labels, np.empty(0, np.int64)), len(nodes)


@kernel
def _most_frequent(
    block: Block, weights: Array, due: Array, labels: Array, smallest_wins: bool, seed: int
) -> tuple[Array, Array]:
    indptr, indices = block.indptr, block.indices
    widest = 0
    for node in due:
        widest = max(widest, indptr[node - block.start + 1] - indptr[node - block.start])
    keys, sums = np.full(tally_size(widest), -1, np.int32), np.zeros(tally_size(widest))
    heard, slots = np.empty(widest, np.int32), np.empty(widest + 1, np.int64)
    nodes, new_labels = np.empty(len(due), np.int32), np.empty(len(due), np.int32)
    changed = 0
    for node in due:
        first = indptr[node - block.start]
        degree = indptr[node - block.start + 1] - first
        for offset in range(degree):  # fetched apart from counting, so that the cache misses overlap
            heard[offset] = labels[indices[first + offset]]
        mask, distinct, top = min(max(tally_size(degree), 256), len(keys)) - 1, 0, 0.0
        for offset in range(degree):
            slot = tally_slot(keys, mask, heard[offset])
            slots[distinct] = slot
            distinct += keys[slot] < 0
            keys[slot] = heard[offset]
            sums[slot] += weight_at(weights, first + offset)
            top = max(top, sums[slot])
        best, best_rank = labels[node], 2**63 - 1
        for position in range(distinct):
            slot = slots[position]
            if sums[slot] == top and top > 0:
                rank = np.int64(keys[slot]) if smallest_wins else draw(seed, np.int64(keys[slot]), -1)
                if rank < best_rank:
                    best, best_rank = keys[slot], rank
            keys[slot], sums[slot] = -1, 0.0
        nodes[changed], new_labels[changed] = node, best
        changed += best != labels[node]
    return nodes[:changed], new_labels[:changed]
