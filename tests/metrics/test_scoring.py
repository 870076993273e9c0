import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from cdlib import NodeClustering, evaluation

from commbench.errors import InputError
from commbench.graphs.communities import Communities, LocalCommunities
from commbench.graphs.graph import NodeTable
from commbench.metrics import catalog, cdlib_scores, check_names, describe, score
from commbench.metrics.local import score_local
from commbench.metrics.names import DEFAULTS
from commbench.support.libraries import seeded

HALVES = Communities.from_labels(np.arange(34) // 17)
THIRDS = Communities.from_labels(np.arange(34) // 12)
COVER = Communities.from_sets(34, [range(20), range(15, 30)])


@pytest.fixture(scope="module")
def karate(as_graph):
    return as_graph(nx.karate_club_graph())


def test_defaults_and_their_louvain_twins(karate):
    assert list(score(karate, HALVES, truth=THIRDS).values) == list(DEFAULTS)
    scores = score(karate, HALVES, truth=HALVES, louvain=THIRDS)
    assert not scores.absent
    assert set(scores.values) <= set(catalog())
    for name, value in score(karate, HALVES, truth=THIRDS).values.items():
        assert scores.values.get(f"louvain_{name}") == (value if DEFAULTS[name].needs_reference else None)
    assert scores.values["nmi"] == 1


@pytest.mark.parametrize(
    ("name", "result", "truth", "reason"),
    [
        ("nmi", HALVES, None, "no ground truth"),
        ("nmi", HALVES, Communities.from_sets(34, []), "no ground truth"),
        ("louvain_f1", HALVES, HALVES, "no Louvain result"),
        ("ari", COVER, HALVES, "the result has overlapping"),
        ("ami", HALVES, COVER, "the ground truth has overlapping"),
        ("f1", COVER, Communities.from_sets(34, [[32, 33]]), "holds no node"),
        ("omega", HALVES, Communities.from_sets(34, [[3]]), "no pair"),
        ("coverage", Communities.from_sets(34, []), HALVES, "no community was found"),
        ("density", Communities.from_labels(np.arange(34)), None, "single node"),
        ("f1_hub", HALVES, HALVES, "score of local results"),
        ("cdlib:f1", COVER, HALVES, "wrong for overlapping"),
        ("cdlib:purity", HALVES, None, "node attributes"),
        ("cdlib:z_modularity", Communities.from_sets(34, [range(34)]), None, "no finite value"),
        ("cdlib:surprise", Communities.from_labels(np.arange(34)), None, "divides by zero"),
        ("cdlib:surprise", COVER, None, "the result has overlapping"),
        ("cdlib:rand_index", COVER, HALVES, "the result has overlapping"),
    ],
)
def test_an_undefined_score_is_absent_with_its_reason(karate, name, result, truth, reason):
    scores = score(karate, result, truth=truth, names=[name])
    assert not scores.values
    assert reason in scores.absent[name]


def test_graphs_without_nodes_edges_or_weight(as_graph):
    nothing = Communities.from_sets(0, [])
    scores = score(as_graph(nx.Graph()), nothing, truth=nothing, louvain=nothing)
    assert not scores.values
    assert set(scores.absent.values()) == {"the graph is empty"}
    scores = score(as_graph(nx.empty_graph(34)), HALVES, truth=HALVES)
    assert set(scores.absent) == {"modularity", "eq", "conductance", "density", "disconnected"}
    weightless = as_graph(nx.Graph([(0, 1, {"weight": 0})]), "weight")
    assert "weight 0" in score(weightless, Communities.from_sets(2, [[0, 1]])).absent["modularity"]


def test_a_graph_on_a_cluster_has_the_scores_that_need_no_edges():
    scores = score(NodeTable(ids=np.arange(34)), HALVES, truth=THIRDS, names=[*DEFAULTS, "cdlib:size"])
    assert set(scores.absent) == {"modularity", "eq", "conductance", "density", "disconnected", "cdlib:size"}
    assert all("cluster" in reason for reason in scores.absent.values())


def test_communities_of_another_graph_are_refused(karate):
    with pytest.raises(InputError, match="the truth is over 3 nodes"):
        score(karate, HALVES, truth=Communities.from_sets(3, [[0]]))


def test_a_local_result_is_scored_per_source(karate):
    found = LocalCommunities.from_rows(34, np.array([0, 33]), np.array([3, 2]), np.array([0, 1, 13, 33, 8]))
    scores = score(karate, found, truth=HALVES, louvain=THIRDS)
    twins = {f"louvain_{name}": value for name, value in score_local(karate, found, THIRDS).items()}
    assert scores.values == score_local(karate, found, HALVES) | twins
    assert "local" in scores.absent["modularity"]
    assert "too few sources" in scores.absent["f1_leaf"]
    assert set(scores.values) | set(scores.absent) == {name for name in catalog() if "centrality" not in name}
    assert list(score(karate, found, truth=HALVES, names=["f1_hub"]).values) == ["f1_hub"]


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("modularty", "modularity"),
        ("NMI", "nmi"),
        ("louvain_omeg", "louvain_omega"),
        ("cdlib:surprize", "cdlib:surprise"),
        ("louvain_cdlib:nf", "louvain_cdlib:nf1"),
    ],
)
def test_a_mistyped_name_gets_the_nearest(name, nearest):
    with pytest.raises(InputError, match=f"did you mean '{nearest}'"):
        check_names(["nmi", name])


