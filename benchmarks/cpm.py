"""Clique percolation against networkx, and its updates against our own recomputation."""

import statistics
from collections.abc import Iterator

import numpy as np
from networkx.algorithms.community import k_clique_communities

import commbench
from benchmarks.harness import CORES, Comparison, median_seconds, process_seconds
from commbench.bench.running.dynamic import measure_updates
from commbench.detection import registry
from commbench.engines.local import local_engine
from commbench.graphs.communities import Communities
from commbench.loading import loader

GRAPH = "com-dblp"
NEW_EDGES = 2000


def against_networkx() -> Iterator[Comparison]:
    graph = commbench.load(GRAPH)
    ours, found = process_seconds("cpm", graph, {"k": 3}, workers=1)
    converted = graph.to_networkx(by_index=True)
    theirs, sets = median_seconds(lambda: list(k_clique_communities(converted, 3)), repeats=1)
    if found != Communities.from_sets(graph.nodes, sets):
        raise AssertionError("cpm and networkx differ")
    work = f"cpm k=3, {GRAPH}, one core"
    yield Comparison(work, ours, "networkx", theirs, at_least=30, accuracy="same communities")


def updates() -> Iterator[Comparison]:
    """`measure_updates` says what each timer holds, and fails if the two results differ."""
    graph, (u, v) = commbench.load(GRAPH), loader.edges_in_order(GRAPH)
    shuffled = np.random.default_rng(0).permutation(len(u))
    orders = {"last": (u, v), "random": (u[shuffled], v[shuffled])}
    for k, order, target in [(3, "last", 10), (3, "random", 10), (4, "random", 1)]:
        algorithm = registry.create("cpm", {"k": k})
        with local_engine(CORES) as engine:
            runs = [
                measure_updates(algorithm, graph, orders[order], engine, hold_back=NEW_EDGES).metrics
                for _ in range(5)
            ]
        yield Comparison(
            f"cpm k={k}, update of {GRAPH} in memory by {NEW_EDGES:,} {order} edges, one core",
            statistics.median(run["update_seconds"] for run in runs),
            f"our recomputation on {CORES} cores",
            statistics.median(run["recompute_seconds"] for run in runs),
            at_least=target,
            accuracy="same communities",
        )


BENCHMARKS = [against_networkx, updates]
