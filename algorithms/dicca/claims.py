"""Bringing the parts' claims to the blocks that settle them.

A block needs the claims on its own nodes and on their neighbours. On a cluster each claim goes to its node's
block, which passes it on along its edges, so the traffic is bounded by the edges and not by the blocks.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Resident
from commbench.graphs.arrays import Array

from .._border import bordering_rows
from .attraction import strongest_claims
from .level import Clustering, Level

# Claims are weighed in one pass over the edges for this many parts: the bits of one byte.
_PARTS_AT_ONCE = 8


class Claims(NamedTuple):
    """The clusters of one part: their nodes, ascending, the head of each, and what finding them took."""

    part: int
    nodes: Array
    heads: Array
    originators: int
    messages: int


class _Excerpt(NamedTuple):
    """Some rows of a table of claims, with `nodes` and `heads` narrowed."""

    nodes: Array
    claimed: Array
    """A byte for each node, with a bit for each part that claims it."""
    heads: Array


class _Relayed(NamedTuple):
    excerpts: list[_Excerpt]
    """One for each table."""
    counts: dict[str, int]


def is_relayed(level: Level) -> bool:
    """With two blocks, nearly every claim would go to both."""
    return level.engine.block_count > 2 and not level.engine.shares_memory


def addressed(claims: list[Claims], bounds: Array, relayed: bool) -> dict[int, list[Claims]]:
    if not relayed:
        return dict.fromkeys(range(len(bounds) - 1), claims)
    outbox: dict[int, list[Claims]] = {}
    for part in claims:
        for block, (low, high) in enumerate(pairwise(np.searchsorted(part.nodes, bounds))):
            own = part._replace(nodes=part.nodes[low:high], heads=part.heads[low:high])
            outbox.setdefault(block, []).append(own)
    return outbox


def settled(level: Level, claims: Resident[list[list[Claims]]]) -> Clustering:
    engine, known = level.engine, (level.blocks, level.shared_strengths)
    if is_relayed(level):
        replies = engine.collect(_settle_relayed, *known, engine.exchange(_relay, level.blocks, claims))
    else:
        replies = engine.collect(_settle, *known, claims)
    heads, contested, counts = zip(*replies, strict=True)
    return Clustering(np.concatenate(heads), counts[0] | {"messages_to_master": sum(contested)})


def _settle(block: Block, strengths: Array, inbox: list[list[Claims]]) -> tuple[Array, int, dict[str, int]]:
    return *strongest_claims(block, strengths, _tables(inbox, 0, len(strengths))), _counts(inbox)


def _relay(block: Block, inbox: list[list[Claims]]) -> dict[int, _Relayed]:
    borders, counts = bordering_rows(block), _counts(inbox)
    outbox = {receiver: _Relayed([], counts) for receiver in range(len(borders))}
    for table in _tables(inbox, block.start, block.stop):
        claimed = np.packbits(table >= 0, axis=1).ravel()
        for receiver, rows in enumerate(borders):
            rows = rows[claimed[rows] > 0]
            heads = table[rows]
            nodes, heads = (_narrowed(each, block) for each in (rows + block.start, heads[heads >= 0]))
            outbox[receiver].excerpts.append(_Excerpt(nodes, claimed[rows], heads))
    return outbox


def _narrowed(nodes: Array, block: Block) -> Array:
    """A row for each node, of only the bytes that this graph's nodes need."""
    needed = (int(block.bounds[-1]).bit_length() + 7) // 8
    return nodes.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :needed].copy()


def _widened(narrow: Array) -> Array:
    return np.pad(narrow, ((0, 0), (0, 4 - narrow.shape[1]))).view("<i4").ravel()


def _settle_relayed(
    block: Block, strengths: Array, inbox: list[_Relayed]
) -> tuple[Array, int, dict[str, int]]:
    def tables() -> Iterator[Array]:
        for excerpts in zip(*(sent.excerpts for sent in inbox), strict=True):
            nodes, claimed, heads = map(np.concatenate, zip(*excerpts, strict=True))
            rows = np.full((len(nodes), _PARTS_AT_ONCE), -1, np.int32)
            rows[np.unpackbits(claimed[:, None], axis=1).view(bool)] = _widened(heads)
            table = np.full((len(strengths), _PARTS_AT_ONCE), -1, np.int32)
            table[_widened(nodes)] = rows
            yield table

    return *strongest_claims(block, strengths, tables()), inbox[0].counts


def _tables(inbox: list[list[Claims]], start: int, stop: int) -> Iterator[Array]:
    """The claims on the nodes `start..stop-1`, in the order of the parts."""
    claims = sorted((found for parcel in inbox for found in parcel), key=lambda found: found.part)
    for first in range(0, len(claims), _PARTS_AT_ONCE):
        some = claims[first : first + _PARTS_AT_ONCE]
        table = np.full((stop - start, len(some)), -1, np.int32)
        for column, part in enumerate(some):
            table[part.nodes - start, column] = part.heads
        yield table


def _counts(inbox: list[list[Claims]]) -> dict[str, int]:
    claims = [found for parcel in inbox for found in parcel]
    return {
        "originators": sum(part.originators for part in claims),
        "messages_local": sum(part.messages for part in claims),
        "messages_busiest_block": max(part.messages for part in claims),
    }
