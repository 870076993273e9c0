from collections import Counter
from copy import deepcopy
from functools import cache
from itertools import product

import networkx as nx
import numpy as np
import pytest

from commbench import metrics
from commbench.algorithms import slpa
from commbench.algorithms._common import draw
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.errors import LimitError
from commbench.loading.lfr import LfrSpec, generate

BOTH = pytest.mark.parametrize("name", ["copra", "slpa"])


@cache
def lfr(mu, seed=1, on=0):
    return generate(LfrSpec(n=1000, k=25, maxk=50, minc=20, maxc=50, mu=mu, seed=seed, on=on))


def groups(seed, weighted):
    graph = nx.Graph(nx.planted_partition_graph(6, 8, 0.6, 0.05, seed=seed))
    random = np.random.default_rng(seed)
    for u, v in graph.edges:
        graph[u][v]["weight"] = random.uniform(0.5, 2) if weighted else 1
    return graph


def plain_communities(graph, labels):
    """The connected pieces of each label's holders, without the nested ones."""
    pieces = {
        frozenset(piece)
        for label in set().union(*labels.values())
        for piece in nx.connected_components(graph.subgraph(node for node in graph if label in labels[node]))
    }
    return sorted(sorted(piece) for piece in pieces if not any(piece < other for other in pieces))


def spoken(memory, age, bits):
    place = (bits >> 31) * (age + 1) >> 32
    return memory[place if place < len(memory) else bits % 2**31 * age >> 31]


def plain_slpa(graph, seed, iterations, r, subsets):
    memory = {node: [node] for node in graph}
    for age, subset in product(range(1, iterations + 1), range(subsets)):
        key, before = draw(seed, age, 0), deepcopy(memory)
        for node in [node for node in graph if (draw(key, node, node) >> 31) * subsets >> 32 == subset]:
            heard = Counter()
            for speaker in sorted(graph[node]):
                heard[spoken(before[speaker], age, draw(key, node, speaker))] += graph[node][speaker][
                    "weight"
                ]
            ranked = [(weight, draw(key, node, ~label), label) for label, weight in heard.items()]
            memory[node].append(max(ranked)[2] if ranked else node)
    labels = {}
    for node, remembered in memory.items():
        counts = Counter(reversed(remembered))
        frequent = {label for label, count in counts.items() if count / len(remembered) >= r}
        labels[node] = frequent or {counts.most_common(1)[0][0]}
    return plain_communities(graph, labels)


def plain_copra(graph, v, iterations):
    labels = {node: {node: 1.0} for node in graph}
    for _ in range(iterations):
        before = dict(labels)
        for node in filter(graph.degree, graph):
            heard, total = Counter(), graph.degree(node, weight="weight")
            for other, edge in graph[node].items():
                heard.update({label: b * edge["weight"] / total for label, b in before[other].items()})
            kept = {label: b for label, b in heard.items() if b >= 1 / v} or dict(heard.most_common(1))
            labels[node] = {label: b / sum(kept.values()) for label, b in kept.items()}
    return plain_communities(graph, labels)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("iterations", "r", "subsets"), [(21, 0.1, 4), (3, 0.25, 1), (9, 0, 2), (10, 0.8, 3)]
)
def test_slpa_equals_the_plain_version(as_graph, run_local, seed, weighted, iterations, r, subsets):
    graph, params = groups(seed, weighted), {"iterations": iterations, "r": r, "subsets": subsets}
    found = run_local("slpa", as_graph(graph, weighted and "weight"), seed=seed, **params)
    assert sorted(found) == plain_slpa(graph, seed, **params)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("v", "iterations"), [(1, 3), (2, 4), (4, 1), (4, 4), (8, 3)])
def test_copra_equals_the_plain_version(as_graph, run_local, seed, v, iterations):
    graph = groups(seed, weighted=True)  # random weights leave no ties
    found = run_local("copra", as_graph(graph, "weight"), v=v, subsets=1, stable=1, max_iterations=iterations)
    assert sorted(found) == plain_copra(graph, v, iterations)


@BOTH
@pytest.mark.parametrize(("mu", "on", "score", "least"), [(0.3, 0, "nmi", 0.95), (0.1, 100, "onmi_mgh", 0.9)])
def test_finds_planted_communities(run_local, name, mu, on, score, least):
    scores = []
    for seed in range(1, 4):
        graph = lfr(mu, seed, on)
        found = run_local(name, graph, seed=seed)
        assert found.overlapping or not on
        scores.append(metrics.score(graph, found, truth=graph.truth, names=[score]).values[score])
    assert np.mean(scores) >= least


@pytest.mark.parametrize("v", [1, 3, 4])
def test_copra_puts_a_node_in_at_most_v_communities(run_local, v):
    assert run_local("copra", lfr(0.1, on=100), v=v).memberships.max() in range(min(v, 2), v + 1)


def test_copra_keeps_a_label_of_exactly_one_over_v(as_graph, run_local):
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 3)
    graph.add_edges_from((24, node) for node in (0, 8, 16))
    assert run_local("copra", as_graph(graph), v=3, stable=1).memberships[24] == 3


@BOTH
def test_result_depends_on_the_seed_but_not_on_the_workers(as_graph, run_local, name):
    for graph in (as_graph(nx.path_graph(4)), as_graph(groups(0, True), "weight"), lfr(0.5, on=100)):
        first, *others = (run_local(name, graph, workers=workers) for workers in (1, 2, 3, 7))
        assert all(other == first and np.array_equal(other.strongest, first.strongest) for other in others)
    assert run_local(name, graph, seed=1) != first


@BOTH
def test_workers_without_the_drivers_memory_get_the_same_result(run_local, name):
    with local_engine(3) as engine:
        engine.shares_memory = False
        found = execute(registry.create(name), lfr(0.5), engine).result
    assert found == run_local(name, lfr(0.5))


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
    ],
)
def test_tiny_graphs(as_graph, run_local, name, graph, expected):
    assert sorted(run_local(name, as_graph(graph), workers=3)) == expected


@BOTH
@pytest.mark.parametrize(("inside", "across"), [(100, 1), (1e-198, 1e-200), (1e200, 1e198), (1, 0)])
def test_weights_alone_can_make_the_communities(as_graph, run_local, name, inside, across):
    graph = nx.complete_graph(24)
    for u, v in graph.edges:
        graph[u][v]["weight"] = inside if u % 3 == v % 3 else across
    assert sorted(run_local(name, as_graph(graph, "weight"))) == [list(range(i, 24, 3)) for i in range(3)]


def test_slpa_says_how_many_iterations_fit(run_local, monkeypatch):
    monkeypatch.setattr(slpa, "MAX_REMEMBERED", 10_000)
    with pytest.raises(LimitError, match="iterations can be 9 at most"):
        run_local("slpa", lfr(0.3), iterations=10)
    assert len(run_local("slpa", lfr(0.3), iterations=9))
