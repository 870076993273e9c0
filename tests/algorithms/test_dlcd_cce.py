"""DLCD-CCE against a plain version that follows the paper one source and one batch at a time."""

import math
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from commbench.algorithms import _memberships
from commbench.algorithms.dlcd_cce import links
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.errors import InputError, LimitError
from commbench.graphs.graph import Graph


class Plain:
    def __init__(self, graph):
        self.graph = graph
        self.w = {u: {v: Fraction(edge.get("weight", 1)) for v, edge in graph[u].items()} for u in graph}
        self.strength = {u: sum(self.w[u].values()) for u in graph}
        density = {u: self.density(u) for u in graph}
        self.centrality = {
            u: 0.3413 * density[u] + 0.1587 * sum(density[v] * w / len(row) for v, w in row.items())
            for u, row in self.w.items()
        }

    def density(self, u):
        w, degree = self.w, len(self.w[u])
        closed = [(j, k) for j, k in combinations(w[u], 2) if k in w[j]]
        return sum(w[j][k] * math.sqrt(w[u][j] * w[u][k]) * math.log(degree) / degree for j, k in closed)

    def walk(self, source, steps):
        stops, h = [source], self.centrality
        for _ in range(steps):
            u = stops[-1]
            higher = [v for v in sorted(self.w[u]) if h[v] > h[u] + 1e-9 and self.w[u][v]]
            stops.append(max(higher, key=lambda v, u=u: round(self.w[u][v] * h[v], 9), default=u))
        return stops

    def inside(self, node, members):
        return sum(w for v, w in self.w[node].items() if v in members)

    def cohesion(self, members):
        inner = sum(self.inside(u, members) for u in members) / 2
        return inner / (sum(self.strength[u] for u in members) - inner) if inner else 0

    def seed(self, centres):
        return centres | {v for u in centres for v in self.w[u] if self.w[u].keys() & self.w[v].keys()}

    def expand(self, centres, theta):
        members = self.seed(centres)
        while True:
            before, outside = self.cohesion(members), nx.node_boundary(self.graph, members)
            members |= {v for v in outside if self.inside(v, members) > theta * self.strength[v]}
            if self.cohesion(members) <= before:
                return members

    def with_partners(self, u, ends):
        heavy = {v for v, w in self.w[u].items() if w > (self.strength[u] + self.strength[v] - w) / 2}
        return {u} | (heavy & ends if u in ends else set())

    def line_3(self, first, second):
        outer = sum(self.strength[u] - self.inside(u, side) for side in (first, second) for u in side)
        between = sum(self.inside(u, second) for u in first)
        return between > 0 and between / (outer - between) > 0.5

    def contest(self, centres, theta, merge):
        groups = {u: {u} for u in sorted(centres)}
        for u in sorted(groups, key=lambda u: -round(self.centrality[u], 9)):
            groups[u] |= self.seed({u}).difference(*groups.values())
        before = dict.fromkeys(groups, -1)
        while before := {u: now for u in before if (now := self.cohesion(groups[u])) > before[u]}:
            merging = [(a, b) for a, b in combinations(before, 2) if self.line_3(groups[a], groups[b])]
            free = set(self.graph).difference(*groups.values())
            for v, offers in {v: {u: self.inside(v, groups[u]) for u in before} for v in free}.items():
                if max(offers.values()) > theta * self.strength[v]:
                    groups[max(offers, key=offers.get)].add(v)
            for a, b in merging if merge else []:
                groups[a] |= groups.pop(b)
                before[a] = -1
                del before[b]
        return {u: members for members in groups.values() for u in members}

    def detect(self, sources, theta=0.5, steps=3, keep_source=True, merge=True, exclusive=False):
        walks = [self.walk(source, steps) for source in sources]
        if exclusive:
            found = self.contest({stops[-1] for stops in walks}, Fraction(str(theta)), merge)
            return [found[stops[-1]] for stops in walks]
        ends = {stops[-1] for stops in walks if merge}
        stops = {stop for stops in walks for stop in stops}
        found = {u: self.expand(self.with_partners(u, ends), Fraction(str(theta))) for u in stops}
        return [
            next(found[u] for u in reversed(stops) if stops[0] in found[u] or not keep_source)
            for stops in walks
        ]


