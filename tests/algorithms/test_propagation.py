"""lpa and plpac against plain versions that keep every node awake and every label in a dict."""

from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import normalized_mutual_info_score

import commbench
from commbench.algorithms._common import draw
from commbench.algorithms.lpa import tie_order

random_graphs = st.builds(
    nx.gnp_random_graph, st.integers(1, 80), st.floats(0.02, 0.3), seed=st.integers(0, 10**6)
)
seeds = st.integers(0, 1000)
workers = st.integers(1, 5)


def groups(graph, seed, iteration, subsets):
    for subset in range(subsets):
        yield [u for u in graph if graph[u] and ((draw(seed, u, iteration) >> 31) * subsets) >> 32 == subset]


def communities(labels_by_node):
    members = defaultdict(set)
    for node, labels in labels_by_node.items():
        for label in labels:
            members[label].add(node)
    return {frozenset(each) for each in members.values()}


def graphalytics_lpa(graph, rounds):
    labels = {u: u for u in graph}
    for _ in range(rounds):
        counts = {u: Counter(labels[v] for v in graph[u]) for u in graph if graph[u]}
        labels |= {u: min(heard, key=lambda label: (-heard[label], label)) for u, heard in counts.items()}
    return communities({u: [label] for u, label in labels.items()})


def semi_synchronous_lpa(graph, seed, rounds):
    labels = {u: u for u in graph}
    factor, shift = tie_order(False, seed)

    def majority(u):
        heard = Counter()
        for v, edge in graph[u].items():
            heard[labels[v]] += edge["weight"]
        return min(heard, key=lambda label: (-heard[label], (factor * label + shift + 2**63) % 2**64))

    for iteration in range(rounds):
        before = dict(labels)
        for group in groups(graph, seed, iteration, 4):
            labels |= {u: majority(u) for u in group}
        if labels == before:
            break
    return communities({u: [label] for u, label in labels.items()})


def plain_plpac(graph, seed, belonging, rounds):
    closed = {u: {u, *graph[u]} for u in graph}
    labels = {u: {u: 2**16} for u in graph}  # strengths are kept to 16 bits, similarities to float32

    def update(u):
        heard = Counter()
        for v in sorted(graph[u]):
            similarity = float(np.float32(len(closed[u] & closed[v]) / len(closed[u] | closed[v])))
            for label, strength in labels[v].items():
                heard[label] += similarity * (strength if belonging else 2**16)
        top = max(heard.values())
        inflated = {label: (weight / top) * (weight / top) for label, weight in heard.items()}
        ranked = sorted(inflated, key=lambda label: (-inflated[label], draw(seed, u, label)))
        total = sum(inflated.values())
        kept = [label for label in ranked if inflated[label] / total > 1 / len(graph[u]) * (1 + 1e-9)]
        kept = kept[:8] or ranked[:1]
        return {label: int(inflated[label] / sum(inflated[k] for k in kept) * 2**16 + 0.5) for label in kept}

    for iteration in range(rounds):
        before = dict(labels)
        for group in groups(graph, seed, iteration, 4):
            labels |= {u: update(u) for u in group}
        if all(labels[u].keys() == before[u].keys() for u in graph):
            break
    found = communities(labels)
    return {each for each in found if not any(each < other for other in found)}


def as_sets(result):
    return set(map(frozenset, result))


@given(random_graphs, st.integers(1, 10), workers)
def test_sync_lpa_follows_graphalytics(as_graph, run_local, graph, rounds, workers):
    found = run_local("lpa", as_graph(graph), workers=workers, mode="sync", max_iterations=rounds)
    assert as_sets(found) == graphalytics_lpa(graph, rounds)


@given(random_graphs, seeds, st.booleans(), workers)
def test_semi_synchronous_lpa_equals_the_plain_version(as_graph, run_local, graph, seed, weighted, workers):
    for u, v, edge in graph.edges(data=True):
        edge["weight"] = 1 + (u * v + seed) % 3 * weighted
    found = run_local("lpa", as_graph(graph, "weight" * weighted), workers=workers, seed=seed, stable=1)
    assert as_sets(found) == semi_synchronous_lpa(graph, seed, 30)


@given(random_graphs, seeds, st.booleans(), workers)
def test_plpac_equals_the_plain_version(as_graph, run_local, graph, seed, belonging, workers):
    params = {"belonging": belonging, "stable": 1, "max_iterations": 8}
    found = run_local("plpac", as_graph(graph), workers=workers, seed=seed, **params)
    assert as_sets(found) == plain_plpac(graph, seed, belonging, 8)


def test_groups_stop_the_oscillation_of_a_bipartite_graph(as_graph, run_local):
    graph = as_graph(nx.complete_bipartite_graph(10, 10))
    assert len(run_local("lpa", graph, mode="sync")) == 2
    assert len(run_local("lpa", graph)) == 1


def test_plpac_puts_a_shared_node_in_both_cliques(as_graph, run_local):
    graph = nx.compose(nx.complete_graph(range(7)), nx.complete_graph(range(6, 13)))
    assert as_sets(run_local("plpac", as_graph(graph))) == {frozenset(range(7)), frozenset(range(6, 13))}


@pytest.mark.parametrize("mu", [0.1, 0.3, 0.5])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_plpac_recovers_lfr_communities(run_local, mu, seed):
    graph = commbench.load(f"lfr:n=2000,k=20,maxk=50,minc=20,maxc=100,mu={mu},seed={seed}")
    found = run_local("plpac", graph)
    assert normalized_mutual_info_score(graph.truth.labels(), found.labels()) >= 0.97
