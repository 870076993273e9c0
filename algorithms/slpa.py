"""SLPA: nodes remember the labels that they hear most, and speak from that memory."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.errors import LimitError
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.jit import kernel

from ._common import draw, grown, weight_at
from ._propagation.pieces import connected_communities_of
from ._propagation.table import FULL_STRENGTH, LabelTable, tally_size, tally_slot

MAX_REMEMBERED = 1 << 30
_NOT_YET = -1


class Slpa(DistributedAlgorithm):
    """Speaker-listener label propagation, with overlap (Xie, Szymanski and Liu 2011).

    Each neighbour tells a node one label drawn from its memory, and the node remembers the one
    that it hears most. It departs from the paper in two ways: groups of nodes listen in turn, not
    single nodes, and a node none of whose labels reaches `r` keeps its most frequent one.
    """

    name = "slpa"
    kind = "cover"
    granularity = "iterations", "lower"

    iterations: int = Field(21, ge=1, le=1000, description="passes of listening; each adds a label to memory")
    r: float = Field(0.1, ge=0, le=1, description="share of a node's memory that a label needs to count")
    subsets: int = Field(4, ge=1, le=1000, description="groups of nodes that listen in turn")

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        if not graph.edges:
            return Communities.from_labels(np.arange(graph.nodes))
        if (self.iterations + 1) * graph.nodes > MAX_REMEMBERED:
            raise LimitError(
                f"slpa remembers at most {MAX_REMEMBERED:,} labels in all, so on {graph.nodes:,} nodes "
                f"iterations can be {MAX_REMEMBERED // graph.nodes - 1} at most"
            )
        memory = np.full((self.iterations + 1, graph.nodes), _NOT_YET, np.int32)
        memory[0] = np.arange(graph.nodes)
        engine, finished = graph.engine, []
        for age in range(1, len(memory)):
            if not engine.shares_memory:  # memories only grow, so a finished row is broadcast once
                finished.append(engine.share(memory[age - 1 : age]))
            for subset in range(self.subsets):
                rest = memory[len(finished) : age + 1]
                known = [*finished, rest if engine.shares_memory else engine.share(rest.copy())]
                for nodes, labels in engine.collect(
                    _listen, graph.blocks, context.seed, subset, self.subsets, *known
                ):
                    memory[age, nodes] = labels
            context.record("changed_nodes", int(np.count_nonzero(memory[age] != memory[age - 1])))
        return connected_communities_of(graph, LabelTable(*_frequent_labels(memory, self.r)))


def _listen(block: Block, seed: int, subset: int, subsets: int, *known: Array) -> tuple[Array, Array]:
    """The block's nodes whose turn it is, and what each remembers next."""
    memory = known[0] if len(known) == 1 else np.concatenate(known)
    key = draw(seed, len(memory) - 1, 0)
    due = _due_nodes(block.start, block.stop, key, subset, subsets)
    return due, _most_heard(block, due, memory, int(np.diff(block.indptr).max(initial=0)), key)


@kernel
def _due_nodes(start: int, stop: int, key: int, subset: int, subsets: int) -> Array:
    due, count = np.empty(stop - start + 1, np.int64), 0
    for node in range(start, stop):
        due[count] = node
        count += (draw(key, node, node) >> 31) * subsets >> 32 == subset
    return due[:count]


@kernel
def _most_heard(block: Block, due: Array, memory: Array, widest: int, key: int) -> Array:
    """The label that each due node hears most; its own if it hears nothing.

    The last row of `memory` is being filled. A speaker that draws its gap there draws again among the others.
    """
    ages = len(memory)
    keys, sums = np.full(tally_size(widest), -1, np.int32), np.zeros(tally_size(widest))
    heard, slots = np.empty(widest, np.int32), np.empty(widest + 1, np.int64)
    chosen = np.empty(len(due), np.int32)
    for turn, node in enumerate(due):
        first = block.indptr[node - block.start]
        degree = block.indptr[node - block.start + 1] - first
        for offset in range(degree):  # fetched apart from counting, so that the cache misses overlap
            speaker = block.indices[first + offset]
            heard[offset] = memory[(draw(key, node, speaker) >> 31) * ages >> 32, speaker]
        for offset in range(degree):
            if heard[offset] == _NOT_YET:
                speaker = block.indices[first + offset]
                heard[offset] = memory[(draw(key, node, speaker) & 0x7FFFFFFF) * (ages - 1) >> 31, speaker]
        mask, distinct, top = min(max(tally_size(degree), 256), len(keys)) - 1, 0, 0.0
        for offset in range(degree):
            slot = tally_slot(keys, mask, heard[offset])
            slots[distinct] = slot
            distinct += keys[slot] < 0
            keys[slot] = heard[offset]
            sums[slot] += weight_at(block.weights, first + offset)
            top = max(top, sums[slot])
        chosen[turn], best_rank = node, -1
        for position in range(distinct):
            slot = slots[position]
            if sums[slot] == top and top > 0:
                rank = draw(key, node, ~keys[slot])
                if rank > best_rank:
                    chosen[turn], best_rank = keys[slot], rank
            keys[slot], sums[slot] = -1, 0.0
    return chosen


@kernel
def _frequent_labels(memory: Array, least_share: float) -> tuple[Array, Array]:
    """The cells and pool of a `LabelTable`. Of equally frequent labels, the last heard is the stronger."""
    ages, nodes = memory.shape
    cells, pool, used = np.empty(nodes, np.int32), np.empty(nodes, np.int64), 0
    counts, labels = np.zeros(nodes, np.int32), np.empty(ages, np.int64)
    frequencies = np.empty(ages, np.int64)
    for node in range(nodes):
        for age in range(ages):
            counts[memory[age, node]] += 1
        distinct = 0
        for age in range(ages - 1, -1, -1):
            label = memory[age, node]
            if counts[label]:
                place = distinct
                while place > 0 and frequencies[place - 1] < counts[label]:
                    labels[place], frequencies[place] = labels[place - 1], frequencies[place - 1]
                    place -= 1
                labels[place], frequencies[place], counts[label] = label, counts[label], 0
                distinct += 1
        kept = 1
        while kept < distinct and frequencies[kept] / ages >= least_share:
            kept += 1
        cells[node] = labels[0] if kept == 1 else ~used
        if kept > 1:
            pool = grown(pool, used + kept + 1)
            pool[used] = kept
            for place in range(kept):
                pool[used + 1 + place] = labels[place] << 32 | frequencies[place] * FULL_STRENGTH // ages
            used += kept + 1
    return cells, pool[:used]
