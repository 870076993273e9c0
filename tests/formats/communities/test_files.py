import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from commbench.formats.communities.files import (
    read_communities,
    read_local_communities,
    write_communities,
    write_edges,
)
from commbench.graphs.communities import Communities, LocalCommunities
from commbench.graphs.graph import Graph
from commbench.loading import loader

AWKWARD = [
    "007",
    "7",
    "NA",
    "#x",
    "# y",
    "%",
    "a",
    "b",
    "a b",
    "a,b",
    'q"',
    '"q"',
    " pad",
    "t\tab",
    "é",
    "node",
]
IDS = st.one_of(
    st.sets(st.integers(-3, 9), min_size=2).map(lambda ids: np.array(sorted(ids))),
    st.sets(st.sampled_from(AWKWARD), min_size=2).map(lambda ids: np.array(sorted(ids), object)),
)


def star(ids, weights=None):
    """The last node is isolated if there are more than two."""
    leaves = np.arange(1, max(len(ids) - 1, 2))
    return Graph.from_edges(ids, np.zeros_like(leaves), leaves, weights and np.resize(weights, len(leaves)))


def node_sets(nodes):
    return st.lists(st.sets(st.integers(0, nodes - 1), min_size=1, max_size=4), max_size=12)


@settings(max_examples=200)
@given(ids=IDS, data=st.data())
def test_communities_read_back(tmp_path, ids, data):
    graph = star(ids)
    written = Communities.from_sets(graph.nodes, data.draw(node_sets(graph.nodes))).of(graph)
    write_communities(written, tmp_path / "c.txt")
    assert read_communities(tmp_path / "c.txt", graph) == written


@given(ids=IDS, data=st.data())
def test_local_communities_read_back(tmp_path, ids, data):
    graph, sets = star(ids), data.draw(node_sets(len(ids)))
    sources, sizes = (np.array(list(map(of, sets)), np.int64) for of in (max, len))
    members = np.array([node for nodes in sets for node in nodes], np.int64)
    written = LocalCommunities.from_rows(graph.nodes, sources, sizes, members).of(graph)
    write_communities(written, tmp_path / "c.txt")
    assert read_local_communities(tmp_path / "c.txt", graph) == written


@settings(max_examples=60)
@given(ids=IDS, weights=st.sampled_from([None, [0.1, 1999.0]]))
def test_edges_read_back(tmp_path, ids, weights):
    write_edges(graph := star(ids, weights), tmp_path / "edges.txt")
    assert loader.load(tmp_path / "edges.txt").digest == graph.digest


def test_the_file_is_plain_tabs(tmp_path):
    graph = star(np.array(["#x", "007", "a b"], object))
    write_communities(Communities.from_sets(3, [[1], [2, 0]]).of(graph), tmp_path / "c.txt")
    assert (tmp_path / "c.txt").read_text() == "#x\ta b\n007\n"


def test_a_generated_graph_reads_back_with_its_truth(tmp_path):
    graph = loader.load("lfr:n=300,k=10,maxk=20,minc=20,maxc=50,on=30,om=2")
    write_edges(graph, tmp_path / "edges.txt")
    write_communities(graph.truth, tmp_path / "communities.txt")
    again = loader.load(tmp_path / "edges.txt", truth=tmp_path / "communities.txt")
    assert (again.digest, again.truth) == (graph.digest, graph.truth)
