"""`plouvain` and `pleiden` against other Louvains and Leidens."""

import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import commbench
from benchmarks.harness import (
    CORES,
    LFR_1M,
    Comparison,
    accuracy_of,
    median_seconds,
    networkit_seconds,
    process_seconds,
)
from benchmarks.scale import graph_with_hubs
from commbench.errors import CommbenchError
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.loading.catalog import entries
from commbench.support.libraries import seeded

WIDE = "lfr:n=300000,k=30,maxk=200,minc=20,maxc=500,mu=0.4,seed=1"


def on_dblp() -> Iterator[Comparison]:
    yield from _against_peers("com-dblp", commbench.load("com-dblp"), 3)


def on_lfr() -> Iterator[Comparison]:
    yield from _against_peers("LFR 1M", commbench.load(LFR_1M), 1)


def on_wide_lfr() -> Iterator[Comparison]:
    yield from _against_peers("wide LFR", commbench.load(WIDE), 1)


def on_hubs() -> Iterator[Comparison]:
    with TemporaryDirectory() as scratch:
        graph = commbench.load(graph_with_hubs(Path(scratch), 100_000))
    yield from _against_peers("hubs of degree 100,000", graph, 3)


def on_the_catalog() -> Iterator[Comparison]:
    leads = {}
    for name in entries():
        try:
            graph = commbench.load(name)
        except CommbenchError as error:
            print(f"Left out {name}: {error}", file=sys.stderr)
            continue
        leads[name] = _mean_modularity(graph, "pleiden") - _mean_modularity(graph, "leiden")
    worst = min(leads, key=leads.__getitem__)
    yield Comparison(
        f"`pleiden`, most modularity lost to igraph's Leiden on {len(leads)} real graphs, mean of 3 seeds",
        max(-leads[worst], 0.0),
        "the limit",
        0.003,
        within=1,
        accuracy=f"that is on {worst}; the mean difference is {statistics.mean(leads.values()):+.4f}",
        unit="",
    )


def _mean_modularity(graph: Graph, name: str) -> float:
    results = (commbench.detect(graph, name, workers=CORES, seed=seed) for seed in range(3))
    return statistics.mean(
        commbench.score(graph, found, names=["modularity"]).values["modularity"] for found in results
    )


def potts_on_lfr() -> Iterator[Comparison]:
    graph = commbench.load(LFR_1M)
    for name in ("plouvain", "pleiden"):
        found = commbench.detect(graph, name, objective="potts", resolution=0.01, workers=CORES)
        ami = commbench.score(graph, found, names=["ami"]).values["ami"]
        work = f"`{name}`, `potts` at 0.01, LFR 1M: 1 - AMI"
        yield Comparison(work, 1 - ami, "the limit", 0.01, within=1, accuracy=f"ami {ami:.4f}", unit="")


def _against_peers(title: str, graph: Graph, repeats: int) -> Iterator[Comparison]:
    peers: dict[str, dict[str, Callable[[Graph, int], tuple[float, Communities]]]] = {
        "plouvain": {"NetworKit's PLM": partial(networkit_seconds, "PLM")},
        "pleiden": {
            "NetworKit's ParallelLeiden": partial(networkit_seconds, "ParallelLeiden"),
            "igraph's Leiden": _igraph_seconds,
        },
    }
    if find_spec("cluster_libreville"):
        peers["pleiden"]["sc-cluster-libreville"] = _libreville_seconds
    for name, target in {"plouvain": 1.5, "pleiden": 2}.items():
        ours, found = process_seconds(name, graph, repeats=5)
        for peer, timed in peers[name].items():
            theirs, their_result = timed(graph, repeats)
            accuracy = accuracy_of(graph, ["modularity"], found, their_result)
            yield Comparison(f"`{name}`, {title}", ours, peer, theirs, at_least=target, accuracy=accuracy)


def _igraph_seconds(graph: Graph, repeats: int) -> tuple[float, Communities]:
    import igraph

    converted = igraph.Graph(graph.nodes, np.column_stack(graph.edge_arrays()[:2]))
    with seeded(0):
        seconds, found = median_seconds(
            lambda: converted.community_leiden("modularity", n_iterations=2), repeats
        )
    return seconds, Communities.from_labels(np.array(found.membership))


def _libreville_seconds(graph: Graph, repeats: int) -> tuple[float, Communities]:
    from cluster_libreville import leiden

    rows = graph.indptr, graph.indices, np.ones(len(graph.indices))
    seconds, labels = median_seconds(
        lambda: leiden(rows, seed=0, n_iterations=2, threads=CORES, check_symmetry=False), repeats
    )
    return seconds, Communities.from_labels(labels)


BENCHMARKS = [on_dblp, on_lfr, on_wide_lfr, on_hubs, on_the_catalog, potts_on_lfr]
