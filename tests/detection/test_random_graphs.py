import networkx as nx
import numpy as np
import pytest

import commbench
from commbench.detection.random_graphs import modularity_beside_random, rewired
from commbench.results.records import Diagnosis
from commbench.verdicts.structure import has_structure


def test_rewiring_keeps_degrees_and_weights_and_little_else():
    graph = commbench.load("lesmis")
    random = rewired(graph, 0)
    assert (random.degrees == graph.degrees).all()
    assert (np.sort(random.weights) == np.sort(graph.weights)).all()
    assert len(nx.intersection(graph.to_networkx(), random.to_networkx()).edges) < 0.3 * graph.edges
    assert random.digest == rewired(graph, 0).digest != rewired(graph, 1).digest


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("karate", True),
        ("lfr:n=500,k=10,mu=0.5", True),
        (nx.gnm_random_graph(500, 500, seed=2), False),
        (nx.barabasi_albert_graph(500, 1, seed=2), False),
        (nx.path_graph(2), False),
        (nx.complete_graph(6), False),
        (nx.star_graph(60), False),
        (nx.complete_graph(4), False),
        (nx.cycle_graph(100), False),
        (nx.Graph([(0, 1), (2, 3), (4, 5)]), False),
        (nx.disjoint_union_all([nx.complete_graph(4)] * 5), True),
    ],
    ids=str,
)
def test_structure(source, expected):
    modularity, random = modularity_beside_random(commbench.load(source))
    assert has_structure(Diagnosis(modularity=modularity, random_modularities=random)) is expected


@pytest.mark.parametrize(
    ("modularity", "random", "expected"),
    [(0.54, [0.5] * 3, False), (0.56, [0.5] * 3, True), (0.6, [0.45, 0.5, 0.55], False), (None, [], False)],
)
def test_the_excess_must_matter_and_be_sure(modularity, random, expected):
    assert has_structure(Diagnosis(modularity=modularity, random_modularities=random)) is expected
