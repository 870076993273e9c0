"""One group's turn on one block."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array

from .table import Change, LabelTable
from .waking import due_nodes

Rule = Callable[..., tuple[Change, int]]
"""(block, due nodes, table, awake, *arguments) -> the change, and how many nodes got other labels.

A node sleeps until it is woken, so the rule marks in `awake` every node that its change may affect.
"""


class Turn(NamedTuple):
    seed: int
    iteration: int
    subset: int
    subsets: int


class Labels(Protocol):
    """The labels of a run, wherever they are held."""

    def iterate(self, turns: list[Turn]) -> int:
        """Take these turns, and count the nodes that got other labels."""

    def result(self) -> LabelTable: ...


def take_turn(
    block: Block, rule: Rule, turn: Turn, table: LabelTable, awake: Array, arguments: tuple[Any, ...]
) -> tuple[Change, int, Array]:
    """What the rule gives, and the nodes that are awake afterwards."""
    due, still_awake = due_nodes(block, awake, *turn)
    return *rule(block, due, table, still_awake, *arguments), still_awake
