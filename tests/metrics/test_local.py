import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from commbench.graphs.communities import Communities, LocalCommunities
from commbench.graphs.sources import CLASSES, source_classes
from commbench.metrics.local import DESCRIPTIONS, score_local


def local_result(nodes, rows):
    sources = np.array([source for source, _ in rows], np.int32)
    sizes = np.array([len(found) for _, found in rows], np.int64)
    members = np.array([node for _, found in rows for node in found], np.int32)
    return LocalCommunities.from_rows(nodes, sources, sizes, members)


def plain_scores(nodes, found, truths):
    true = max(truths, key=lambda true: len(found & true) / (len(found) + len(true)))
    shared = len(found & true)
    nmi = normalized_mutual_info_score(*([node in side for node in range(nodes)] for side in (found, true)))
    return shared / len(found), shared / len(true), 2 * shared / (len(found) + len(true)), nmi


@pytest.mark.parametrize("seed", range(3))
def test_scores_match_plain_sets_and_sklearn_on_a_partial_cover(as_graph, seed):
    rng = np.random.default_rng(seed)
    graph = as_graph(nx.barabasi_albert_graph(40, 2, seed=seed))

    def some_nodes():
        return set(rng.choice(40, rng.integers(1, 25), replace=False).tolist())

    reference = Communities.from_sets(40, [some_nodes() for _ in range(6)])
    rows = [(source, some_nodes()) for source in range(40) for _ in range(rng.integers(1, 3))]
    by_source = {}
    for source, found in rows:
        if truths := [set(true) for true in reference if source in true]:
            by_source.setdefault(source, []).append(plain_scores(40, found, truths))
    table = np.array([np.mean(scores, axis=0) for scores in by_source.values()])
    classes = source_classes(graph)[list(by_source)]
    expected = {}
    for name, column in zip(["precision", "recall", "f1", "nmi"], table.T, strict=True):
        expected |= {name: column.mean(), f"{name}_spread": column.std()}
        expected |= {f"{name}_{kind}": column[classes == at].mean() for at, kind in enumerate(CLASSES)}

    assert score_local(graph, local_result(40, rows), reference) == pytest.approx(expected)
    assert {name for name in DESCRIPTIONS if "centrality" not in name} == set(expected)


def test_what_is_undefined_is_left_out(as_graph):
    graph = as_graph(nx.star_graph(9))
    reference = Communities.from_sets(10, [{0, 1, 2}])
    scores = score_local(graph, local_result(10, [(0, {0, 1}), (9, {9})]), reference)
    assert set(scores) == {
        name + end for name in ("precision", "recall", "f1", "nmi") for end in ("", "_hub")
    }
    assert scores["f1"] == pytest.approx(0.8)
    assert score_local(graph, local_result(10, [(9, {9})]), reference) == {}
    assert score_local(graph, local_result(10, []), reference) == {}
    assert score_local(graph, local_result(10, [(9, {9})]), Communities.from_sets(10, [])) == {}


def test_the_whole_graph_found_and_true_scores_one(as_graph):
    whole = set(range(4))
    scores = score_local(
        as_graph(nx.complete_graph(4)), local_result(4, [(1, whole)]), Communities.from_sets(4, [whole])
    )
    assert set(scores.values()) == {1.0}
