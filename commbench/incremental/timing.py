"""The one way that an update is timed."""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.incremental.protocol import Batch, Incremental, Tracker


class Step(NamedTuple):
    result: Communities
    changes: dict[str, int]
    seconds: float


def advance(tracker: Tracker, batch: Batch) -> Step:
    """Apply `batch` and list all communities, so that no work can be put off past the timer."""
    began = perf_counter()
    changes = tracker.apply(batch)
    result = tracker.communities()
    seconds = perf_counter() - began
    sizes = {"nodes_added": batch.new_nodes, "edges_added": batch.added, "edges_removed": batch.removed}
    return Step(result, changes | {name: len(rows) for name, rows in sizes.items()}, seconds)


def warm_up_tracker(algorithm: Incremental) -> None:
    """Update a tiny graph, so that compilation is not timed."""
    path = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], np.int32)
    graph = Graph.from_edges(np.arange(4), *path[:3].T)
    advance(algorithm.track(graph), Batch(np.array([4, 5], np.int32), added=path[3:], removed=path[:2]))
