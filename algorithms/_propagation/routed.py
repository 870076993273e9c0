"""Labels that stay on the blocks. A change goes only to the blocks that hold a neighbour of its node."""

import math
from typing import Any, NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array

from .._border import bordering_rows
from .table import Change, LabelTable
from .turns import Rule, Turn, take_turn
from .waking import bitmap_of

# Routing doubles the tasks of a turn, so it has to spare a block this many labels, and this share of all.
LEAST_SPARED = 2**17
LEAST_SPARED_SHARE = 0.5
# After this many turns all labels are sent afresh. That cuts the chain of kept values, which Spark
# would otherwise follow until its stack overflows.
_CHAIN = 8


class _Border(NamedTuple):
    seen: Array
    """The block's nodes and their neighbours, ascending."""
    first_own: int
    rows: list[Array]
    """For each block, the rows that it needs to hear of."""


class _State(NamedTuple):
    cells: Array
    """Beside the border's `seen`."""
    pool: Array
    changed: Array
    """A flag for each row."""
    awake: Array
    relabelled: int
    """So far in this iteration."""


class _News(NamedTuple):
    change: Change
    awake: Array
    """The words of the bitmap that hold the receiver's nodes."""
    relabelled: int


def pays_to_route(graph: PartitionedGraph) -> bool:
    """By the nodes that a block would not border if edges fell at random."""
    arcs_into_a_block = 2 * graph.edges / max(graph.nodes, 1) / graph.engine.block_count
    spared = graph.nodes * (1 - 1 / graph.engine.block_count) * math.exp(-arcs_into_a_block)
    return not graph.engine.shares_memory and spared >= max(LEAST_SPARED, LEAST_SPARED_SHARE * graph.nodes)


class RoutedLabels:
    def __init__(self, graph: PartitionedGraph, rule: Rule, arguments: tuple[Any, ...]) -> None:
        self._graph, self._rule, self._arguments = graph, rule, arguments
        self._known = graph.blocks, graph.engine.keep(_border, graph.blocks)
        self._states = graph.engine.keep(_singletons, *self._known)
        self._turns = 0

    def iterate(self, turns: list[Turn]) -> int:
        engine = self._graph.engine
        for turn in turns:
            self._turns += 1
            afresh = self._turns % _CHAIN == 0
            news = engine.exchange(_tell, *self._known, self._states, afresh)
            before = None if afresh else self._states
            self._states = engine.keep(_step, *self._known, before, news, self._rule, turn, *self._arguments)
        return sum(engine.collect(_relabelled, self._states))

    def result(self) -> LabelTable:
        table = LabelTable.of_singletons(self._graph.nodes)
        return table.after(self._graph.engine.collect(_own_labels, *self._known, self._states))


def _border(block: Block) -> _Border:
    seen = np.zeros(block.bounds[-1], bool)
    seen[block.indices] = seen[block.start : block.stop] = True
    return _Border(
        np.flatnonzero(seen).astype(np.int32), int(seen[: block.start].sum()), bordering_rows(block)
    )


def _singletons(block: Block, border: _Border) -> _State:
    awake = np.zeros(block.bounds[-1], bool)
    awake[block.start : block.stop] = np.diff(block.indptr) > 0
    return _State(
        border.seen, np.empty(0, np.int64), np.zeros(block.stop - block.start, bool), bitmap_of(awake), 0
    )


def _tell(block: Block, border: _Border, state: _State, everything: bool) -> dict[int, _News]:
    return {
        receiver: _News(
            _labels_of(block, border, state, rows if everything else rows[state.changed[rows]]),
            state.awake[_words(block, receiver)],
            state.relabelled,
        )
        for receiver, rows in enumerate(border.rows)
    }


def _step(
    block: Block,
    border: _Border,
    before: _State | None,
    inbox: list[_News],
    rule: Rule,
    turn: Turn,
    *arguments: Any,
) -> _State:
    table = LabelTable(np.zeros(block.bounds[-1], np.int32), before.pool if before else np.empty(0, np.int64))
    if before:
        table.cells[border.seen] = before.cells
    table = table.after([news.change for news in inbox])
    awake = np.zeros((len(table.cells) + 63) >> 6, np.uint64)
    awake[_words(block, block.number)] = np.bitwise_or.reduce([news.awake for news in inbox])
    change, relabelled, awake = take_turn(block, rule, turn, table, awake, arguments)
    changed = np.zeros(block.stop - block.start, bool)
    changed[change.nodes - block.start] = True
    table = table.after([change])
    kept = LabelTable(table.cells[border.seen], table.pool).compact_copy()
    earlier = inbox[block.number].relabelled if turn.subset else 0
    return _State(kept.cells, kept.pool, changed, awake, earlier + relabelled)


def _words(block: Block, number: int) -> slice:
    return slice(block.bounds[number] >> 6, (block.bounds[number + 1] + 63) >> 6)


def _labels_of(block: Block, border: _Border, state: _State, rows: Array) -> Change:
    chosen = LabelTable(state.cells[border.first_own + rows], state.pool).compact_copy()
    return Change(rows + np.int32(block.start), chosen.cells, chosen.pool.copy())


def _own_labels(block: Block, border: _Border, state: _State) -> Change:
    return _labels_of(block, border, state, border.rows[block.number])


def _relabelled(state: _State) -> int:
    return state.relabelled
