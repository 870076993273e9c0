"""Running the remaining levels inside one task, once they are too small to be worth a round each."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

from commbench.engines.backend import join_blocks
from commbench.engines.protocol import Block, Engine, Resident, Shared, cut_block
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph

from .level import Level

T = TypeVar("T")


class OneTask(Engine):
    """An engine of one block that calls tasks directly. Its handles are the values themselves."""

    shares_memory = True

    def collect(self, task: Callable[..., T], *args: Any) -> list[T]:
        return [task(*args)]

    def keep(self, task: Callable[..., T], *args: Any) -> Resident[T]:
        return cast(Resident[T], task(*args))

    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        return cast(Resident[list[T]], list(task(*args).values()))

    def share(self, value: T) -> Shared[T]:
        return cast(Shared[T], value)

    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        return cast(Resident[Block], cut_block(graph, bounds, 0))


def in_one_task(level: Level, work: Callable[..., T], *args: Any) -> T:
    """`work(level, *args)`, on the first block's worker."""
    inboxes = level.engine.exchange(_to_first, level.blocks)
    replies = level.engine.collect(_work_on_all, level.blocks, inboxes, level.shared_masses, work, args)
    return cast(T, replies[0])


def _to_first(block: Block) -> dict[int, Block]:
    return {0: block} if block.number else {}


def _work_on_all(
    own: Block, others: list[Block], masses: Array, work: Callable[..., T], args: tuple[Any, ...]
) -> T | None:
    if own.number:
        return None
    whole = (join_blocks(own, [own, *others]) if others else own)._replace(bounds=np.array([0, len(masses)]))
    return work(Level.of(OneTask(1), cast(Resident[Block], whole), np.diff(whole.indptr), masses), *args)
