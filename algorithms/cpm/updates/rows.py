"""Sorted rows that can be edited at the cost of the rows edited."""

from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, sorted_unique
from commbench.jit import kernel

NO_KEYS = np.empty(0, np.int64)
UNTAGGED = -1
LOW = 0xFFFFFFFF


def keys_of(high: Array, low: Array) -> Array:
    """Pairs as single integers, which sort by `high` and then by `low`."""
    return high.astype(np.int64) << 32 | low


class Pool(NamedTuple):
    """Row r is `values[starts[r]:stops[r]]`."""

    starts: Array
    stops: Array
    values: Array
    tags: Array
    """int32 beside `values`, or empty."""


class Rows:
    """An edited row is written anew at the end of the pool, which is packed when it is full."""

    def __init__(self, indptr: Array, values: Array, tags: Array | None = None) -> None:
        self.count = len(indptr) - 1
        self._tagged = tags is not None
        self.used = 0
        self.pool = Pool(indptr[:-1], indptr[1:], values, np.empty(0, np.int32) if tags is None else tags)
        self._repack(0)

    def sizes(self, rows: Array | None = None) -> Array:
        chosen = slice(self.count) if rows is None else rows
        return self.pool.stops[chosen] - self.pool.starts[chosen]

    def grow_to(self, count: int) -> None:
        """Append empty rows."""
        if count > len(self.pool.starts):
            spare = np.zeros(count, np.int64)
            starts, stops = np.append(self.pool.starts, spare), np.append(self.pool.stops, spare)
            self.pool = self.pool._replace(starts=starts, stops=stops)
        self.count = count

    def edit(self, inserts: Array, deletes: Array) -> Array:
        """Delete, then insert untagged, by sorted distinct keys (row, value). Returns the rows edited."""
        rows = sorted_unique(np.concatenate((inserts, deletes)) >> 32)
        needed = int(self.sizes(rows).sum()) + len(inserts)
        if self.used + needed > len(self.pool.values):
            self._repack(needed)
        self.used = _rewrite(self.pool, self.used, rows, inserts, deletes)
        return rows

    def packed(self, rows: Array, room: int = 0) -> tuple[Array, Array, Array]:
        """Offsets, values and tags of `rows` (int64), with `room` unused places at the end."""
        indptr = offsets_of(self.sizes(rows))
        values = np.empty(indptr[-1] + room, np.int32)
        tags = np.empty(len(values) if self._tagged else 0, np.int32)
        _gather(self.pool, rows, values, tags)
        return indptr, values, tags

    def _repack(self, needed: int) -> None:
        indptr, values, tags = self.packed(np.arange(self.count), int(self.sizes().sum()) + 2 * needed)
        starts, stops = np.zeros((2, 2 * self.count), np.int64)
        starts[: self.count], stops[: self.count] = indptr[:-1], indptr[1:]
        self.pool, self.used = Pool(starts, stops, values, tags), int(indptr[-1])


@kernel
def _gather(pool: Pool, rows: Array, values: Array, tags: Array) -> None:
    starts, stops, old_values, old_tags = pool
    used = 0
    for row in rows:
        for position in range(starts[row], stops[row]):
            values[used] = old_values[position]
            if len(tags):
                tags[used] = old_tags[position]
            used += 1


@kernel
def _rewrite(pool: Pool, used: int, rows: Array, inserts: Array, deletes: Array) -> int:
    starts, stops, values, tags = pool
    inserted = deleted = 0
    for row in rows:
        position, stop, end = starts[row], stops[row], (row + 1) << 32
        starts[row] = used
        while True:
            insert = inserts[inserted] if inserted < len(inserts) else end
            delete = deletes[deleted] if deleted < len(deletes) else end
            value = min(insert, delete, end) - (row << 32)
            while position < stop and values[position] < value:
                values[used] = values[position]
                if len(tags):
                    tags[used] = tags[position]
                position, used = position + 1, used + 1
            if min(insert, delete) >= end:
                break
            present = position < stop and values[position] == value
            if delete <= insert:
                position, deleted = position + present, deleted + 1
                continue
            inserted += 1
            if not present:
                values[used] = value
                if len(tags):
                    tags[used] = UNTAGGED
                used += 1
        stops[row] = used
    return used
