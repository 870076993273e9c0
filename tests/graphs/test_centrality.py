from itertools import combinations
from math import log, sqrt

import networkx as nx
import numpy as np
import pytest

import commbench
from commbench.algorithms.dlcd_cce.centres import survey
from commbench.engines.local import local_engine
from commbench.errors import InputError
from commbench.graphs.centrality import centralities
from commbench.graphs.graph import NodeTable
from commbench.graphs.sources import CLASSES, select_sources, source_classes


def plain_centralities(graph):
    def weight(u, v):
        return graph[u][v]["weight"]

    def density(i):
        corners = [(j, k) for j, k in combinations(graph[i], 2) if graph.has_edge(j, k)]
        total = sum(weight(j, k) * sqrt(weight(i, j) * weight(i, k)) for j, k in corners)
        return total * log(len(graph[i])) / len(graph[i])

    return [
        0.3413 * density(i) + 0.1587 * np.mean([density(j) * weight(i, j) for j in graph[i]]) for i in graph
    ]


def test_it_is_the_definition_and_what_the_walks_climb(as_graph):
    source = nx.karate_club_graph()
    graph, expected = as_graph(source, "weight"), plain_centralities(source)
    with local_engine(2) as engine:
        assert survey(engine.load(graph), 0.5)[1].centralities == pytest.approx(expected)
    assert centralities(graph) == pytest.approx(expected)
    assert centralities(graph, unit=7) * 49 == pytest.approx(expected)


def test_the_paper_s_examples_fit_centrality_and_not_degree(as_graph):
    graph, examples = as_graph(nx.karate_club_graph()), [27, 21, 1]  # its leaf 28, inter 22 and hub 2
    assert source_classes(graph, by_centrality=True)[examples].tolist() == [0, 1, 2]
    assert source_classes(graph)[examples].tolist() != [0, 1, 2]


@pytest.mark.parametrize("kind", CLASSES)
def test_sources_and_scores_use_the_same_classes(kind):
    graph, name = commbench.load("karate"), f"f1_centrality_{kind}"
    members = select_sources(graph, [f"centrality_{kind}:99"], 0)
    assert set(source_classes(graph, by_centrality=True)[members]) == {CLASSES.index(kind)}
    of_all, of_class = (
        commbench.detect(graph, "dlcd-cce", sources=sources) for sources in ("all", f"centrality_{kind}:99")
    )
    expected = commbench.score(graph, of_class).values["f1"]
    assert commbench.score(graph, of_all, names=[name]).values[name] == pytest.approx(expected)
    assert name not in commbench.score(graph, of_all).values


def test_graphs_without_triangles_or_edges(as_graph):
    for source in (nx.Graph(), nx.empty_graph(3), nx.path_graph(5)):
        assert select_sources(as_graph(source), ["centrality_leaf:1"], 0).tolist() == [0][: len(source)]
    with pytest.raises(InputError, match="need the edges"):
        select_sources(NodeTable(ids=np.arange(3)), ["centrality_hub:1"], 0)
