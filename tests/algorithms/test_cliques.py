from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from commbench.algorithms._cliques import cliques_among

UNLIMITED = 2**62


def listed(graph, nodes, smallest=1, max_steps=UNLIMITED, max_cliques=UNLIMITED):
    found = cliques_among(
        graph.indptr, graph.indices, np.array(sorted(nodes), np.int32), smallest, max_steps, max_cliques
    )
    return sorted(found.members[low:high].tolist() for low, high in pairwise(found.indptr)), found.stopped_at


@pytest.mark.parametrize("smallest", [1, 2, 4])
@pytest.mark.parametrize(("nodes", "density"), [(0, 0), (5, 0), (30, 0.1), (30, 0.7), (400, 0.2)])
def test_each_maximal_clique_is_listed_once(as_graph, nodes, density, smallest):
    source = nx.gnp_random_graph(nodes, density, seed=1)
    expected = sorted(sorted(clique) for clique in nx.find_cliques(source) if len(clique) >= smallest)
    assert listed(as_graph(source), source, smallest) == (expected, -1)


def test_cliques_wider_than_a_word(as_graph):
    source = nx.complete_graph(150)
    source.remove_edges_from([(0, 149), (63, 64), (70, 130)])
    assert listed(as_graph(source), source) == (sorted(map(sorted, nx.find_cliques(source))), -1)


def test_the_neighbours_of_a_node_give_the_cliques_that_hold_it(as_graph):
    source = nx.karate_club_graph()
    for node in source:
        expected = sorted(sorted(set(clique) - {node}) for clique in nx.find_cliques(source, [node]))
        assert listed(as_graph(source), source[node]) == (expected, -1)


def test_limits_cut_the_search_short(as_graph):
    source = nx.complete_multipartite_graph(*[3] * 5)
    graph = as_graph(source)
    assert listed(graph, source, max_cliques=3**5)[1] == -1
    assert listed(graph, source, max_cliques=3**5 - 1)[1] == 2
    assert listed(graph, source, max_steps=100)[1] == 0
