"""Joining the blocks' fragments of communities into whole ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array

from .._union_find import flatten, unite_all

# No worker, nor the driver, receives more forests than this at once.
_FAN_IN = 4


class Forest(NamedTuple):
    """Which fragments belong together, in fewer links than there are fragments."""

    children: Array
    roots: Array
    stopped_at: int = -1
    """A node at which a limit left links unfound, or -1."""


def forest_of(roots: Array, stopped_at: int = -1) -> Forest:
    children = np.flatnonzero(roots != np.arange(len(roots))).astype(np.int32)
    return Forest(children, roots[children], stopped_at)


def join_fragments(
    graph: PartitionedGraph, fragments: int, task: Callable[..., Forest], *args: Any
) -> tuple[Array, int]:
    """Each fragment's root under the forests that `task` gives, and their largest `stopped_at`."""
    engine, holders = graph.engine, graph.engine.block_count
    while holders > _FAN_IN:
        inboxes = engine.exchange(_pass_up, graph.blocks, task, *args)
        task, args, holders = _thin_out, (inboxes, fragments), -(-holders // _FAN_IN)
    return _join(engine.collect(task, *args), fragments)


def _pass_up(block: Block, task: Callable[..., Forest], *args: Any) -> dict[int, Forest]:
    forest = task(*args)
    return {block.number // _FAN_IN: forest}


def _thin_out(forests: list[Forest], fragments: int) -> Forest:
    return forest_of(*_join(forests, fragments if forests else 0))


def _join(forests: list[Forest], fragments: int) -> tuple[Array, int]:
    parents = np.arange(fragments, dtype=np.int32)
    for forest in forests:
        unite_all(parents, forest.children, forest.roots)
    return flatten(parents), max((forest.stopped_at for forest in forests), default=-1)
