from functools import cache

import networkx as nx
import numpy as np
import pytest

import commbench
from commbench import metrics
from commbench.algorithms.dicca import supersteps
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.errors import InputError
from commbench.loading.lfr import LfrSpec, generate

from . import plain_dicca

PRINTED = {"refine": 0, "guard": False}
BOTH = pytest.mark.parametrize("name", ["dicca", "pdicca"])


def run(name, graph, workers=2, seed=0, **params):
    with local_engine(workers) as engine:
        return execute(registry.create(name, params), graph, engine, seed)


@cache
def lfr(mu, seed=1):
    return generate(LfrSpec(n=1000, k=25, maxk=50, minc=20, maxc=50, mu=mu, seed=seed))


def mean_nmi(name, mu, **params):
    graphs = {seed: lfr(mu, seed) for seed in range(1, 6)}
    return np.mean(
        [
            metrics.score(g, run(name, g, 1, seed, **params).result, truth=g.truth, names=["nmi"]).values[
                "nmi"
            ]
            for seed, g in graphs.items()
        ]
    )


def weighted_groups(seed):
    """Random weights leave no ties for rounding to decide."""
    graph = nx.Graph(nx.planted_partition_graph(8, 7, 0.6, 0.04, seed=seed))
    graph = nx.convert_node_labels_to_integers(graph.subgraph(node for node in graph if graph[node]))
    weights = np.random.default_rng(seed).uniform(0.5, 2, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("blocks", [None, 1, 3, 11])
@pytest.mark.parametrize(
    "params",
    [
        {},
        PRINTED,
        {"refine_by": "attraction"},
        {"ttl": 1, "refine": 1, "guard": False},
        {"ttl": 4, "threshold": 0.2, "cutoff": 0.05, "refine": 0},
    ],
)
def test_equals_the_plain_version(as_graph, seed, blocks, params):
    graph, params = weighted_groups(seed), params | ({"blocks": blocks} if blocks else {})
    communities, series = plain_dicca.detect(graph, seed, **params)
    found = run("pdicca" if blocks else "dicca", as_graph(graph, "weight"), 3, seed, **params)
    assert sorted(found.result) == communities
    if not blocks:
        del series["messages_to_master"], series["messages_busiest_block"]
    for name, values in series.items():
        assert found.series[name] == pytest.approx(values), name


@pytest.mark.parametrize(("mu", "least"), [(0.1, 0.95), (0.3, 0.95), (0.5, 0.90)])
@pytest.mark.parametrize("blocks", [None, 2, 3, 4])
def test_finds_planted_communities(mu, least, blocks):
    assert (mean_nmi("pdicca", mu, blocks=blocks) if blocks else mean_nmi("dicca", mu)) >= least


def test_finds_large_sparse_communities_that_attraction_leaves_in_pieces():
    graph = generate(LfrSpec(n=10_000, k=20, maxk=200, minc=20, maxc=500, mu=0.3, seed=2))
    surplus, attraction = (
        metrics.score(graph, run("pdicca", graph, refine_by=rule).result, truth=graph.truth, names=["nmi"])
        for rule in ("surplus", "attraction")
    )
    assert surplus.values["nmi"] > 0.97
    assert attraction.values["nmi"] < 0.9


def test_merges_a_sparse_real_graph_beyond_its_cliques(shared_data):
    assert run("pdicca", commbench.load("com-dblp")).series["modularity"][-1] >= 0.75


def test_small_communities_stay_apart_although_merging_them_would_raise_modularity(as_graph):
    assert len(run("pdicca", as_graph(nx.ring_of_cliques(200, 8))).result) == 200


@BOTH
def test_the_printed_method_finds_clear_communities_only(name):
    assert mean_nmi(name, 0.1, **PRINTED) > 0.85
    assert mean_nmi(name, 0.5, **PRINTED) < 0.9


@BOTH
@pytest.mark.parametrize("params", [{}, PRINTED])
def test_result_and_counts_do_not_depend_on_the_workers(as_graph, name, params):
    for graph in (lfr(0.5), as_graph(weighted_groups(0), "weight"), as_graph(nx.path_graph(4))):
        first, *others = (run(name, graph, workers, **params) for workers in (1, 2, 3, 7))
        assert all(other.result == first.result and other.series == first.series for other in others)


@BOTH
def test_the_seed_chooses_the_originators(name):
    assert run(name, lfr(0.5), seed=1, **PRINTED).result != run(name, lfr(0.5), seed=2, **PRINTED).result


@pytest.mark.parametrize("claims_in_a_batch", [1, 1 << 16])
def test_dicca_is_the_serial_method_whatever_its_batches(monkeypatch, claims_in_a_batch):
    monkeypatch.setattr(supersteps, "_CLAIMS_PER_NODE", 0)
    monkeypatch.setattr(supersteps, "_MIN_CLAIMS", claims_in_a_batch)
    batched, serial = run("dicca", lfr(0.3), **PRINTED), run("pdicca", lfr(0.3), blocks=1, **PRINTED)
    assert batched.result == serial.result
    assert batched.series["messages_local"] == serial.series["messages_local"]
    assert (batched.series["messages_discarded"][0] > 0) == (claims_in_a_batch > 1)
    assert not any(serial.series["messages_to_master"])


@BOTH
def test_the_guard_keeps_the_level_before_a_drop(name):
    graph = lfr(0.5)  # with so low a threshold, the second level merges true communities
    guarded, unguarded = (
        run(name, graph, threshold=0.015, guard=guard, refine_by="attraction") for guard in (True, False)
    )
    kept, merged = (
        metrics.score(graph, each.result, names=["modularity"]).values["modularity"]
        for each in (guarded, unguarded)
    )
    assert kept == pytest.approx(guarded.series["modularity"][-2])
    assert kept > max(guarded.series["modularity"][-1], merged)


@BOTH
def test_moves_undo_the_merges_of_too_low_a_threshold(name):
    graph = lfr(0.5)
    planted = metrics.score(graph, graph.truth, names=["modularity"]).values["modularity"]
    assert run(name, graph, threshold=0.015, guard=False).series["modularity"][-1] > planted - 0.001


@BOTH
def test_max_levels_ends_the_run(name):
    found = run(name, lfr(0.5), max_levels=1, **PRINTED)
    assert found.series["communities"] == [len(found.result)]


@BOTH
@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.empty_graph(0), []),
        (nx.empty_graph(2), [[0], [1]]),
        (nx.path_graph(2), [[0, 1]]),
        (nx.star_graph(5), [list(range(6))]),
        (nx.complete_graph(6), [list(range(6))]),
        (nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(2)), [[0, 1, 2], [3], [4]]),
        (nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)), [[0, 1, 2, 3], [4, 5, 6, 7]]),
    ],
)
def test_tiny_graphs(as_graph, name, graph, expected):
    for seed in range(5):
        assert sorted(run(name, as_graph(graph), 3, seed).result) == expected


@BOTH
@pytest.mark.parametrize(("inside", "across"), [(100, 1), (1e-198, 1e-200), (1e200, 1e198), (1, 0)])
def test_weights_alone_can_make_the_communities(as_graph, name, inside, across):
    graph = nx.complete_graph(15)
    for u, v in graph.edges:
        graph[u][v]["weight"] = inside if u % 3 == v % 3 else across
    assert sorted(run(name, as_graph(graph, "weight")).result) == [list(range(i, 15, 3)) for i in range(3)]


@BOTH
def test_hubs_do_not_multiply_the_messages(as_graph, name):
    graph = nx.ring_of_cliques(1000, 5)
    graph.add_edges_from((5000, node) for node in range(5000))
    series = run(name, as_graph(graph), max_levels=1).series
    assert series["messages_local"][0] < 100 * series["originators"][0] + 5000


@pytest.mark.parametrize("params", [{"ttl": 0}, {"ttl": 9}, {"threshold": 0}, {"blocks": 0}, {"refine": -1}])
def test_refuses_parameters_out_of_range(params):
    with pytest.raises(InputError, match=next(iter(params))):
        registry.create("pdicca", params)
