"""The best match of each community in another cover: what overlapping NMI and F1 are made of.

Only pairs that share a node are visited one by one. Pairs that share none, or only hubs (nodes in
very many communities of both covers), are visited by kind: communities of one size with the same
hubs all score alike.
"""

from dataclasses import dataclass

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums
from commbench.graphs.communities import Communities
from commbench.jit import kernel
from commbench.metrics.metric import check_steps

HUB_PAIRS = 1_000_000
"""A node is a hub if more pairs of communities than this meet in it."""
_MOST_HUBS = 63


@dataclass(frozen=True)
class Matches:
    """One value per community."""

    entropy: Array
    """Of being a member or not, in bits."""
    unexplained: Array
    """The least of that entropy that is left given one community of the other cover."""
    shared: Array
    """The most nodes shared with one community of the other cover."""
    match_size: Array
    """The size of that community; the smallest, if several tie."""

    def unexplained_share(self) -> float:
        """A community of all nodes tells nothing, and counts as wholly unexplained."""
        whole = np.ones(len(self.entropy))
        return np.divide(self.unexplained, self.entropy, out=whole, where=self.entropy > 0).mean()


def best_matches(cover: Communities, other: Communities) -> Matches:
    meetings = cover.memberships * other.memberships
    hubs = np.flatnonzero(meetings > HUB_PAIRS)
    hubs = hubs[np.argsort(-meetings[hubs], kind="stable")[:_MOST_HUBS]]
    bits = np.zeros(cover.nodes, np.int64)
    bits[hubs] = 1 << np.arange(len(hubs))
    masks, other_masks = (row_sums(side.indptr, bits[side.members]) for side in (cover, other))
    if (masks != 0).sum() * len(_kinds(other.sizes, other_masks)[1]) > meetings[hubs].sum():
        bits[:] = masks[:] = other_masks[:] = 0  # the kinds are too many to save anything
    kind_of, examples = _kinds(other.sizes, other_masks)
    check_steps(meetings[bits == 0].sum(dtype=float) + (masks != 0).sum() * len(examples))

    shares = np.arange(cover.nodes + 1) / cover.nodes
    terms = -shares * (np.log(np.where(shares > 0, shares, 1)) / np.log(2))
    entropy = terms[cover.sizes] + terms[cover.nodes - cover.sizes]
    matches = Matches(entropy, entropy.copy(), np.zeros(len(cover), np.int64), np.ones(len(cover), np.int64))
    _match(
        (cover.indptr, cover.members, masks),
        (*holders(other), other.sizes, other_masks),
        (kind_of, examples, np.bincount(kind_of)),
        bits,
        terms,
        (matches.unexplained, matches.shared, matches.match_size),
    )
    return matches


def holders(cover: Communities) -> tuple[Array, Array]:
    """The communities of each node, ascending, as offsets and values."""
    pairs = np.sort(cover.members.astype(np.int64) << 32 | row_of_each(cover.indptr))
    return offsets_of(cover.memberships), pairs.astype(np.int32)


def _kinds(sizes: Array, masks: Array) -> tuple[Array, Array]:
    """The kind of each community and a community of each kind, the largest kinds first."""
    order = np.lexsort((masks, -sizes))
    new = (np.diff(sizes[order], prepend=-1) != 0) | (np.diff(masks[order], prepend=-1) != 0)
    kind_of = np.empty(len(sizes), np.int64)
    kind_of[order] = np.cumsum(new) - 1
    return kind_of, order[new]


@kernel
def _match(
    cover: tuple[Array, ...],
    other: tuple[Array, ...],
    kinds: tuple[Array, ...],
    hub_bits: Array,
    terms: Array,
    out: tuple[Array, ...],
) -> None:
    indptr, members, masks = cover
    held_at, held_by, other_sizes, other_masks = other
    kind_of, examples, unmet = kinds
    unexplained, most_shared, match_size = out
    nodes = len(hub_bits)
    overlap, met = np.zeros(len(other_sizes), np.int64), np.zeros(len(other_sizes), np.int64)
    for community in range(len(masks)):
        size, count = indptr[community + 1] - indptr[community], 0
        for node in members[indptr[community] : indptr[community + 1]]:
            if hub_bits[node] == 0:
                for match in held_by[held_at[node] : held_at[node + 1]]:
                    if overlap[match] == 0:
                        met[count] = match
                        count += 1
                        unmet[kind_of[match]] -= 1
                    overlap[match] += 1

        for candidate in range(count + len(examples)):
            if candidate < count:
                match = met[candidate]
                shared = overlap[match]
            else:
                match, shared = examples[candidate - count], 0
                # Disjoint sets pass the test below only if they hold over half the nodes together.
                if masks[community] == 0 and 2 * (size + other_sizes[match]) < nodes:
                    break
                if unmet[candidate - count] == 0:
                    continue
            common_hubs = masks[community] & other_masks[match]
            while common_hubs:
                common_hubs &= common_hubs - 1
                shared += 1
            theirs = other_sizes[match]
            alike = terms[nodes - size - theirs + shared] + terms[shared]
            unlike = terms[theirs - shared] + terms[size - shared]
            if alike > unlike:  # else the match is more like the complement, which does not count
                left = alike + unlike - (terms[theirs] + terms[nodes - theirs])
                unexplained[community] = min(unexplained[community], max(left, 0.0))
            best = most_shared[community]
            if shared > best or (shared == best and theirs < match_size[community]):
                most_shared[community], match_size[community] = shared, theirs

        for match in met[:count]:
            overlap[match] = 0
            unmet[kind_of[match]] += 1
