"""The omega index (Collins and Dent 1988), exactly, without visiting the pairs of nodes.

It needs the number of node pairs that share j communities in one cover and k in the other. Nodes
with the same communities form a class, and pairs across classes are counted in one of two ways:

- By subsets. Summing, over every set of p communities of one cover and q of the other, the pairs that
  lie in all of them gives the sum of C(j,p)C(k,q) over the pairs; binomial inversion then yields the
  counts. A class in d communities costs up to 2^d, however large they are.
- By scanning. A class in many communities visits the classes in each of them.

Each class takes the cheaper way.
"""

from math import comb

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, scramble, take_rows
from commbench.graphs.communities import Communities
from commbench.jit import kernel
from commbench.metrics.matching import holders
from commbench.metrics.metric import check_steps

MOST_FOR_SUBSETS = 16
"""Up to this many communities a node, the sums over subsets fit in 64 bits for 30 million nodes."""


def omega_index(first: Communities, second: Communities) -> float:
    split, communities = len(first), len(first) + len(second)
    indptr, homes, weights = _classes(first, second)
    lengths = np.diff(indptr)
    classes_in = np.bincount(homes, minlength=communities)
    scan_steps = row_sums(indptr, classes_in[homes])
    subset_steps = 1 << np.minimum(lengths, MOST_FOR_SUBSETS)
    scanned = (lengths > MOST_FOR_SUBSETS) | (scan_steps < subset_steps)
    check_steps(np.where(scanned, scan_steps, subset_steps).sum(dtype=float))

    # Row 0 counts pairs by j, row 1 by k, and row 2 by j where j = k.
    counts = np.zeros((3, max(lengths.max(), MOST_FOR_SUBSETS) + 1), np.int64)
    in_first = row_sums(indptr, (homes < split).astype(np.int64))
    _tally(counts, in_first, lengths - in_first, weights * (weights - 1) // 2)
    if scanned.any():
        residents = row_of_each(indptr)[np.argsort(homes, kind="stable")]
        _scan(indptr, homes, weights, scanned, offsets_of(classes_in), residents, split, counts)
    rest = np.flatnonzero(~scanned)
    sums = np.zeros((MOST_FOR_SUBSETS + 1, MOST_FOR_SUBSETS + 1), np.int64)
    room = int((lengths[rest] * (lengths[rest] + 1) // 2 + 1).sum())
    _sum_over_subsets(indptr, homes, weights, rest, split, communities, room, sums)
    span = range(len(sums))
    inverse = np.array([[(-1) ** (p + j) * comb(p, j) for p in span] for j in span], object)
    j, k = np.indices(sums.shape)
    _tally(counts, j, k, (inverse @ sums.astype(object) @ inverse.T).astype(np.int64))

    # Pairs that share nothing were not counted: they are what is left.
    pairs = first.nodes * (first.nodes - 1) // 2
    by_first, by_second, alike = counts.astype(object)
    agreeing = alike.sum() + pairs - by_first.sum()
    by_first[0] += pairs - by_first.sum()
    by_second[0] += pairs - by_second.sum()
    expected = by_first @ by_second
    return 1.0 if agreeing == pairs else (agreeing * pairs - expected) / (pairs**2 - expected)


def _classes(first: Communities, second: Communities) -> tuple[Array, Array, Array]:
    """The communities of each class (the second cover's numbered after the first's), and its size."""
    both = Communities(
        nodes=first.nodes,
        indptr=np.append(first.indptr, second.indptr[1:] + first.indptr[-1]),
        members=np.append(first.members, second.members),
    )
    indptr, homes = holders(both)
    _, examples, weights = np.unique(row_sums(indptr, scramble(homes)), return_index=True, return_counts=True)
    indptr, positions = take_rows(indptr, examples)
    return indptr, homes[positions], weights


def _tally(counts: Array, in_first: Array, in_second: Array, pairs: Array) -> None:
    np.add.at(counts[0], in_first, pairs)
    np.add.at(counts[1], in_second, pairs)
    np.add.at(counts[2], in_first, pairs * (in_first == in_second))


@kernel
def _scan(
    indptr: Array,
    homes: Array,
    weights: Array,
    scanned: Array,
    resident_at: Array,
    residents: Array,
    split: int,
    counts: Array,
) -> None:
    """Tally the pairs of classes that share a community and of which at least one is `scanned`."""
    shared, met = np.zeros((len(weights), 2), np.int64), np.zeros(len(weights), np.int64)
    for own in range(len(weights)):
        if not scanned[own]:
            continue
        count = 0
        for home in homes[indptr[own] : indptr[own + 1]]:
            side = 0 if home < split else 1
            for other in residents[resident_at[home] : resident_at[home + 1]]:
                if other > own or not scanned[other]:
                    if shared[other, 0] + shared[other, 1] == 0:
                        met[count] = other
                        count += 1
                    shared[other, side] += 1
        for other in met[:count]:
            j, k, pairs = shared[other, 0], shared[other, 1], weights[own] * weights[other]
            counts[0, j] += pairs
            counts[1, k] += pairs
            if j == k:
                counts[2, j] += pairs
            shared[other, 0] = shared[other, 1] = 0


@kernel
def _sum_over_subsets(
    indptr: Array,
    homes: Array,
    weights: Array,
    classes: Array,
    split: int,
    communities: int,
    room: int,
    sums: Array,
) -> None:
    """Add to `sums[p, q]` the pairs across `classes` within each set of p + q communities.

    A depth-first search. A frame is a set of communities, with a run of entries: the classes that lie
    in them all, each with the position in `homes` from which the set may be extended.
    """
    entry_class, entry_next = np.empty(room, np.int64), np.empty(room, np.int64)
    for entry in range(len(classes)):
        entry_class[entry], entry_next[entry] = classes[entry], indptr[classes[entry]]
    frames = np.empty((len(sums) * communities + 1, 4), np.int64)
    frames[0, 0], frames[0, 1], frames[0, 2], frames[0, 3] = 0, len(classes), 0, 0
    entries, nodes = np.zeros(communities, np.int64), np.zeros(communities, np.int64)
    pairs, cursor = np.zeros(communities, np.int64), np.zeros(communities, np.int64)
    met = np.zeros(communities, np.int64)
    depth = 1
    while depth:
        depth -= 1
        begin, end, p, q = frames[depth, 0], frames[depth, 1], frames[depth, 2], frames[depth, 3]
        count = 0
        for entry in range(begin, end):
            weight = weights[entry_class[entry]]
            for position in range(entry_next[entry], indptr[entry_class[entry] + 1]):
                home = homes[position]
                if entries[home] == 0:
                    met[count] = home
                    count += 1
                entries[home] += 1
                pairs[home] += weight * nodes[home]
                nodes[home] += weight
        top = end
        for home in met[:count]:
            cursor[home] = -1
            if entries[home] > 1:
                next_p, next_q = (p + 1, q) if home < split else (p, q + 1)
                sums[next_p, next_q] += pairs[home]
                cursor[home], frames[depth, 0] = top, top
                top += entries[home]
                frames[depth, 1], frames[depth, 2], frames[depth, 3] = top, next_p, next_q
                depth += 1
            entries[home] = nodes[home] = pairs[home] = 0
        for entry in range(begin, end):
            for position in range(entry_next[entry], indptr[entry_class[entry] + 1]):
                place = cursor[homes[position]]
                if place >= 0:
                    entry_class[place], entry_next[place] = entry_class[entry], position + 1
                    cursor[homes[position]] += 1
