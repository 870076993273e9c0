"""What a round's RDDs hold: pairs of a block's number and one of these."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from commbench.engines import packing
from commbench.errors import CommbenchError

Record = tuple[int, Any]

KEPT = -1
"""The sender of pieces that are a kept value, not a message."""


class Ticket(NamedTuple):
    dataset: int
    path: str | None
    """Of the kept value's file; None if its pieces come along."""


class Piece(NamedTuple):
    """Part of a message in an exchange."""

    dataset: int
    sender: int
    position: int
    content: bytes


class Refusal(NamedTuple):
    """An error meant for the user. It travels as data, because Spark would retry an exception."""

    error: CommbenchError


class Reply(NamedTuple):
    value: Any
    received: dict[int, int]
    """Bytes that reached this block, by exchange."""
    retried: bool


class Slot(NamedTuple):
    """Stands for an argument: a kept value, an inbox, a replica, a broadcast or a plain value."""

    kind: str
    content: Any


def in_pieces(value: Any, dataset: int, sender: int, receiver: int) -> Iterator[Record]:
    for position, content in enumerate(packing.chunks(value)):
        yield receiver, Piece(dataset, sender, position, content)


def is_reply(record: Record) -> bool:
    return isinstance(record[1], Reply)
