"""plouvain and pleiden. test_contract.py runs them on odd shapes and on Spark."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import commbench
from commbench.algorithms import pleiden
from commbench.algorithms._multilevel import choosing, climbing
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.engines.packing import packed_size
from commbench.errors import InputError

both = pytest.mark.parametrize("name", ["plouvain", "pleiden"])
LFR = "lfr:n=3000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1"


def run(name, graph, workers=2, seed=0, *, cluster=False, **params):
    with local_engine(workers) as engine:
        engine.shares_memory = not cluster
        return execute(registry.create(name, params), graph, engine, seed)


def as_if_large(patch, small=8, gathered=200):
    """Take a test's graph along the paths of one with millions of edges."""
    patch.setattr(climbing, "SMALL_ARCS", small)
    patch.setattr(pleiden, "SMALL_ARCS", small)
    patch.setattr(climbing, "_GATHERED_ARCS", gathered)
    patch.setattr(choosing, "_FEW_LABELS", small)


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    if request.param == "large":
        as_if_large(monkeypatch, small=500, gathered=2000)


def potts(graph, communities, resolution):
    inside = sum(graph.subgraph(members).size("weight") for members in communities)
    pairs = sum(len(members) * (len(members) - 1) / 2 for members in communities)
    return (inside - resolution * pairs) / graph.size("weight")


def modularity(graph, found):
    return commbench.score(graph, found, names=["modularity"]).values["modularity"]


@st.composite
def awkward_graphs(draw):
    """Several components, isolated nodes, hubs, and weights that tie, vanish or span many magnitudes."""
    random = np.random.default_rng(draw(st.integers(0, 2**31)))
    graph = nx.disjoint_union_all(
        nx.gnm_random_graph(nodes, int(nodes * random.uniform(0.7, 3)), seed=int(random.integers(2**31)))
        for nodes in random.integers(4, 80, draw(st.integers(1, 3))).tolist()
    )
    for hub in range(draw(st.integers(0, 3))):
        graph.add_edges_from((-1 - hub, node) for node in list(graph) if node >= 0 and random.random() < 0.4)
    weights = draw(st.sampled_from([[1.0], [0.0, 1.0, 2.0, 3.0], random.lognormal(0, 4, 50).tolist()]))
    nx.set_edge_attributes(graph, {edge: random.choice(weights) for edge in graph.edges}, "weight")
    graph.add_edge(0, 1, weight=1.0)
    return graph, "weight" if len(weights) > 1 else None


objectives = st.sampled_from(
    [("modularity", 1.0), ("modularity", 0.3), ("modularity", 4.0), ("potts", 0.02), ("potts", 0.4)]
)


@both
@pytest.mark.parametrize("large", [False, True])
@given(awkward_graphs(), objectives, st.integers(0, 100))
def test_levels_are_nested_rightly_scored_and_the_same_everywhere(as_graph, name, large, case, goal, seed):
    (source, weight), (objective, resolution) = case, goal
    graph, params = as_graph(source, weight), {"objective": objective, "resolution": resolution}
    with pytest.MonkeyPatch.context() as patch:
        if large:
            as_if_large(patch)
        done = run(name, graph, 1, seed, **params)
        for other in (run(name, graph, 3, seed, **params), run(name, graph, 5, seed, cluster=True, **params)):
            assert (other.result.levels, other.series) == (done.result.levels, done.series)
    levels = done.result.levels
    assert levels[-1] == done.result
    for finer, coarser in pairwise(levels):
        assert len(set(zip(finer.labels(), coarser.labels(), strict=True))) == len(finer) > len(coarser)
    if done.series:
        oracle = potts if objective == "potts" else nx.community.modularity
        expected = [oracle(source, list(level), resolution=resolution) for level in levels]
        assert done.series["level_quality"] == pytest.approx(expected, abs=1e-6)
        assert done.series["level_communities"] == [len(level) for level in levels]
        assert len(done.series["level_moves"]) == len(levels)
    else:
        assert len(done.result) == graph.nodes
    assert all([node] in list(done.result) for node in nx.isolates(source))


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("iterations", [1, 3])
@given(awkward_graphs(), objectives, st.integers(0, 100))
def test_every_pleiden_community_is_connected_on_every_level(as_graph, large, iterations, case, goal, seed):
    source, weight = case
    with pytest.MonkeyPatch.context() as patch:
        if large:
            as_if_large(patch)
        params = {"objective": goal[0], "resolution": goal[1], "iterations": iterations}
        found = run("pleiden", as_graph(source, weight), 2, seed, **params).result
    source.remove_edges_from([(u, v) for u, v, w in source.edges(data="weight") if w == 0])
    assert all(nx.is_connected(source.subgraph(members)) for level in found.levels for members in level)


def test_pleiden_is_connected_where_plouvain_is_not(shared_data):
    graph = commbench.load("com-dblp")
    u, v, ones = graph.edge_arrays()

    def broken(name):
        found = run(name, graph).result
        inside = found.labels()[u] == found.labels()[v]
        edges = coo_array((ones[inside], (u[inside], v[inside])), (graph.nodes, graph.nodes))
        return connected_components(edges, directed=False)[0] - len(found)

    assert broken("plouvain") > broken("pleiden") == 0


