"""The local searches against NetworKit and networkx."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import commbench
from benchmarks.harness import Comparison, accuracy_of, median_seconds, process_seconds
from commbench.graphs.arrays import Array
from commbench.graphs.communities import LocalCommunities
from commbench.graphs.convert import to_networkit
from commbench.graphs.graph import Graph
from commbench.graphs.sources import select_sources

# Both peers search from one source at a time, on one core.
WORKERS = 1


def lcd_mc_against_networkit() -> Iterator[Comparison]:
    from networkit import scd

    graph = commbench.load("com-dblp")
    sources = select_sources(graph, ["sample:10000"], seed=0)
    ours, found = process_seconds("lcd-mc", graph, workers=WORKERS, sources=sources)
    converted = to_networkit(graph)
    cliques, expansion = scd.CliqueDetect(converted), scd.GCE(converted, "M")
    peer = scd.CombinedSCD(converted, cliques, expansion)
    theirs, sets = median_seconds(lambda: [peer.expandOneCommunity(node) for node in sources.tolist()])
    yield Comparison(
        "lcd-mc, 10,000 sources on com-dblp, 1 core",
        ours,
        "NetworKit CombinedSCD(CliqueDetect, GCE with M)",
        theirs,
        at_least=1,
        accuracy=accuracy_of(graph, ["f1"], found, _as_result(graph, sources, sets)),
    )


def clauset_against_networkx() -> Iterator[Comparison]:
    from networkx.algorithms.community import greedy_source_expansion

    graph = commbench.load("com-dblp")
    sources = select_sources(graph, ["sample:300"], seed=0)
    ours, found = process_seconds("clauset", graph, workers=WORKERS, sources=sources)
    converted = graph.to_networkx(by_index=True)
    theirs, sets = median_seconds(
        lambda: [greedy_source_expansion(converted, source=node) for node in sources.tolist()], repeats=1
    )
    yield Comparison(
        "clauset, 300 sources on com-dblp, 1 core",
        ours,
        "networkx greedy_source_expansion",
        theirs,
        at_least=100,
        accuracy=accuracy_of(graph, ["f1"], found, _as_result(graph, sources, sets)),
    )


def _as_result(graph: Graph, sources: Array, sets: Sequence[Any]) -> LocalCommunities:
    members = np.array([node for nodes in sets for node in nodes], np.int32)
    return LocalCommunities.from_rows(graph.nodes, sources, np.array(list(map(len, sets))), members)


BENCHMARKS = [lcd_mc_against_networkit, clauset_against_networkx]
