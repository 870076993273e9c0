import networkx as nx
import numpy as np
import pytest
from cdlib import NodeClustering, evaluation
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_mutual_info_score

from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.metrics import score


@st.composite
def weighted_graphs(draw):
    """With a hub, which takes the look-up path in small communities."""
    nodes, seed = draw(st.integers(4, 90)), draw(st.integers(0, 999))
    graph = nx.gnp_random_graph(nodes, 0.1, seed)
    graph.add_edges_from((2, node) for node in range(nodes) if node != 2 and node % 7)
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    return graph, rng


@given(weighted_graphs())
def test_partition_scores_equal_cdlib(as_graph, case):
    graph, rng = case
    found = Communities.from_labels(rng.integers(len(graph) // 2, size=len(graph)))
    clustering = NodeClustering(list(found), graph)
    modularity = evaluation.newman_girvan_modularity(graph, clustering).score
    expected = {
        "modularity": modularity,
        "eq": modularity,
        "conductance": evaluation.conductance(graph, clustering).score,
        "density": evaluation.internal_edge_density(graph, clustering).score,
        "coverage": 1,
        "overlapping_nodes": 0,
        "disconnected": sum(not nx.is_connected(graph.subgraph(members)) for members in found),
    }
    assert score(as_graph(graph, "weight"), found).values == pytest.approx(expected, abs=1e-9)


@given(weighted_graphs())
def test_cover_scores_equal_cdlib_and_shens_formula(as_graph, case):
    graph, rng = case
    sets = [{2, 3}, {1, 2}, *(set(rng.integers(len(graph), size=size)) for size in (1, 2, 3, 4, 10, 30))]
    found = Communities.from_sets(len(graph), sets)
    clustering = NodeClustering(list(found), graph)
    adjacency = nx.to_numpy_array(graph)
    excess = adjacency - np.outer(adjacency.sum(0), adjacency.sum(0)) / adjacency.sum()
    held = np.array([sum(node in members for members in found) for node in graph])
    eq = sum(excess[v, w] / (held[v] * held[w]) for members in found for v in members for w in members)
    expected = {
        "eq": eq / adjacency.sum(),
        "conductance": evaluation.conductance(graph, clustering).score,
        "density": evaluation.internal_edge_density(graph, clustering).score,
        "coverage": clustering.node_coverage,
        "overlapping_nodes": (held > 1).sum(),
        "disconnected": sum(not nx.is_connected(graph.subgraph(members)) for members in found),
    }
    scores = score(as_graph(graph, "weight"), found)
    assert scores.values == pytest.approx(expected, abs=1e-9)
    assert "overlapping" in scores.absent["modularity"]


def test_modularity_of_a_partial_result_drops_no_edge(as_graph):
    graph = nx.karate_club_graph()
    sets = [set(range(8)), set(range(26, 34))]
    expected = nx.community.modularity(graph, sets + [{node} for node in range(8, 26)])
    names = ["modularity", "cdlib:newman_girvan_modularity"]
    values = score(as_graph(graph, "weight"), Communities.from_sets(34, sets), names=names).values
    assert values == pytest.approx(dict.fromkeys(names, expected), abs=1e-9)


def test_modularity_of_a_cover_uses_its_strongest_labels(as_graph):
    graph = nx.barbell_graph(3, 0)
    found = Communities.from_memberships(
        6, np.array([0, 0, 0, 0, 9, 9, 9]), np.array([0, 1, 2, 3, 3, 4, 5]), np.array([0, 0, 0, 9, 9, 9])
    )
    expected = nx.community.modularity(graph, [{0, 1, 2}, {3, 4, 5}])
    assert score(as_graph(graph), found).values["modularity"] == pytest.approx(expected)


def test_a_hub_in_a_community_with_each_neighbour():
    leaves = np.arange(1, 300_001)
    star = Graph.from_edges(np.arange(300_001), 0 * leaves, leaves)
    found = Communities.from_memberships(star.nodes, np.tile(leaves, 2), np.append(leaves, 0 * leaves))
    values = score(star, found).values
    assert values["density"] == 1
    assert values["conductance"] == pytest.approx(299_999 / 300_001)


@given(weighted_graphs())
def test_a_cover_has_the_ami_of_its_nodes_heaviest_communities(as_graph, case):
    graph, rng = case
    nodes = len(graph)
    cover = Communities.from_sets(nodes, [rng.choice(nodes, rng.integers(2, nodes), False) for _ in range(4)])
    truth, sets = rng.integers(3, size=nodes), [set(members) for members in cover]

    def heaviest(node):
        pulls = {
            number: sum(edge["weight"] for other, edge in sorted(graph[node].items()) if other in members)
            for number, members in enumerate(sets)
            if node in members
        }
        return max(pulls, key=pulls.get, default=len(sets) + node)

    values = score(as_graph(graph, "weight"), cover, truth=Communities.from_labels(truth)).values
    assert values["ami"] == pytest.approx(
        adjusted_mutual_info_score(truth, list(map(heaviest, range(nodes)))), abs=1e-9
    )


def test_f1_both_counts_the_true_communities_that_were_missed(as_graph):
    graph, truth = as_graph(nx.path_graph(8)), Communities.from_labels(np.arange(8) // 2)
    values = score(graph, Communities.from_sets(8, [[0, 1], [2, 3, 4]]), truth=truth).values
    assert values["f1"] == pytest.approx((1 + 0.8) / 2)
    assert values["f1_both"] == pytest.approx((0.9 + (1 + 0.8 + 0.4 + 0) / 4) / 2)
