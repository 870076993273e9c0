"""Semi-synchronous iteration: groups of nodes update in turn, each group all at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from commbench.algorithm import Context
from commbench.engines.protocol import Block, Engine, PartitionedGraph
from commbench.graphs.arrays import Array

from .table import Change, LabelTable
from .waking import bitmap_of, due_nodes

Rule = Callable[..., tuple[Change, int]]
"""(block, due nodes, table, awake, *arguments) -> the change, and how many nodes got other labels.

A node sleeps until it is woken, so the rule marks in `awake` every node that its change may affect.
"""


class _Turn(NamedTuple):
    seed: int
    iteration: int
    subset: int
    subsets: int


def propagate(
    graph: PartitionedGraph,
    context: Context,
    rule: Rule,
    *arguments: Any,
    subsets: int,
    stable: float,
    max_iterations: int,
) -> LabelTable:
    """Iterate until the share `stable` of the nodes kept their labels.

    The groups are drawn anew in each iteration, so two neighbours cannot swap labels for ever.
    """
    labels = _MirroredTable(graph.engine, graph.nodes)
    awake = bitmap_of(graph.degrees > 0)
    for iteration in range(max_iterations):
        relabelled = 0
        for subset in range(subsets):
            turn = _Turn(context.seed, iteration, subset, subsets)
            steps = graph.engine.collect(
                _step, graph.blocks, rule, turn, awake, len(arguments), *arguments, *labels.for_tasks()
            )
            labels.apply([change for change, _, _ in steps])
            relabelled += sum(count for _, count, _ in steps)
            awake = np.bitwise_or.reduce([woken for _, _, woken in steps])
        context.record("changed_nodes", relabelled)
        if graph.nodes - relabelled >= stable * graph.nodes:
            break
    else:
        context.unconverged("max_iterations")
    return labels.table


class _MirroredTable:
    """The driver's table, which remote workers follow as a broadcast copy plus the changes since."""

    _MOST_CHANGES = 8

    def __init__(self, engine: Engine, nodes: int) -> None:
        self.table = LabelTable.of_singletons(nodes)
        self._engine = engine
        self._shared: list[Any] = []
        self._unsent: list[Change] = []

    def apply(self, changes: list[Change]) -> None:
        for change in changes:
            self.table.apply(change)
        if not self._engine.shares_memory:
            self._unsent += changes

    def for_tasks(self) -> list[Any]:
        if self._engine.shares_memory:
            return [self.table]
        changed = sum(len(change.nodes) for change in self._unsent)
        if 0 < len(self._shared) <= self._MOST_CHANGES and 2 * changed < len(self.table.cells):
            self._shared.append(self._engine.share(self._unsent))
        else:
            self._shared = [self._engine.share(self.table.compact_copy())]
        self._unsent = []
        return self._shared


def _step(
    block: Block, rule: Rule, turn: _Turn, awake: Array, argument_count: int, *rest: Any
) -> tuple[Change, int, Array]:
    arguments, (base, *rounds) = rest[:argument_count], rest[argument_count:]
    table = base.after([change for changes in rounds for change in changes])
    due, still_awake = due_nodes(block, awake, *turn)
    change, relabelled = rule(block, due, table, still_awake, *arguments)
    return change, relabelled, still_awake
