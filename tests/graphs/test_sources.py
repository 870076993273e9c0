import networkx as nx
import numpy as np
import pytest

from commbench.errors import InputError
from commbench.graphs.sources import CLASSES, are_drawn, check_sources, select_sources, source_classes


@pytest.fixture(scope="module")
def graph(as_graph):
    return as_graph(nx.relabel_nodes(nx.barabasi_albert_graph(200, 2, seed=1), lambda node: 10 * node))


def test_named_nodes_come_back_distinct_and_ascending(graph):
    chosen = select_sources(graph, [50, "10", "node:50", np.int64(0)], 0)
    assert chosen.tolist() == [0, 1, 5]
    assert chosen.dtype == np.int32


def test_all_means_every_node_and_a_prefix_names_a_node_called_so(as_graph):
    graph = as_graph(nx.path_graph(["all", "hub:2", "http://x", "leaf", "node:1"]))
    assert len(select_sources(graph, ["all"], 0)) == 5
    for spec, node in {
        "node:all": "all",
        "node:hub:2": "hub:2",
        "node:node:1": "node:1",
        "http://x": "http://x",
        "leaf": "leaf",
    }.items():
        assert graph.ids[select_sources(graph, [spec], 0)].tolist() == [node]


def test_unknown_sources_are_named_even_beside_all(graph):
    with pytest.raises(InputError, match="unknown source '7', 'bob'"):
        select_sources(graph, ["all", 7, 10, "bob"], 0)


@pytest.mark.parametrize(
    "spec", ["sample:0", "hub:-1", "leaf:", "inter:1.5", "sample:many", "min_degree:x", 1.5, True, None]
)
def test_a_malformed_spec_is_refused_without_a_graph(spec):
    with pytest.raises(InputError, match=str(spec)):
        check_sources([3, "all", "hub:4", spec])


def test_samples_follow_the_seed_and_nest(graph):
    small, large = (set(select_sources(graph, [f"sample:{size}"], 3)) for size in (10, 50))
    assert (len(small), len(large)) == (10, 50)
    assert small < large
    assert small != set(select_sources(graph, ["sample:10"], 4))


def test_classes_are_the_outer_tenths_by_degree(graph):
    leaf, inter, hub = (graph.degrees[source_classes(graph) == position] for position in range(3))
    assert (len(leaf), len(inter), len(hub)) == (20, 160, 20)
    assert leaf.max() <= inter.min() and inter.max() <= hub.min()


@pytest.mark.parametrize("kind", CLASSES)
def test_a_class_sample_stays_in_its_class_and_stops_at_its_size(graph, kind):
    members = np.flatnonzero(source_classes(graph) == CLASSES.index(kind))
    sample = select_sources(graph, [f"{kind}:5"], 0)
    assert len(sample) == 5 and set(sample) < set(members)
    assert select_sources(graph, [f"{kind}:1000"], 0).tolist() == members.tolist()


def test_min_degree_takes_every_node_with_that_many_neighbours(as_graph):
    graph = as_graph(nx.lollipop_graph(4, 2))  # degrees 3, 3, 3, 4, 2, 1
    assert select_sources(graph, ["min_degree:3"], 0).tolist() == [0, 1, 2, 3]
    assert select_sources(graph, ["min_degree:4", 5], 0).tolist() == [3, 5]
    assert not are_drawn(["min_degree:3"])


def test_the_empty_graph_has_no_sources(as_graph):
    assert len(select_sources(as_graph(nx.Graph()), ["all", "sample:3", "hub:1"], 0)) == 0
