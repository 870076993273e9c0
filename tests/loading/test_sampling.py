from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from commbench.errors import InputError
from commbench.graphs.communities import Communities
from commbench.loading.sampling import sample_nodes


def test_a_sample_is_the_induced_subgraph_with_its_truth(as_graph):
    source = nx.les_miserables_graph()
    graph = as_graph(source, "weight")
    graph = replace(graph, truth=Communities.from_labels(np.arange(graph.nodes) % 4).of(graph))
    sample = sample_nodes(graph, 30, seed=1)
    kept = set(sample.ids)
    assert len(kept) == 30
    assert sample.digest == as_graph(source.subgraph(kept), "weight").digest
    assert set(map(frozenset, sample.truth)) == {frozenset(kept.intersection(each)) for each in graph.truth}


def test_samples_follow_the_seed_and_nest(as_graph):
    graph = as_graph(nx.path_graph(200))
    small, again, large, other = (
        set(sample_nodes(graph, *each).ids) for each in [(20, 0), (20, 0), (50, 0), (20, 1)]
    )
    assert small == again < large
    assert small != other
    assert sample_nodes(graph, 200).digest == graph.digest
    with pytest.raises(InputError, match="201 nodes"):
        sample_nodes(graph, 201)
