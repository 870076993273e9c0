"""What a score is worth: how high it gets once the labels that it compares with are shuffled."""

import statistics

import numpy as np

from commbench.graphs.arrays import row_of_each
from commbench.graphs.communities import Communities, Result
from commbench.graphs.graph import NodeTable
from commbench.metrics.scoring import score

SIGMAS = 4
# A small graph needs many shuffles, and affords them. On a large one they hardly differ.
_NODES_SHUFFLED, _FEWEST_SHUFFLES, _MOST_SHUFFLES = 20_000, 3, 40


def chance_level(graph: NodeTable, result: Result, reference: Communities, name: str) -> float | None:
    """The mean of a score over shuffles of the reference's nodes, plus `SIGMAS` standard deviations."""
    covered, random = np.flatnonzero(reference.memberships), np.random.default_rng(0)
    labels, places = row_of_each(reference.indptr), np.searchsorted(covered, reference.members)
    values: list[float] = []
    for _ in range(min(max(_NODES_SHUFFLED // graph.nodes, _FEWEST_SHUFFLES), _MOST_SHUFFLES)):
        shuffled = Communities.from_memberships(graph.nodes, labels, random.permutation(covered)[places])
        values += score(graph, result, truth=shuffled, louvain=shuffled, names=[name]).values.values()
    return statistics.fmean(values) + SIGMAS * statistics.stdev(values) if len(values) > 1 else None
