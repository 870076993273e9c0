from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from commbench.bench.fetching import fetch_dataset
from commbench.bench.planning.planner import make_plan
from commbench.errors import InputError
from commbench.graphs.communities import Communities
from commbench.loading.matched_sampling import sample_with_edges


@pytest.fixture(scope="module")
def source():
    graph = nx.barabasi_albert_graph(4000, 5, seed=1)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 3 for edge in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize("edges", [3000, 5000, 9000])  # a uniform draw gives about 5000
def test_a_sample_is_an_induced_subgraph_with_those_edges(as_graph, source, edges):
    graph = as_graph(source, "weight")
    graph = replace(graph, truth=Communities.from_labels(np.arange(graph.nodes) % 4).of(graph))
    sample = sample_with_edges(graph, 2000, edges, seed=1)
    kept = set(sample.ids.tolist())
    assert (len(kept), sample.edges) == (2000, pytest.approx(edges, rel=0.01))
    assert sample.digest == as_graph(source.subgraph(kept), "weight").digest
    assert set(map(frozenset, sample.truth)) == {frozenset(kept.intersection(each)) for each in graph.truth}
    assert sample_with_edges(graph, 2000, edges, seed=1).digest == sample.digest
    assert sample_with_edges(graph, 2000, edges, seed=2).digest != sample.digest


@pytest.mark.parametrize(
    ("nodes", "edges", "cause"), [(2000, 19000, "nearest sample has"), (4001, 5, "has 4,000")]
)
def test_a_sample_that_the_graph_lacks_is_refused(as_graph, source, nodes, edges, cause):
    with pytest.raises(InputError, match=cause):
        sample_with_edges(as_graph(source), nodes, edges)


def plan(**keys):
    return make_plan({"datasets": {"graph": "lfr:n=2000", **keys}, "algorithms": "cpm"})


def test_a_suite_pairs_edges_with_sizes(home):
    fetched = map(fetch_dataset, plan(sample=[500, 1000], sample_edges=[2000, 6000]).datasets)
    assert [(each.nodes, round(each.edges, -2)) for each in fetched] == [(500, 2000), (1000, 6000)]
    for keys in ({"sample_edges": 2000}, {"sample": [500, 1000], "sample_edges": 2000}):
        with pytest.raises(InputError, match="one count for each"):
            plan(**keys)


def test_the_key_changes_the_ids_of_those_trials_only_that_set_it():
    plain, matched = plan(sample=500), plan(sample=500, sample_edges=2000)
    assert plain.trials[0].id != matched.trials[0].id
    assert set(plain.datasets[0].identity) == {"name", "source", "options", "truth", "sample", "sample_seed"}
