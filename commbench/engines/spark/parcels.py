"""Bringing a graph from the driver to the executors.

What is given to `parallelize` stays on the driver's heap. Spark moves a broadcast to the driver's
disk when the heap fills, but first needs room for all of it. So a graph travels as many small ones.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

T = TypeVar("T")

PARCEL_BYTES = 24 << 20


def in_parcels(items: Iterable[T], size_of: Callable[[T], int]) -> Iterator[list[T]]:
    """Consecutive items, until they reach `PARCEL_BYTES`."""
    parcel: list[T] = []
    size = 0
    for item in items:
        parcel.append(item)
        size += size_of(item)
        if size >= PARCEL_BYTES:
            yield parcel
            parcel, size = [], 0
    if parcel:
        yield parcel


def contents(broadcasts: Iterable[Any], *_: object) -> Iterator[Any]:
    """On an executor: the items, a parcel at a time. `value` would keep each parcel in memory."""
    for broadcast in broadcasts:
        path = getattr(broadcast, "_path", None)  # an encrypted one has no file
        yield from broadcast.load_from_path(path) if path else broadcast.value
