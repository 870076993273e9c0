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
from commbench.algorithms._propagation.confidence import confidences
from commbench.algorithms.lpa import tie_order
from commbench.engines.local import local_engine

random_graphs = st.builds(
    nx.gnp_random_graph, st.integers(1, 80), st.floats(0.02, 0.3), seed=st.integers(0, 10**6)
)
seeds = st.integers(0, 1000)
similarities = st.sampled_from(["shared", "jaccard"])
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


def plain_votes(graph, similarity, weights, confidence):
    closed = {u: {u, *graph[u]} for u in graph}
    chance = sum(k * (k - 1) for _, k in graph.degree) / max(2 * graph.number_of_edges(), 1) ** 2

    def vote(u, v):
        both = len(closed[u] & closed[v])
        surplus = 2 + max(both - 2 - len(graph[u]) * len(graph[v]) * chance, 0)
        alike = both / len(closed[u] | closed[v]) if similarity == "jaccard" else surplus
        return alike * (graph[u][v].get("weight", 1) if weights else 1)

    totals = {v: sum(vote(v, u) for u in graph[v]) if confidence == "sender" else 1 for v in graph}
    return {u: {v: vote(u, v) / totals[v] for v in sorted(graph[u])} for u in graph}


def plain_plpac(graph, seed, belonging, similarity, rounds):
    votes = plain_votes(graph, similarity, False, "receiver")
    labels = {u: {u: 2**16} for u in graph}  # strengths are kept to 16 bits, votes to float32

    def update(u):
        heard = Counter()
        for v, vote in votes[u].items():
            for label, strength in labels[v].items():
                heard[label] += float(np.float32(vote)) * (strength if belonging else 2**16)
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


@given(random_graphs, seeds, st.booleans(), similarities, workers)
def test_plpac_equals_the_plain_version(as_graph, run_local, graph, seed, belonging, similarity, workers):
    params = {"belonging": belonging, "similarity": similarity, "stable": 1, "max_iterations": 8}
    found = run_local("plpac", as_graph(graph), workers=workers, seed=seed, **params)
    assert as_sets(found) == plain_plpac(graph, seed, belonging, similarity, 8)


@pytest.mark.parametrize("similarity", ["shared", "jaccard"])
@pytest.mark.parametrize("belonging", [True, False])
@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_plpac_equals_the_plain_version_while_nodes_hold_many_labels(
    as_graph, run_local, rounds, belonging, similarity
):
    """Random graphs soon end as one community, which hides a wrong order of labels."""
    graph = nx.planted_partition_graph(6, 15, 0.5, 0.08, seed=rounds)
    params = {"belonging": belonging, "similarity": similarity, "stable": 1, "max_iterations": rounds}
    found = run_local("plpac", as_graph(graph), **params)
    assert found.memberships.max() > 1
    assert as_sets(found) == plain_plpac(graph, 0, belonging, similarity, rounds)


@pytest.mark.parametrize("similarity", ["shared", "jaccard"])
@pytest.mark.parametrize("weights", [True, False])
@pytest.mark.parametrize("confidence", ["receiver", "sender"])
@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_each_node_weighs_its_neighbours_as_defined(as_graph, similarity, weights, confidence, unit):
    graph = nx.karate_club_graph()
    expected = plain_votes(graph, similarity, weights, confidence)
    for _, _, edge in graph.edges(data=True):
        edge["weight"] *= unit
    with local_engine(3) as engine:
        placed = engine.load(as_graph(graph, "weight"))
        kept = confidences(
            placed, jaccard=similarity == "jaccard", weights=weights, by_sender=confidence == "sender"
        )
        rows = np.split(np.concatenate(engine.collect(np.asarray, kept)), np.cumsum(placed.degrees)[:-1])
    for u, row in enumerate(rows):
        plain = np.array(list(expected[u].values()))
        assert row / row.sum() == pytest.approx(plain / plain.sum(), rel=1e-5)


@pytest.mark.parametrize("confidence", ["receiver", "sender"])
@pytest.mark.parametrize(("inside", "across"), [(100, 1), (1e-198, 1e-200), (1e200, 1e198), (1, 0)])
def test_weights_alone_can_make_plpac_s_communities(as_graph, run_local, inside, across, confidence):
    graph = nx.complete_graph(15)
    for u, v, edge in graph.edges(data=True):
        edge["weight"] = inside if u % 3 == v % 3 else across
    graph = as_graph(graph, "weight")
    found = run_local("plpac", graph, confidence=confidence)
    assert sorted(found) == [list(range(i, 15, 3)) for i in range(3)]
    assert len(run_local("plpac", graph, confidence=confidence, weights=False)) == 1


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


@pytest.mark.parametrize("name", ["sp-primary-school", "sp-high-school-2013", "sp-workplace-2013"])
def test_plpac_finds_the_groups_of_weighted_contacts(shared_data, run_local, name):
    graph = commbench.load(name)
    found = [run_local("plpac", graph, seed=seed) for seed in range(5)]
    assert min(commbench.score(graph, each, names=["ami"]).values["ami"] for each in found) >= 0.6