@pytest.mark.parametrize(
    "name", ["louvain_modularity", "louvain_cdlib:size", "cdlib:", "cdlib:FitnessResult"]
)
def test_other_names_are_refused(karate, name):
    with pytest.raises(InputError, match="unknown metric"):
        score(karate, HALVES, names=[name])


def test_metrics_know_their_direction():
    names = ["nmi", "conductance", "overlapping_nodes", "f1_spread", "louvain_cdlib:variation_of_information"]
    assert [describe(name).higher_is_better for name in names] == [True, False, None, False, False]


def test_every_cdlib_score_equals_a_direct_call(karate, capsys):
    graph = karate.to_networkx()
    found, truth = (NodeClustering(list(side), graph) for side in (THIRDS, HALVES))
    metrics = cdlib_scores.catalog()
    scores = score(karate, THIRDS, truth=HALVES, names=[f"cdlib:{name}" for name in metrics])
    assert not capsys.readouterr().out
    for name in metrics.keys() - {"purity"}:
        arguments = (found, truth) if metrics[name].needs_reference else (graph, found)
        with seeded(0), np.errstate(all="ignore"):
            expected = getattr(evaluation, name)(*arguments).score
        assert scores.values.get(f"cdlib:{name}", np.nan) == pytest.approx(expected, abs=1e-9, nan_ok=True)
    assert len(scores.values) > 50


def test_cdlib_comparisons_follow_the_rule_for_partial_covers(karate):
    partial = Communities.from_sets(34, [range(5, 14), range(20, 30)])
    names = ["louvain_nmi", "louvain_cdlib:normalized_mutual_information"]
    for found, reference in ((partial, HALVES), (HALVES, partial)):
        ours, theirs = score(karate, found, louvain=reference, names=names).values.values()
        assert ours == pytest.approx(theirs, abs=1e-9)


def test_a_slow_cdlib_score_meets_its_limit(karate, monkeypatch):
    monkeypatch.setattr(cdlib_scores, "STEP_LIMIT", 1000)
    scores = score(karate, HALVES, names=["cdlib:size", "cdlib:link_modularity"])
    assert scores.values == {"cdlib:size": 17}
    assert "past the limit" in scores.absent["cdlib:link_modularity"]


def test_the_default_scores_load_no_heavy_library():
    code = """
import sys
from commbench.metrics import score
assert "numba" not in sys.modules
from commbench.loading.lfr import LfrSpec, generate
graph, other = generate(LfrSpec(n=200)), generate(LfrSpec(n=200, seed=2))
assert not score(graph, other.truth, truth=graph.truth).absent
assert not {"cdlib", "sklearn", "networkit", "networkx", "pandas"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