@pytest.mark.parametrize("name", ["lesmis", "dolphins", "jazz", "email-Eu-core", "CollegeMsg", "ca-HepPh"])
def test_pleiden_is_as_good_as_igraphs_leiden(shared_data, name):
    graph = commbench.load(name)
    ours, theirs = (
        np.mean([modularity(graph, run(algorithm, graph, seed=seed).result) for seed in range(3)])
        for algorithm in ("pleiden", "leiden")
    )
    assert ours > theirs - 0.003


@pytest.mark.parametrize(("name", "baseline"), [("plouvain", "louvain"), ("pleiden", "leiden")])
def test_as_good_as_the_baseline_on_lfr(size, name, baseline):
    graph = commbench.load(LFR)
    assert modularity(graph, run(name, graph).result) > modularity(graph, run(baseline, graph).result) - 0.003


@both
@pytest.mark.parametrize("factor", [1e-170, 1e160, 3.0])
def test_the_scale_of_the_weights_changes_nothing(size, name, factor):
    lfr = commbench.load(LFR)
    u, v, _ = lfr.edge_arrays()
    graph = type(lfr).from_edges(lfr.ids, u, v, np.random.default_rng(1).integers(1, 4, len(u)))
    scaled = replace(graph, weights=graph.weights * factor)
    assert run(name, scaled).result == run(name, graph).result
    on_scaled = run(name, scaled, objective="potts", resolution=0.1 * factor)
    assert on_scaled.series["level_quality"][-1] == pytest.approx(
        run(name, graph, objective="potts", resolution=0.1).series["level_quality"][-1], abs=1e-3
    )


@both
def test_weights_decide(as_graph, name):
    source = nx.complete_graph(12)
    nx.set_edge_attributes(source, {(u, v): 9 if u % 3 == v % 3 else 1 for u, v in source.edges}, "weight")
    assert list(run(name, as_graph(source, "weight")).result) == [list(range(r, 12, 3)) for r in range(3)]


@both
def test_potts_has_no_resolution_limit(as_graph, size, name):
    graph = as_graph(nx.ring_of_cliques(300, 5))
    cliques = np.arange(1500).reshape(300, 5).tolist()
    assert list(run(name, graph, objective="potts", resolution=0.3).result) == cliques
    assert len(run(name, graph).result) < 100
    assert list(run(name, graph, resolution=30).result) == cliques


@both
def test_stars_and_graphs_without_weight(as_graph, size, name):
    star = as_graph(nx.star_graph(1000))
    assert len(run(name, star).result) == 1
    # The k-th leaf brings one edge and k pairs, so 9 are worth taking.
    assert run(name, star, objective="potts", resolution=0.105).result.sizes[:2].tolist() == [10, 1]
    assert len(run(name, star, objective="potts", resolution=1e300).result) == 1001
    assert len(run(name, replace(star, weights=np.zeros(2000))).result) == 1001
    assert len(run(name, as_graph(nx.path_graph(2))).result) == 1
    assert len(run(name, as_graph(nx.Graph())).result.levels[0]) == 0


@both
@pytest.mark.filterwarnings("ignore:overflow")
def test_bad_input_is_refused(as_graph, name):
    for params in ({"resolution": 0}, {"resolution": float("inf")}, {"objective": "cpm"}, {"level": 0}):
        with pytest.raises(InputError, match=next(iter(params))):
            registry.create(name, params)
    with pytest.raises(InputError, match="scale them down"):
        run(name, replace(as_graph(nx.star_graph(3)), weights=np.full(6, 1e308)))


@both
def test_a_level_can_be_asked_for(name):
    found = commbench.detect("lesmis", name)
    assert len(found.levels) > 1
    assert "Valjean" in {node for members in found.levels[0] for node in members}
    for number, level in enumerate(found.levels, 1):
        assert commbench.detect("lesmis", name, level=number) == level
    assert commbench.detect("lesmis", name, level=99) == found


def test_more_iterations_never_lose(size, shared_data):
    series = run("pleiden", commbench.load("ca-HepPh"), iterations=4).series
    assert series["iteration_quality"] == sorted(series["iteration_quality"])
    assert series["iteration_quality"][0] < series["iteration_quality"][-1] == series["level_quality"][-1]


def traffic(name, graph, blocks):
    """Rounds, bytes of arcs shuffled, and the most bytes that one round brings to the driver."""
    shuffled, collected = [], []
    with local_engine(blocks) as engine:
        engine.shares_memory = False
        call = engine.collect

        def collect(task, *args):
            replies = call(task, *args)
            collected.append(packed_size(replies))
            return replies

        def exchange(task, *args):
            outboxes = call(task, *args)
            messages = [message for outbox in outboxes for message in outbox.values()]
            shuffled.extend(each.indices.nbytes + each.weights.nbytes for each in messages)
            return kept([[each[to] for each in outboxes if to in each] for to in range(blocks)])

        kept = type(engine.keep(int))
        engine.collect, engine.exchange = collect, exchange
        engine.keep = lambda task, *args: kept(call(task, *args))
        rounds = execute(registry.create(name), graph, engine).usage.rounds
    return rounds, sum(shuffled), max(collected)


@both
def test_traffic_does_not_grow_with_the_blocks_and_no_edges_reach_the_driver(name):
    graph = commbench.load("lfr:n=5000,k=100,maxk=150,minc=150,maxc=300,mu=0.3,seed=1")
    (rounds, shuffled, collected), (more_rounds, more_shuffled, _) = (
        traffic(name, graph, n) for n in (16, 100)
    )
    assert more_rounds == rounds
    assert more_shuffled < 1.1 * shuffled
    assert collected < 30 * graph.nodes < graph.edges
