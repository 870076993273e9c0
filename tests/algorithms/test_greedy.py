"""The greedy local searches against plain versions that recompute every objective in exact fractions."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from commbench.algorithms import _memberships
from commbench.detection import registry
from commbench.errors import InputError, LimitError
from commbench.graphs.graph import Graph

NAMES = ["lcd-mc", "clauset", "lwp", "ls", "lmd"]


def weight_between(graph, nodes, others):
    return sum(edge["weight"] for u in nodes for v, edge in graph[u].items() if v in others)


def strength(graph, node):
    return weight_between(graph, [node], graph)


def m(graph, members):
    twice_inner = weight_between(graph, members, members)
    outer = weight_between(graph, members, graph) - twice_inner
    return Fraction(twice_inner, 2 * outer) if outer else float("inf") if twice_inner else 0


def r(graph, members):
    boundary = {u for u in members if not members.issuperset(graph[u])}
    edges = list(graph.edges(boundary, data="weight"))
    inner = sum(weight for _, v, weight in edges if v in members)
    total = sum(weight for *_, weight in edges)
    return Fraction(inner, total) if total else 1


def f(alpha):
    def fitness(graph, members):
        volume = weight_between(graph, members, graph)
        return weight_between(graph, members, members) / volume**alpha if volume else 0

    return fitness


def grow(graph, seed, objective, max_size=float("inf")):
    members = set(seed)
    while len(members) < max_size and (outside := sorted(nx.node_boundary(graph, members))):
        best = max(outside, key=lambda node: objective(graph, members | {node}))
        if objective(graph, members | {best}) <= objective(graph, members):
            break
        members.add(best)
    return members


def plain_lcd_mc(graph, source, objective=m, every=False):
    found = []
    for clique in sorted(map(sorted, nx.find_cliques(graph, [source])), key=lambda c: (-len(c), c)):
        if not found or (every and not any(members.issuperset(clique) for members in found)):
            found.append(grow(graph, clique, objective))
    return found


def sweep(graph, members, source, removing):
    border = nx.node_boundary(graph, set(graph) - members if removing else members) - {source}
    before = len(members)
    for node in sorted(border, key=lambda node: (strength(graph, node), node)):
        if m(graph, members ^ {node}) > m(graph, members):
            members ^= {node}
    return len(members) != before


def plain_lwp(graph, source):
    members = {source}
    while sweep(graph, members, source, removing=False):
        while sweep(graph, members, source, removing=True):
            pass
    return [nx.node_connected_component(graph.subgraph(members), source)]


def plain_ls(graph, source):
    members = {source}

    def similarity(node):
        return Fraction(weight_between(graph, [node], members), strength(graph, node) or 1)

    while outside := sorted(nx.node_boundary(graph, members)):
        best = max(outside, key=similarity)
        if m(graph, members | {best}) <= m(graph, members):
            break
        members.add(best)
    while sweep(graph, members, source, removing=True):
        pass
    trimmed = {node for node in members if 2 * similarity(node) >= 1}
    return [nx.node_connected_component(graph.subgraph(trimmed | {source}), source)]


def plain_lmd(graph, source, objective=m, keep_source=True):
    distances = nx.single_source_shortest_path_length(graph, source)
    peaks = [u for u in distances if all(graph.degree[v] <= graph.degree[u] for v in graph[u])]
    nearest = [u for u in peaks if distances[u] == min(map(distances.get, peaks))]
    for centre in [*sorted(nearest, key=lambda u: (-graph.degree[u], u)), source]:
        members = grow(graph, [centre], objective)
        if source in members or not keep_source:
            return [members]


READINGS = [
    ("clauset", {}, lambda graph, source: [grow(graph, [source], r)]),
    ("clauset", {"max_size": 4}, lambda graph, source: [grow(graph, [source], r, 4)]),
    ("lcd-mc", {}, plain_lcd_mc),
    ("lcd-mc", {"all": True}, lambda *at: plain_lcd_mc(*at, every=True)),
    ("lcd-mc", {"objective": "R"}, lambda *at: plain_lcd_mc(*at, r)),
    ("lcd-mc", {"objective": "F"}, lambda *at: plain_lcd_mc(*at, f(1))),
    ("lcd-mc", {"objective": "F", "alpha": 0.8}, lambda *at: plain_lcd_mc(*at, f(0.8))),
    ("lcd-mc", {"objective": "F", "alpha": 1.3}, lambda *at: plain_lcd_mc(*at, f(1.3))),
    ("lwp", {}, plain_lwp),
    ("ls", {}, plain_ls),
    ("lmd", {}, plain_lmd),
    ("lmd", {"objective": "R", "keep_source": False}, lambda *at: plain_lmd(*at, r, keep_source=False)),
]


def small_graphs():
    """Each shape without weights, and with small whole ones, which tie often and may be 0."""
    shapes = [
        nx.disjoint_union_all([nx.empty_graph(2), nx.path_graph(2), nx.star_graph(5), nx.complete_graph(5)]),
        nx.karate_club_graph(),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5)),
        nx.powerlaw_cluster_graph(30, 2, 0.6, seed=1),
        *(nx.gnm_random_graph(24, 24 + 8 * seed, seed=seed) for seed in range(4)),
    ]
    draw = random.Random(1)
    for shape in shapes:
        for weights in [(1, 1), (0, 5)]:
            graph = nx.empty_graph(len(shape))
            graph.add_weighted_edges_from((u, v, draw.randint(*weights)) for u, v in shape.edges)
            yield graph, None if weights == (1, 1) else "weight"


def pairs(result):
    return list(zip(result.sources.tolist(), map(set, result), strict=True))


@pytest.mark.parametrize(("name", "params", "plain"), READINGS, ids=[f"{n}{p}" for n, p, _ in READINGS])
def test_matches_the_plain_version(as_graph, run_local, name, params, plain):
    for graph, weight in small_graphs():
        expected = [(source, members) for source in graph for members in plain(graph, source)]
        assert pairs(run_local(name, as_graph(graph, weight), **params)) == expected


@pytest.mark.parametrize("name", NAMES)
def test_neither_workers_nor_other_sources_change_a_community(as_graph, run_local, name):
    graph = as_graph(nx.les_miserables_graph(), "weight")
    whole = run_local(name, graph, workers=1)
    for workers in (2, 3, 7):
        assert run_local(name, graph, workers=workers) == whole
    assert pairs(run_local(name, graph, workers=7, sources=[5, 60])) == [pairs(whole)[5], pairs(whole)[60]]


@pytest.mark.parametrize("name", NAMES)
def test_the_empty_graph_has_no_communities(as_graph, run_local, name):
    assert len(run_local(name, as_graph(nx.Graph()))) == 0


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("name", "params"), [*((name, {}) for name in NAMES), ("lcd-mc", {"objective": "F", "alpha": 0.9})]
)
def test_a_star_of_100000_leaves_is_one_community(run_local, name, params, weighted):
    leaves = np.arange(1, 100_001)
    weights = 1 + leaves / len(leaves) if weighted else None
    star = Graph.from_edges(np.arange(100_001), np.zeros_like(leaves), leaves, weights)
    assert run_local(name, star, sources=[0, 7], **params).sizes.tolist() == [100_001] * 2


def test_a_source_in_too_many_cliques_is_named(as_graph, run_local):
    graph = as_graph(nx.relabel_nodes(nx.complete_multipartite_graph(*[3] * 5), "n{:02}".format))
    assert len(run_local("lcd-mc", graph, sources=[4], max_cliques=81)) == 1
    with pytest.raises(LimitError, match=r"source 'n04' lies in too many maximal cliques.*max_cliques=80"):
        run_local("lcd-mc", graph, sources=[4], max_cliques=80)


def test_the_default_limit_ends_an_exponential_search(as_graph, run_local):
    with pytest.raises(LimitError, match="max_cliques=1000000"):
        run_local("lcd-mc", as_graph(nx.complete_multipartite_graph(*[3] * 30)), sources=[0])


def test_growing_from_each_clique_of_a_hub_meets_the_limit(run_local):
    leaves = np.arange(1, 100_001)
    star = Graph.from_edges(np.arange(100_001), np.zeros_like(leaves), leaves)
    with pytest.raises(LimitError, match="source 0 lies in too many maximal cliques"):
        run_local("lcd-mc", star, sources=[0], all=True, max_size=2)


def test_too_large_a_result_is_refused(as_graph, run_local, monkeypatch):
    monkeypatch.setattr(_memberships, "MAX_MEMBERSHIPS", 99)
    with pytest.raises(LimitError, match="use fewer sources"):
        run_local("lwp", as_graph(nx.complete_graph(10)))


def test_alpha_without_f_is_refused():
    with pytest.raises(InputError, match="set objective=F"):
        registry.create("lcd-mc", {"alpha": 2})
