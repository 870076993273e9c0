"""Each node's labels with their strengths, and changes to them.

A *cell* (int32) is a node's only label, at full strength, or the complement of a position in the
*pool* (int64). There stands a count, and then that many entries `label << 32 | strength`, strongest
first. Most nodes soon have one label, which then costs a neighbour one memory access.
"""

from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

FULL_STRENGTH = 1 << 16
STRENGTH_BITS = 0xFFFFFFFF


class Change(NamedTuple):
    """New cells for some nodes; they point into this pool."""

    nodes: Array
    cells: Array
    pool: Array


class LabelTable:
    def __init__(self, cells: Array, pool: Array) -> None:
        self.cells = cells
        self.pool = pool
        self._used = len(pool)

    @classmethod
    def of_singletons(cls, nodes: int) -> "LabelTable":
        return cls(np.arange(nodes, dtype=np.int32), np.empty(0, np.int64))

    def apply(self, change: Change) -> None:
        if self._used + len(change.pool) > len(self.pool):
            pool = np.empty(2 * (self._used + len(change.pool)), np.int64)
            self._used = _move_entries(self.cells, self.pool, pool)
            self.pool = pool
        self.pool[self._used : self._used + len(change.pool)] = change.pool
        _set_cells(self.cells, change.nodes, change.cells, self._used)
        self._used += len(change.pool)

    def compact_copy(self) -> "LabelTable":
        cells, pool = self.cells.copy(), np.empty(self._used, np.int64)
        return LabelTable(cells, pool[: _move_entries(cells, self.pool, pool)])

    def after(self, changes: list[Change]) -> "LabelTable":
        """A table with these changes applied; this one stays as it is."""
        if not changes:
            return self
        cells, used = self.cells.copy(), len(self.pool)
        for change in changes:
            _set_cells(cells, change.nodes, change.cells, used)
            used += len(change.pool)
        return LabelTable(cells, np.concatenate([self.pool, *(change.pool for change in changes)]))


@kernel
def _set_cells(cells: Array, nodes: Array, new_cells: Array, shift: int) -> None:
    for position in range(len(nodes)):
        cell = new_cells[position]
        cells[nodes[position]] = cell if cell >= 0 else cell - shift


@kernel
def _move_entries(cells: Array, pool: Array, new_pool: Array) -> int:
    used = 0
    for node in range(len(cells) if len(pool) else 0):
        if cells[node] < 0:
            first = ~cells[node]
            cells[node] = ~used
            for position in range(first, first + pool[first] + 1):
                new_pool[used] = pool[position]
                used += 1
    return used


@kernel
def tally_size(labels: int) -> int:
    """Slots of an open-addressing table that counts up to this many labels: a power of two."""
    size = 8
    while size < 2 * labels:
        size *= 2
    return size


@kernel
def tally_slot(keys: Array, mask: int, label: int) -> int:
    """Where `label` is counted, or the free slot (key -1) for it.

    Such a table stays in the processor's cache, unlike a counter for every node of the graph.
    """
    slot = (int64(label) * 0x9E3779B1 >> 15) & mask
    while keys[slot] != label and keys[slot] >= 0:
        slot = (slot + 1) & mask
    return slot
