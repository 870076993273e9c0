"""Static and incremental cpm. They share one file so that one process compiles their kernels."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.community import k_clique_communities

import commbench
from commbench.algorithms.cpm import overlap
from commbench.algorithms.cpm.updates import triangle_tracker
from commbench.detection import registry
from commbench.errors import InputError, LimitError
from commbench.incremental.protocol import Batch

VARIANTS = [(3, "triangles"), (3, "cliques"), (4, "auto"), (5, "auto")]


def sets_of(communities):
    return sorted({tuple(sorted(members)) for members in communities})


def random_graph(seed):
    size = 8 + seed % 30
    if seed % 3 == 0:
        return nx.gnp_random_graph(size, (4 + seed % 5) / size, seed)
    if seed % 3 == 1:
        return nx.powerlaw_cluster_graph(size, 2 + seed % 4, 0.7, seed)
    return nx.relaxed_caveman_graph(2 + seed % 5, 6, 0.25, seed)


def simple(graph):
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@pytest.mark.parametrize(("k", "method"), VARIANTS)
def test_random_graphs_equal_networkx_for_any_blocks(as_graph, run_local, k, method):
    for seed in range(60):
        source = simple(random_graph(seed))
        found = run_local("cpm", as_graph(source), workers=(1, 2, 3, 7)[seed % 4], k=k, method=method)
        assert sets_of(found) == sets_of(k_clique_communities(source, k)), seed


@pytest.mark.parametrize(("k", "method"), VARIANTS)
@pytest.mark.parametrize(
    "source",
    [nx.empty_graph(0), nx.empty_graph(3), nx.path_graph(2), nx.star_graph(9), nx.complete_graph(70)],
    ids=["empty", "isolated", "edge", "star", "clique"],
)
def test_degenerate_graphs(as_graph, run_local, source, k, method):
    graph, expected = as_graph(source), sets_of(k_clique_communities(source, k))
    for workers in (1, 7):
        assert sets_of(run_local("cpm", graph, workers=workers, k=k, method=method)) == expected
    assert sets_of(registry.create("cpm", {"k": k, "method": method}).track(graph).communities()) == expected


@pytest.mark.parametrize(
    ("name", "k", "expected"),
    [
        ("karate", 3, (3, 25, 32)),
        ("karate", 4, (3, 6, 12)),
        ("karate", 5, (1, 6, 6)),
        ("football", 3, (4, 98, 115)),
        ("football", 4, (13, 13, 113)),
        ("football", 5, (15, 11, 106)),
        ("ca-HepPh", 3, (1286, 6941, 10359)),
        ("ca-HepPh", 4, (1419, 3073, 7919)),
        ("ca-HepPh", 5, (758, 1794, 5506)),
        ("com-dblp", 3, (50982, 114628, 269181)),
    ],
)
def test_reference_table_of_networkx(shared_data, run_local, name, k, expected):
    graph = commbench.load(name)
    found = run_local("cpm", graph, k=k)
    assert (len(found), found.sizes.max(), np.count_nonzero(found.memberships)) == expected
    assert run_local("cpm", graph, workers=3, k=k, method="cliques") == found


@pytest.mark.parametrize("seed", range(20))
def test_the_sweep_joins_chains_of_overlaps_and_compares_no_pair_twice(seed):
    rows = [set(row) for row in np.random.default_rng(seed).integers(0, 40, (30, 5)).tolist()]
    bits = np.array([[sum(1 << bit for bit in row)] for row in rows], np.uint64)
    parents, cliques = np.arange(30, dtype=np.int32), np.arange(30, dtype=np.int32)
    assert overlap._sweep(bits, np.arange(30), cliques, 4, 30 * 29 // 2, parents)
    expected = nx.Graph((a, b) for a in range(30) for b in range(30) if len(rows[a] & rows[b]) >= 2)
    found = nx.Graph(enumerate(parents.tolist()))
    assert sets_of(nx.connected_components(found)) == sets_of(nx.connected_components(expected))


def test_too_many_cliques_meet_a_limit_but_triangles_work(as_graph, run_local):
    graph = as_graph(nx.complete_multipartite_graph(*[3] * 30))  # 3^30 maximal cliques
    assert run_local("cpm", graph).sizes.tolist() == [90]
    for limit in ({"max_cliques": 1000}, {"max_steps": 10_000}):
        with pytest.raises(LimitError, match=f"too many maximal cliques.*{next(iter(limit))}"):
            run_local("cpm", graph, k=4, **limit)


@pytest.mark.parametrize("params", [{"k": 2}, {"k": 4, "method": "triangles"}])
def test_impossible_parameters_are_refused(params):
    with pytest.raises(InputError, match="k"):
        registry.create("cpm", params)


def batch_between(earlier, later):
    index = {node: position for position, node in enumerate(sorted(later))}

    def rows(edges):
        return np.array([(index[u], index[v]) for u, v in edges], np.int32).reshape(-1, 2)

    new_nodes = np.array(sorted(index[node] for node in later.nodes - earlier.nodes), np.int32)
    added = [edge for edge in later.edges if not earlier.has_edge(*edge)]
    return Batch(new_nodes, rows(added), rows(edge for edge in earlier.edges if not later.has_edge(*edge)))


def clique_sets(graph, k):
    """Each community as its set of k-cliques, straight from the definition."""
    cliques = {frozenset(part) for clique in nx.find_cliques(graph) for part in combinations(clique, k)}
    chains = nx.Graph((clique, clique - {node}) for clique in cliques for node in clique)
    return [part & cliques for part in nx.connected_components(chains)]


def changes_by_definition(earlier, later, k):
    olds, news = clique_sets(earlier, k), clique_sets(later, k)
    changes = Counter(dict.fromkeys(["founded", "grown", "shrunk", "merged", "split", "gone"], 0))
    for new in news:
        ancestors = [old for old in olds if old & new]
        changes.update(founded=not ancestors, merged=len(ancestors) > 1)
    for old in olds:
        heirs = [new for new in news if old & new]
        changes.update(gone=not heirs, split=len(heirs) > 1)
        if len(heirs) == 1 and sum(bool(other & heirs[0]) for other in olds) == 1:
            growth = len(set().union(*heirs[0])) - len(set().union(*old))
            changes.update(grown=growth > 0, shrunk=growth < 0)
    return dict(changes)


def mutated(graph, random):
    later, edges = graph.copy(), list(graph.edges)
    removals, additions = random.choice([0, 1, 3, 12], 2)
    later.remove_edges_from(edges[place] for place in random.permutation(len(edges))[:removals])
    for _ in range(additions):
        u = int(random.choice(list(later)))
        near = list(nx.single_source_shortest_path_length(graph if u in graph else later, u, 2))
        v = int(random.integers(-20, 200) if random.random() < 0.15 else random.choice(near))
        later.add_edges_from([(u, v), (v, int(random.choice(near)))])
    return simple(later)


def follow_random_changes(as_graph, run_local, k, method, seeds):
    algorithm, seen = registry.create("cpm", {"k": k, "method": method}), Counter()
    for seed in seeds:
        random, earlier = (
            np.random.default_rng(seed),
            nx.relabel_nodes(simple(random_graph(seed)), lambda u: 3 * u),
        )
        tracker = algorithm.track(as_graph(earlier))
        for step in range(10):
            later = mutated(earlier, random)
            changes, graph = tracker.apply(batch_between(earlier, later)), as_graph(later)
            assert sets_of(tracker.communities().of(graph)) == sets_of(k_clique_communities(later, k))
            assert tracker.communities() == run_local("cpm", graph, workers=1, k=k, method=method)
            assert changes == changes_by_definition(earlier, later, k), (seed, step)
            if step % 4 == 3:
                tracker = algorithm.resume(graph, tracker.arrays())
            seen.update(changes)
            earlier = later
    assert min(seen.values()) > 0, seen


@pytest.mark.parametrize(("k", "method"), VARIANTS)
def test_any_changes_equal_a_fresh_run(as_graph, run_local, k, method):
    follow_random_changes(as_graph, run_local, k, method, range(24))


def test_removals_that_run_out_of_steps_label_everything_again(as_graph, run_local, monkeypatch):
    monkeypatch.setattr(triangle_tracker, "_STEPS_PER_ARC", 0)
    monkeypatch.setattr(triangle_tracker, "_LEAST_STEPS", 25)
    follow_random_changes(as_graph, run_local, 3, "triangles", range(15))


def test_a_split_does_not_walk_the_large_piece(as_graph, monkeypatch):
    strip = nx.Graph((u, u + step) for u in range(5000) for step in (1, 2))
    tracker = registry.create("cpm").track(as_graph(strip))
    monkeypatch.setattr(triangle_tracker, "_STEPS_PER_ARC", 0)
    monkeypatch.setattr(triangle_tracker, "_LEAST_STEPS", 500)
    monkeypatch.delattr(triangle_tracker, "_label_arcs")
    changes = tracker.apply(batch_between(strip, nx.restricted_view(strip, [], [(10, 11)])))
    assert changes["split"] == 1
    assert tracker.communities().sizes.tolist() == [4990, 11]


@pytest.mark.parametrize("method", ["triangles", "cliques"])
def test_the_papers_example(as_graph, method):
    earlier = nx.Graph([(1, 2), (1, 3), (2, 3), (3, 4), (3, 6), (4, 6), (5, 7)])
    later = nx.Graph([*earlier.edges, (2, 4), (5, 6), (6, 7)])
    tracker = registry.create("cpm", {"method": method}).track(as_graph(earlier))
    changes = tracker.apply(batch_between(earlier, later))
    assert list(tracker.communities().of(as_graph(later))) == [[1, 2, 3, 4, 6], [5, 6, 7]]
    assert {name: count for name, count in changes.items() if count} == {"founded": 1, "merged": 1}
