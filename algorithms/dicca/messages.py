"""The rules of flooding, shared by both algorithms: who relays what, and who joins whom.

Messages are the rows of an int32 table. Their weights are fixed-point numbers, so that a sum does
not depend on the order of arrival.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import draw, weight_at
from .._prefetch import prefetch

FLOOD, RECEIVER, SENDER, WEIGHT = range(4)
COLUMNS = 4

MAX_TTL = 8
UNIT = 1 << 27
"""The weight 1. A hop carries at most that, so the total of `MAX_TTL` hops fits an int32."""

# However low the threshold is, one hop of one flood has at most this many messages.
_WIDEST_HOP = 10_000
_UNBEATABLE = 2**31 - 1


class Rules(NamedTuple):
    ttl: int
    threshold: int
    """The total weight that a node must hear from an originator to join it."""
    floor: int
    """A node relays only if it heard this much for each of its neighbours."""

    @classmethod
    def of(cls, ttl: int, threshold: float, cutoff: float) -> "Rules":
        floor = max(int(cutoff * threshold * UNIT), UNIT // _WIDEST_HOP)
        return cls(ttl, max(int(threshold * UNIT), 1), floor)

    @property
    def most_relayed(self) -> int:
        """A bound on the messages of one flood after its first hop."""
        return (self.ttl - 1) * (UNIT // self.floor + 1)


def table(rows: int) -> Array:
    return np.empty((rows, COLUMNS), np.int32)


@kernel
def random_order(nodes: int, seed: int, level: int) -> Array:
    """The order in which outliers become originators."""
    order = np.empty(nodes, np.int32)
    for node in range(nodes):
        place = draw(seed, node, level) % (node + 1)
        order[node] = order[place]
        order[place] = node
    return order


@kernel
def relay(
    block: Block, strengths: Array, floor: int, inbox: Array, outbox: Array, heard: Array, places: Array
) -> int:
    """Write the next hop of one flood to `outbox`, and return its number of messages.

    A node passes on what it heard in one message per neighbour, less that neighbour's own share.
    `heard` and `places` have a zero for each of the block's nodes, before and after.
    """
    indptr, indices, weights = block.indptr, block.indices, block.weights
    for message in range(len(inbox)):
        row = inbox[message, RECEIVER] - block.start
        heard[row] += inbox[message, WEIGHT]
        prefetch(indices, indptr[row])
        prefetch(indices, indptr[row + 1] - 1)
        prefetch(strengths, row + block.start)
        prefetch(places, row)
    written = 0
    for message in range(len(inbox)):
        node = inbox[message, RECEIVER]
        row = node - block.start
        first, last = indptr[row], indptr[row + 1]
        if heard[row] < floor * (last - first) or first == last or strengths[node] == 0:
            continue
        if places[row] == 0:
            places[row] = written + 1
            for edge in range(first, last):
                outbox[written, FLOOD] = inbox[message, FLOOD]
                outbox[written, RECEIVER] = indices[edge]
                outbox[written, SENDER] = node
                outbox[written, WEIGHT] = int(heard[row] * (weight_at(weights, edge) / strengths[node]))
                written += 1
        sender, back = inbox[message, SENDER], first
        while last - back > 1:
            middle = (back + last) >> 1
            if indices[middle] <= sender:
                back = middle
            else:
                last = middle
        if indices[back] == sender:
            from_others = heard[row] - inbox[message, WEIGHT]
            share = weight_at(weights, back) / strengths[node]
            outbox[places[row] - 1 + back - first, WEIGHT] = int(from_others * share)
    for message in range(len(inbox)):
        heard[inbox[message, RECEIVER] - block.start] = 0
    sent = 0
    for message in range(written):
        places[outbox[message, SENDER] - block.start] = 0
        for column in range(COLUMNS):
            outbox[sent, column] = outbox[message, column]
        sent += outbox[message, WEIGHT] > 0
    return sent


@kernel
def tally(messages: Array, start: int, threshold: int, claims: Array, heard: Array) -> int:
    """Write a claim, with the total weight, on each node that heard enough of one flood; count them."""
    for message in range(len(messages)):
        heard[messages[message, RECEIVER] - start] += messages[message, WEIGHT]
    count = 0
    for message in range(len(messages)):
        node = messages[message, RECEIVER]
        if heard[node - start] >= threshold:
            claims[count, FLOOD] = messages[message, FLOOD]
            claims[count, RECEIVER] = node
            claims[count, WEIGHT] = heard[node - start]
            count += 1
        heard[node - start] = 0
    return count


@kernel
def found_cluster(originator: int, claims: Array, heads: Array, best: Array) -> None:
    """Let `originator` head a cluster, with each node that it claims more strongly than any before it."""
    heads[originator], best[originator] = originator, _UNBEATABLE
    for claim in range(len(claims)):
        node = claims[claim, RECEIVER]
        if claims[claim, WEIGHT] > best[node]:
            heads[node], best[node] = originator, claims[claim, WEIGHT]
