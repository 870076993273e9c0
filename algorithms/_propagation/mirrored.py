"""Labels in the driver's table, which remote workers follow as a broadcast copy plus the changes since."""

from typing import Any

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array

from .table import Change, LabelTable
from .turns import Rule, Turn, take_turn
from .waking import bitmap_of

_MOST_CHANGES = 8


class MirroredLabels:
    def __init__(self, graph: PartitionedGraph, rule: Rule, arguments: tuple[Any, ...]) -> None:
        self._engine, self._blocks, self._rule, self._arguments = graph.engine, graph.blocks, rule, arguments
        self._table = LabelTable.of_singletons(graph.nodes)
        self._awake = bitmap_of(graph.degrees > 0)
        self._shared: list[Any] = []
        self._unsent: list[Change] = []

    def iterate(self, turns: list[Turn]) -> int:
        return sum(map(self._take, turns))

    def result(self) -> LabelTable:
        return self._table

    def _take(self, turn: Turn) -> int:
        rest = len(self._arguments), *self._arguments, *self._for_tasks()
        steps = self._engine.collect(_step, self._blocks, self._rule, turn, self._awake, *rest)
        changes, relabelled, woken = zip(*steps, strict=True)
        for change in changes:
            self._table.apply(change)
        if not self._engine.shares_memory:
            self._unsent += changes
        self._awake = np.bitwise_or.reduce(woken)
        return sum(relabelled)

    def _for_tasks(self) -> list[Any]:
        if self._engine.shares_memory:
            return [self._table]
        changed = sum(len(change.nodes) for change in self._unsent)
        if 0 < len(self._shared) <= _MOST_CHANGES and 2 * changed < len(self._table.cells):
            self._shared.append(self._engine.share(self._unsent))
        else:
            self._shared = [self._engine.share(self._table.compact_copy())]
        self._unsent = []
        return self._shared


def _step(
    block: Block, rule: Rule, turn: Turn, awake: Array, argument_count: int, *rest: Any
) -> tuple[Change, int, Array]:
    arguments, (base, *rounds) = rest[:argument_count], rest[argument_count:]
    table = base.after([change for changes in rounds for change in changes])
    return take_turn(block, rule, turn, table, awake, arguments)
