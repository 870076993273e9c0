"""DICCA's flooding, in supersteps over the partitioned graph.

The paper floods from one outlier after another. Here the next outliers in line flood together, a
hop per superstep. The driver then takes their claims in order, and discards the flood of a node
that an earlier one has claimed meanwhile. So the result is the serial one, whatever the batches.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .grouping import by_owner, group
from .level import Clustering, Level
from .messages import FLOOD, RECEIVER, SENDER, UNIT, WEIGHT, Rules, found_cluster, relay, table, tally

# What a batch should stay within: so much for each node of the graph, but at least the constant.
_MESSAGES_PER_NODE, _MIN_MESSAGES = 8, 1 << 24
_CLAIMS_PER_NODE, _MIN_CLAIMS = 4, 1 << 16
_FASTEST_GROWTH = 8


class _Mail(NamedTuple):
    hop: int
    messages: Array


def flood_in_supersteps(level: Level, order: Array, rules: Rules) -> Clustering:
    most_messages = max(_MESSAGES_PER_NODE * level.nodes, _MIN_MESSAGES)
    most_claims = max(_CLAIMS_PER_NODE * level.nodes, _MIN_CLAIMS)
    # The first batch is sized for the worst case, each later one by the load of the one before.
    widest_claim = min(rules.ttl * UNIT // rules.threshold, level.nodes)
    size = min(most_messages / (rules.most_relayed + widest_claim), most_claims / widest_claim)
    heads, best = np.full(level.nodes, -1, np.int32), np.zeros(level.nodes, np.int32)
    counts: Counter[str] = Counter()
    outliers = order
    while len(outliers):
        batch = outliers[: max(int(size), 1)]
        claims, sent = _flood(level, batch, rules)
        valid = np.zeros(len(batch), bool)
        _admit(batch, *_by_flood([claims], len(batch)), heads, best, valid)
        counts.update(
            originators=int(valid.sum()),
            messages_local=int(sent[valid].sum()),
            messages_discarded=int(sent[~valid].sum()),
            messages_to_master=len(claims),
        )
        size /= max(sent.sum() / most_messages, len(claims) / most_claims, 1 / _FASTEST_GROWTH)
        outliers = outliers[heads[outliers] < 0]
    return Clustering(heads, dict(counts))


def _flood(level: Level, batch: Array, rules: Rules) -> tuple[Array, Array]:
    """The claims of all the batch's floods, and how many messages each flood took."""
    engine, blocks, strengths = level.engine, level.blocks, level.shared_strengths
    mail = engine.exchange(_originate, blocks, strengths, batch)
    for hop in range(1, rules.ttl):
        mail = engine.exchange(_pass_on, blocks, strengths, mail, len(batch), hop, rules.floor)
    claims, received = zip(*engine.collect(_claim, blocks, mail, len(batch), rules.threshold), strict=True)
    return np.concatenate(claims), np.sum(received, axis=0)


def _originate(block: Block, strengths: Array, batch: Array) -> dict[int, list[_Mail]]:
    floods = np.flatnonzero((block.start <= batch) & (batch < block.stop))
    seeds = table(len(floods))
    seeds[:, FLOOD], seeds[:, RECEIVER], seeds[:, SENDER], seeds[:, WEIGHT] = floods, batch[floods], -1, UNIT
    return _send(block, strengths, [seeds], len(batch), hop=1, floor=0)


def _pass_on(
    block: Block, strengths: Array, inbox: list[list[_Mail]], floods: int, hop: int, floor: int
) -> dict[int, list[_Mail]]:
    received = [mail for parcel in inbox for mail in parcel]
    fresh = [mail.messages for mail in received if mail.hop == hop]
    outbox = _send(block, strengths, fresh, floods, hop + 1, floor)
    outbox[block.number] += received  # tasks keep no state, and the totals need every hop
    return outbox


def _send(
    block: Block, strengths: Array, tables: list[Array], floods: int, hop: int, floor: int
) -> dict[int, list[_Mail]]:
    offsets, inbox = _by_flood(tables, floods)
    room = int(np.diff(block.indptr)[inbox[:, RECEIVER] - block.start].sum())
    if floor:
        room = min(room, int(inbox[:, WEIGHT].sum(dtype=np.int64)) // floor)
    outbox = table(room)
    heard, places = np.zeros((2, block.stop - block.start), np.int32)
    outbox = outbox[: _relay_each(block, strengths, floor, offsets, inbox, outbox, heard, places)]
    shares = by_owner(outbox[:, RECEIVER], block.bounds)
    return {owner: [_Mail(hop, outbox.take(share, axis=0))] for owner, share in enumerate(shares)}


def _claim(block: Block, inbox: list[list[_Mail]], floods: int, threshold: int) -> tuple[Array, Array]:
    offsets, messages = _by_flood([mail.messages for parcel in inbox for mail in parcel], floods)
    claims, heard = np.zeros(messages.shape, np.int32), np.zeros(block.stop - block.start, np.int32)
    count = _tally_each(offsets, messages, block.start, threshold, claims, heard)
    return claims[:count], np.diff(offsets)


def _by_flood(tables: list[Array], floods: int) -> tuple[Array, Array]:
    messages = np.concatenate(tables)
    offsets, order = group(messages[:, FLOOD].copy(), floods)
    return offsets, messages.take(order, axis=0)


@kernel
def _relay_each(
    block: Block,
    strengths: Array,
    floor: int,
    offsets: Array,
    inbox: Array,
    outbox: Array,
    heard: Array,
    places: Array,
) -> int:
    sent = 0
    for flood in range(len(offsets) - 1):
        messages = inbox[offsets[flood] : offsets[flood + 1]]
        sent += relay(block, strengths, floor, messages, outbox[sent:], heard, places)
    return sent


@kernel
def _tally_each(
    offsets: Array, messages: Array, start: int, threshold: int, claims: Array, heard: Array
) -> int:
    count = 0
    for flood in range(len(offsets) - 1):
        count += tally(messages[offsets[flood] : offsets[flood + 1]], start, threshold, claims[count:], heard)
    return count


@kernel
def _admit(batch: Array, offsets: Array, claims: Array, heads: Array, best: Array, valid: Array) -> None:
    for flood in range(len(batch)):
        if heads[batch[flood]] < 0:
            valid[flood] = True
            found_cluster(batch[flood], claims[offsets[flood] : offsets[flood + 1]], heads, best)
