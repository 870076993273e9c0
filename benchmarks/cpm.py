"""Clique percolation against networkx, and its updates against our own recomputation."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from networkx.algorithms.community import k_clique_communities

import commbench
from benchmarks.harness import CORES, Comparison, median_seconds, process_seconds
from commbench.bench.running.dynamic import measure_updates
from commbench.detection import registry
from commbench.engines.local import local_engine
from commbench.graphs.communities import Communities
from commbench.incremental.states import save_state, update_state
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


def update_on_disk() -> Iterator[Comparison]:
    """Half of the events add an edge, and half remove one."""
    graph, random = commbench.load(GRAPH), np.random.default_rng(0)
    removed = random.choice(np.column_stack(graph.edge_arrays()[:2]), NEW_EDGES // 2, replace=False)
    added = random.integers(graph.nodes, size=(NEW_EDGES // 2, 2))
    lines = [
        f"{sign} {u} {v}\n" for sign, edges in (("-", removed), ("+", added)) for u, v in graph.ids[edges]
    ]
    with TemporaryDirectory() as scratch:
        folder, events = Path(scratch, "state"), Path(scratch, "events.txt")
        events.write_text("".join(lines))
        save_state(registry.create("cpm"), graph, folder)
        before = {path: path.read_bytes() for path in folder.iterdir()}
        update_state(folder, events)
        written = sum(len(path.read_bytes().removeprefix(before.get(path, b""))) for path in folder.iterdir())
        size = events.stat().st_size
    work = f"cpm k=3, written by an update of {GRAPH} with {NEW_EDGES:,} events"
    whole = f"the state has {sum(map(len, before.values())) / 1e3:,.0f} kB"
    yield Comparison(work, written / 1e3, "the events file", size / 1e3, within=2, unit="kB", accuracy=whole)


BENCHMARKS = [against_networkx, updates, update_on_disk]