def small_graphs():
    shapes = [
        nx.disjoint_union_all([nx.empty_graph(2), nx.path_graph(2), nx.star_graph(5), nx.complete_graph(5)]),
        nx.karate_club_graph(),
        nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(4, 8)),
        nx.powerlaw_cluster_graph(60, 2, 0.6, seed=1),
        nx.gnm_random_graph(40, 50, seed=1),
        nx.gnm_random_graph(40, 100, seed=2),
    ]
    draw = random.Random(1)
    for shape in shapes:
        yield nx.compose(nx.empty_graph(len(shape)), nx.Graph(list(shape.edges))), None
        for weight in (lambda: draw.choice([0, 1, 1, 2, 9]), draw.random):
            graph = nx.empty_graph(len(shape))
            graph.add_weighted_edges_from((u, v, weight()) for u, v in shape.edges)
            yield graph, "weight"


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"theta": 0.8, "keep_source": False},
        {"theta": 0.3},
        {"theta": 0, "steps": 1, "keep_source": False},
        {"theta": 1, "steps": 0},
        {"theta": 0.6, "steps": 0, "merge": False},
        {"steps": 10},
        {"theta": 0.8, "keep_source": False, "exclusive": True},
        {"theta": 0.3, "steps": 1, "keep_source": False, "exclusive": True},
        {"keep_source": False, "exclusive": True, "merge": False},
    ],
    ids=str,
)
def test_matches_the_plain_version_on_any_blocks(as_graph, run_local, monkeypatch, params):
    for graph, weight in small_graphs():
        plain, converted = Plain(graph), as_graph(graph, weight)
        for sources in (range(len(graph)), range(1, len(graph), 4)):
            expected = plain.detect(sources, **params)
            for workers, hub_factor in [(1, 16), (2, 0), (3, 1), (7, 16)]:
                monkeypatch.setattr(links, "_HUB_FACTOR", hub_factor)
                result = run_local("dlcd-cce", converted, workers=workers, sources=sources, **params)
                assert result.sources.tolist() == list(sources)
                assert list(result) == list(map(sorted, expected))


def test_centres_merge_over_a_heavy_edge(as_graph, run_local):
    path = nx.Graph()
    path.add_weighted_edges_from([(0, 1, 1), (1, 2, 3), (2, 3, 1)])
    graph = as_graph(path, "weight")
    assert list(run_local("dlcd-cce", graph, sources=[1, 2], theta=0.8)) == [[0, 1, 2, 3]] * 2
    assert list(run_local("dlcd-cce", graph, sources=[1, 2], theta=0.8, merge=False)) == [[0, 1], [2, 3]]
    assert list(run_local("dlcd-cce", graph, sources=[1], theta=0.8)) == [[0, 1]]


def test_exclusive_communities_merge_when_most_of_their_outer_edges_join_them(as_graph, run_local):
    graph = as_graph(nx.barbell_graph(4, 0))
    params = {"sources": [0, 7], "keep_source": False, "exclusive": True}
    assert list(run_local("dlcd-cce", graph, **params)) == [list(range(8))] * 2
    assert list(run_local("dlcd-cce", graph, **params, merge=False)) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_exclusive_needs_keep_source_off():
    with pytest.raises(InputError, match="set keep_source=false"):
        registry.create("dlcd-cce", {"exclusive": True})


@pytest.mark.parametrize("params", [{}, {"keep_source": False, "exclusive": True}])
def test_graphs_without_edges(as_graph, run_local, params):
    assert list(run_local("dlcd-cce", as_graph(nx.Graph()), **params)) == []
    assert list(run_local("dlcd-cce", as_graph(nx.empty_graph(2)), **params)) == [[0], [1]]


def test_more_sources_take_no_more_rounds(as_graph):
    graph = as_graph(nx.disjoint_union_all([nx.karate_club_graph()] * 50))
    with local_engine(1) as engine:
        rounds = [
            execute(registry.create("dlcd-cce"), graph, engine, 0, np.arange(n, dtype=np.int32)).usage.rounds
            for n in (34, graph.nodes)
        ]
    assert rounds[0] == rounds[1] <= 8


def test_sources_beside_a_hub_of_degree_100000(run_local):
    """Every node of 20,000 cliques is tied to the hub, which therefore stands in every community."""
    starts = 1 + 5 * np.arange(20_000)
    u, v = ((starts[:, None] + ends).ravel() for ends in np.triu_indices(5, 1))
    spokes = np.arange(1, 100_001)
    graph = Graph.from_edges(np.arange(100_001), np.append(u, 0 * spokes), np.append(v, spokes))
    result = run_local("dlcd-cce", graph, sources=starts, steps=0)
    assert list(result) == [[0, *range(start, start + 5)] for start in starts]
    with pytest.raises(LimitError, match="use fewer sources"):  # all walk to the hub: 2 billion members
        run_local("dlcd-cce", graph, sources=starts)


def test_the_limit_holds_while_communities_grow(as_graph, run_local, monkeypatch):
    monkeypatch.setattr(_memberships, "MAX_MEMBERSHIPS", 80)
    with pytest.raises(LimitError, match="use fewer sources"):
        run_local("dlcd-cce", as_graph(nx.complete_bipartite_graph(2, 30)), theta=0.4)
