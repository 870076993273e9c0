"""Update time against recomputation, as a graph's edges arrive."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commbench.algorithm import Algorithm
from commbench.detection.execution import execute, warm_up
from commbench.engines.backend import Backend
from commbench.errors import CommbenchError, InputError
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph
from commbench.incremental.protocol import Batch
from commbench.incremental.states import as_incremental
from commbench.incremental.timing import advance, warm_up_tracker


class UpdateMeasurement(NamedTuple):
    metrics: dict[str, float]
    """Times and changes summed over the batches, and `update_speedup`, the ratio of the two times."""
    series: dict[str, list[float]]
    """Times and changes by batch, with the `edges` and `communities` after each."""


def measure_updates(
    algorithm: Algorithm,
    graph: Graph,
    arrivals: tuple[Array, Array],
    engine: Backend,
    *,
    hold_back: int | None = None,
    batches: int = 1,
    seed: int = 0,
) -> UpdateMeasurement:
    """Apply the last `hold_back` edges, or all, in equal batches, and recompute on `engine` after each.

    An edge arrives when it first stands in `arrivals`, and a node with its first edge. Each timer ends
    with the whole list of communities. The update starts from its state in memory and the new edges;
    recomputation starts from the whole graph, already built and loaded.
    """
    incremental, edges = as_incremental(algorithm), _first_arrivals(graph, *arrivals)
    held = len(edges) if hold_back is None else hold_back
    if not 0 <= held <= len(edges):
        raise InputError(f"cannot hold back {held:,} edges: {graph.name} has {len(edges):,}")
    if not 1 <= batches <= held:
        raise InputError(f"cannot replay {held:,} edges of {graph.name} in {batches:,} batches")
    warm_up(algorithm, engine)
    warm_up_tracker(incremental)
    stages = _stages(graph, edges, len(edges) - held + np.arange(batches + 1) * held // batches)
    tracker = incremental.track(next(stages)[0])
    rows: list[dict[str, float]] = []
    sizes: dict[str, list[float]] = {"edges": [], "communities": []}
    for current, batch in stages:
        step, fresh = advance(tracker, batch), execute(algorithm, current, engine, seed)
        if step.result != fresh.result:
            raise CommbenchError(f"{algorithm.name}: batch {len(rows) + 1} differs from a fresh run")
        rows.append(
            {"update_seconds": step.seconds, "recompute_seconds": fresh.process_seconds, **step.changes}
        )
        sizes["edges"].append(current.edges)
        sizes["communities"].append(len(step.result))
    series = {name: [row[name] for row in rows] for name in rows[0]}
    metrics = {name: float(sum(values)) for name, values in series.items()}
    metrics["update_speedup"] = metrics["recompute_seconds"] / metrics["update_seconds"]
    return UpdateMeasurement(metrics, series | sizes)


def _first_arrivals(graph: Graph, u: Array, v: Array) -> Array:
    keys = np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
    firsts = np.sort(np.unique(keys, return_index=True)[1])
    edges = np.column_stack((u, v))[firsts[u[firsts] != v[firsts]]]
    if len(edges) != graph.edges:
        raise InputError(f"{graph.name} has {graph.edges:,} edges, but {len(edges):,} arrive")
    return edges


def _stages(graph: Graph, edges: Array, stops: Array) -> Iterator[tuple[Graph, Batch]]:
    """The graph of the edges before each stop, and the batch that leads to it."""
    present = graph.degrees == 0
    for start, stop in pairwise([0, *stops]):
        earlier = present.copy()
        present[edges[start:stop]] = True
        index = np.cumsum(present, dtype=np.int32) - 1
        so_far = index[edges[:stop]]
        current = Graph.from_edges(graph.ids[present], so_far[:, 0], so_far[:, 1], name=graph.name)
        yield current, Batch(index[present & ~earlier], added=so_far[start:], removed=so_far[:0])
