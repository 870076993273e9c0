"""What algorithms send between blocks on a cluster, and that its route changes no result."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import commbench
from commbench.algorithms._border import bordering_rows
from commbench.algorithms._propagation import routed
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import LocalEngine

SPARSE = "lfr:n=20000,k=10,maxk=50,minc=20,maxc=100,mu=0.3,seed=1"


def payload(value):
    """The bytes of its arrays. On a graph this small, the messages' envelopes would outweigh them."""
    if isinstance(value, tuple | list):
        return sum(map(payload, value))
    return getattr(value, "nbytes", 0)


class Apart(LocalEngine):
    """Threads that take the routes of a cluster, and count its bytes."""

    shares_memory = False

    def exchange(self, task, *args):
        inboxes = super().exchange(task, *args)
        self.usage.bytes_shuffled += sum(payload(each) for inbox in inboxes.values for each in inbox)
        return inboxes

    def share(self, value):
        self.usage.bytes_broadcast += payload(value)
        return super().share(value)


def run(kind, blocks, graph, name, /, **params):
    with ThreadPoolExecutor(2) as threads:
        sources = np.arange(0, graph.nodes, 3, dtype=np.int32)
        return execute(registry.create(name, params), graph, kind(blocks, threads), 1, sources)


@pytest.fixture
def always_routed(monkeypatch):
    monkeypatch.setattr(routed, "LEAST_SPARED", 0)
    monkeypatch.setattr(routed, "LEAST_SPARED_SHARE", 0)


@pytest.fixture(params=["weighted", "hub", "tiny"])
def graph(request, as_graph):
    if request.param == "tiny":
        return as_graph(nx.path_graph(3))
    source = nx.powerlaw_cluster_graph(400, 3, 0.7, seed=1)
    source.add_nodes_from(range(400, 410))
    if request.param == "hub":
        source.add_edges_from((405, node) for node in range(0, 400, 2))
        return as_graph(source)
    weights = np.random.default_rng(1).random(source.number_of_edges())
    nx.set_edge_attributes(source, dict(zip(source.edges, weights, strict=True)), "weight")
    return as_graph(source, "weight")


def test_bordering_rows_are_those_with_a_neighbour_there(graph):
    with ThreadPoolExecutor(1) as threads:
        engine = LocalEngine(5, threads)
        parts = engine.load(graph)
        found = engine.collect(bordering_rows, parts.blocks)
    blocks = [set(range(*parts.bounds[number : number + 2])) for number in range(5)]
    for own, borders in zip(blocks, found, strict=True):
        for other, rows in zip(blocks, borders, strict=True):
            around = {u: set(graph.indices[graph.indptr[u] : graph.indptr[u + 1]]) for u in own}
            assert list(rows) == sorted(u - min(own) for u in own if other is own or around[u] & other)


@pytest.mark.parametrize("blocks", [2, 3, 7])
@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("plpac", {"stable": 1, "max_iterations": 6}),
        ("plpac", {"subsets": 3, "inflation": 1}),
        ("copra", {}),
        ("pdicca", {}),
        ("pdicca", {"blocks": 19, "refine": 0}),
        ("dlcd-cce", {}),
        ("dlcd-cce", {"theta": 0.3}),
    ],
)
def test_no_route_changes_a_result(always_routed, graph, blocks, name, params):
    alone = run(LocalEngine, 1, graph, name, **params)
    for kind in (LocalEngine, Apart):
        found = run(kind, blocks, graph, name, **params)
        assert found.result == alone.result
        assert name == "dlcd-cce" or found.series == alone.series


@pytest.mark.parametrize(
    ("nodes", "blocks", "pays"), [(500_000, 16, False), (500_000, 100, True), (50_000, 100, False)]
)
def test_labels_are_routed_only_where_that_spares_most_of_a_large_graph(nodes, blocks, pays):
    engine = SimpleNamespace(block_count=blocks, shares_memory=False)
    assert routed.pays_to_route(SimpleNamespace(nodes=nodes, edges=10 * nodes, engine=engine)) == pays


def test_plpac_sends_a_block_less_as_blocks_are_added(always_routed):
    graph = commbench.load(SPARSE)
    usages = {blocks: run(Apart, blocks, graph, "plpac").usage for blocks in (4, 12, 36)}
    few, some, many = (each.bytes_broadcast + each.bytes_shuffled / n for n, each in usages.items())
    assert many < 0.7 * some < 0.7**2 * few


def test_pdiccas_shuffle_hardly_grows_with_the_blocks():
    graph = commbench.load(SPARSE.replace("k=10", "k=20"))
    few, many = (run(Apart, blocks, graph, "pdicca").usage.bytes_shuffled for blocks in (16, 100))
    assert many < 1.5 * few


@pytest.mark.spark
def test_routed_labels_on_spark(always_routed, spark_engine):
    graph, params = commbench.load("lesmis"), {"stable": 1, "max_iterations": 3}
    found = execute(registry.create("plpac", params), graph, spark_engine, 1)
    assert found.usage.rounds > 24, "past a cut of the chain"
    assert found.result == run(LocalEngine, 1, graph, "plpac", **params).result
