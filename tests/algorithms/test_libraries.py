"""The baselines from NetworKit and igraph."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from commbench.loading import loader
from commbench.loading.lfr import LfrSpec, generate
from commbench.metrics import score

NAMES = ["louvain", "leiden", "infomap", "fastgreedy"]


def sets_of(result):
    return {frozenset(members) for members in result}


@pytest.mark.parametrize("name", NAMES)
def test_cliques_are_found_under_the_users_ids(as_graph, run_local, name):
    ids = [f"n{number}" for number in random.Random(0).sample(range(100), 31)]
    graph = nx.relabel_nodes(nx.ring_of_cliques(5, 6), dict(enumerate(ids)))
    graph.add_node(ids[30])
    expected = {frozenset(ids[start : start + 6]) for start in range(0, 31, 6)}
    assert sets_of(run_local(name, as_graph(graph))) == expected


@pytest.mark.parametrize("name", NAMES)
def test_weights_decide(as_graph, run_local, name):
    graph = nx.complete_graph(12)
    for u, v in graph.edges:
        graph[u][v]["weight"] = 50 if u % 3 == v % 3 else (u + v) % 2
    expected = {frozenset(range(start, 12, 3)) for start in range(3)}
    assert sets_of(run_local(name, as_graph(graph, "weight"))) == expected


@pytest.mark.parametrize("name", NAMES)
def test_degenerate_graphs(as_graph, run_local, name):
    assert len(run_local(name, as_graph(nx.Graph()))) == 0
    assert len(run_local(name, as_graph(nx.empty_graph(3)))) == 3
    assert len(run_local(name, as_graph(nx.Graph([(0, 1, {"weight": 0})]), "weight"))) == 2
    for graph in (nx.path_graph(2), nx.star_graph(6), *map(nx.complete_graph, (4, 5, 6))):
        assert list(run_local(name, as_graph(graph))) == [list(graph)]
    assert list(run_local(name, as_graph(nx.Graph([(0, 1), (2, 3)])))) == [[0, 1], [2, 3]]


@pytest.mark.parametrize("name", ["louvain", "leiden", "infomap"])
def test_the_seed_alone_decides(as_graph, run_local, name):
    graph = as_graph(nx.gnm_random_graph(300, 600, seed=1))
    state = random.getstate()
    first, other, again = (run_local(name, graph, seed=seed) for seed in (0, 1, 0))
    assert first == again != other
    assert random.getstate() == state


@pytest.mark.parametrize("name", ["louvain", "leiden", "infomap"])
def test_planted_communities_are_recovered(run_local, name):
    graph = generate(LfrSpec(n=1000, mu=0.3))
    assert score(graph, run_local(name, graph), truth=graph.truth, names=["nmi"]).values["nmi"] > 0.97


@pytest.mark.parametrize("name", ["louvain", "leiden"])
def test_a_higher_resolution_gives_more_communities(as_graph, run_local, name):
    graph = as_graph(nx.karate_club_graph())
    assert np.diff([len(run_local(name, graph, resolution=value)) for value in (0.1, 1, 4)]).min() > 0


@pytest.mark.parametrize("name", [*NAMES, "cdlib:louvain"])
def test_the_unit_of_the_weights_does_not_matter(run_local, name):
    graph = loader.load("lesmis")
    expected = run_local(name, replace(graph, weights=graph.weights / 32))
    assert len(expected) > 3
    for exponent in (-1060, -600, -40, 50, 540, 1015):
        assert run_local(name, replace(graph, weights=np.ldexp(graph.weights, exponent))) == expected, (
            exponent
        )


def test_fastgreedy_equals_networkx(as_graph, run_local):
    graph = nx.gnm_random_graph(80, 200, seed=2)
    rng = random.Random(2)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")  # so, no ties
    expected = nx.community.greedy_modularity_communities(graph, "weight")
    assert sets_of(run_local("fastgreedy", as_graph(graph, "weight"))) == set(expected)
