"""Scores of a local result: per source, on node sets, then averaged over the sources."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities, LocalCommunities
from commbench.graphs.graph import NodeTable
from commbench.graphs.sources import BY_CENTRALITY, CLASSES, source_classes
from commbench.jit import kernel
from commbench.metrics.matching import holders

_SCORES = {
    "precision": "Share of a source's found community that lies in its true one",
    "recall": "Share of a source's true community that was found",
    "f1": "Harmonic mean of a source's precision and recall",
    "nmi": "NMI of {found community, rest} and {true community, rest} for a source",
}
_SUMMARIES = {
    "": "mean over the sources",
    "_leaf": "mean over the sources in the lowest tenth by degree",
    "_inter": "mean over the sources that are neither leaves nor hubs",
    "_hub": "mean over the sources in the highest tenth by degree",
    "_centrality_leaf": "mean over the sources in the lowest tenth by DLCD-CCE's centrality",
    "_centrality_inter": "mean over the sources that are in neither tenth by that centrality",
    "_centrality_hub": "mean over the sources in the highest tenth by DLCD-CCE's centrality",
    "_spread": "standard deviation over the sources",
}
DESCRIPTIONS: dict[str, str] = {
    name + suffix: f"{score}; {summary}"
    for name, score in _SCORES.items()
    for suffix, summary in _SUMMARIES.items()
}


def score_local(
    graph: NodeTable, result: LocalCommunities, reference: Communities, *, by_centrality: bool = False
) -> dict[str, float]:
    """The keys of `DESCRIPTIONS` that are defined for this result, with the classes of one ranking.

    Each found community is compared with the reference community that holds its source and gives the
    best F1 (the larger on a tie). A source with several found communities scores their mean, so every
    source counts once. A source in no reference community is left out. A class without a scored source
    has no mean, and a single source has no spread.
    """
    held_at, held_by = holders(reference)
    shared, true = _best_matches(
        result.sources, result.indptr, result.members, held_at, held_by, reference.sizes
    )
    scored = true > 0
    if not scored.any():
        return {}
    shared, found, true = shared[scored], result.sizes[scored], true[scored]
    by_community = {
        "precision": shared / np.maximum(found, 1),
        "recall": shared / true,
        "f1": 2 * shared / (found + true),
        "nmi": _two_way_nmi(shared, found, true, graph.nodes),
    }
    sources, source_of, counts = np.unique(result.sources[scored], return_inverse=True, return_counts=True)
    classes = source_classes(graph, by_centrality=by_centrality)[sources]
    ranking = BY_CENTRALITY if by_centrality else ""
    scores = {}
    for name, values in by_community.items():
        by_source = np.bincount(source_of, values) / counts
        scores[name] = float(by_source.mean())
        for position in np.unique(classes):
            scores[f"{name}_{ranking}{CLASSES[position]}"] = float(by_source[classes == position].mean())
        if len(sources) > 1:
            scores[f"{name}_spread"] = float(by_source.std())
    return scores


@kernel
def _best_matches(
    sources: Array, indptr: Array, members: Array, held_at: Array, held_by: Array, true_sizes: Array
) -> tuple[Array, Array]:
    """For each found community, its overlap with its best match and that match's size; 0 if it has none."""
    shared, true = np.zeros(len(sources), np.int64), np.zeros(len(sources), np.int64)
    overlap = np.zeros(len(true_sizes), np.int64)  # meaningful for the current source's communities only
    for row in range(len(sources)):
        first, last = held_at[sources[row]], held_at[sources[row] + 1]
        if first == last:
            continue
        for position in range(first, last):
            overlap[held_by[position]] = 0
        for member in range(indptr[row], indptr[row + 1]):
            for position in range(held_at[members[member]], held_at[members[member] + 1]):
                overlap[held_by[position]] += 1
        best = -1.0
        for position in range(first, last):
            match = held_by[position]
            half_f1 = overlap[match] / (indptr[row + 1] - indptr[row] + true_sizes[match])
            if half_f1 > best:
                best, shared[row], true[row] = half_f1, overlap[match], true_sizes[match]
    return shared, true


def _two_way_nmi(shared: Array, found: Array, true: Array, nodes: int) -> Array:
    def entropy(*counts: Array) -> Array:
        return -np.sum([count / nodes * np.log(np.maximum(count, 1) / nodes) for count in counts], axis=0)

    apart = entropy(found, nodes - found) + entropy(true, nodes - true)
    joint = entropy(shared, found - shared, true - shared, nodes - found - true + shared)
    # No entropy on either side means that both sets are the whole graph, so they agree.
    return np.clip(np.divide(2 * (apart - joint), apart, out=np.ones(len(apart)), where=apart > 0), 0, 1)
