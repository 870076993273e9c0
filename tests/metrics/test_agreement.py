"""Comparisons against cdlib and plain slow versions, and on shapes that punish quadratic work."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from cdlib import NodeClustering, evaluation
from cdlib.evaluation.internal.NF1 import NF1
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score, normalized_mutual_info_score

from commbench.graphs.communities import Communities
from commbench.graphs.graph import NodeTable
from commbench.metrics import matching, metric, omega, score

COMPARISONS = ["nmi", "ari", "ami", "onmi_lfk", "onmi_mgh", "omega", "f1", "precision", "recall"]
PARTITION_ORACLES = {
    "nmi": evaluation.normalized_mutual_information,
    "ari": evaluation.adjusted_rand_index,
    "ami": evaluation.adjusted_mutual_information,
}
ONMI_ORACLES = {
    "onmi_lfk": evaluation.overlapping_normalized_mutual_information_LFK,
    "onmi_mgh": evaluation.overlapping_normalized_mutual_information_MGH,
}


def compare(found, truth, names=COMPARISONS):
    return score(NodeTable(ids=np.arange(found.nodes)), found, truth=truth, names=names)


def assert_equal_to_cdlib(found, truth, oracles):
    sides = [NodeClustering(list(side), None) for side in (found, truth)]
    expected = {name: oracle(*sides).score for name, oracle in oracles.items()}
    assert compare(found, truth, list(oracles)).values == pytest.approx(expected, abs=1e-9)


def random_cover(rng, nodes, whole=True):
    """Tiny and giant communities, and a few nodes that are in most of them."""
    chances = rng.choice([0.03, 0.1, 0.3, 0.9], (rng.choice([1, 3, 8, 25]), 1))
    inside = rng.random((len(chances), nodes)) < np.maximum(
        chances, (np.arange(nodes) < rng.integers(4)) * 0.8
    )
    alone = np.flatnonzero(~inside.any(axis=0)) if whole else [0]
    inside[rng.integers(len(inside), size=len(alone)), alone] = True
    return Communities.from_memberships(nodes, *np.nonzero(inside))


seeds = st.integers(0, 2**32).map(np.random.default_rng)


@settings(max_examples=80)
@given(seeds, st.integers(3, 200), st.sampled_from([1, 2, 5, 50]), st.sampled_from([1, 3, 7, 50]))
def test_partition_scores_equal_cdlib(rng, nodes, first, second):
    found, truth = (Communities.from_labels(rng.integers(count, size=nodes)) for count in (first, second))
    if found != truth:
        assert_equal_to_cdlib(found, truth, PARTITION_ORACLES)


def test_ami_equals_scikit_learn_where_the_tails_are_cut():
    rng = np.random.default_rng(0)
    first, second = rng.geometric(0.6, 20000), rng.geometric(0.2, 20000)
    second[:5000] = first[:5000]
    scores = compare(Communities.from_labels(first), Communities.from_labels(second), ["ami"])
    assert scores.values["ami"] == pytest.approx(adjusted_mutual_info_score(first, second), abs=1e-9)


@pytest.mark.parametrize("hub_pairs", [matching.HUB_PAIRS, 20, 0])
@given(seeds, st.integers(2, 70), st.booleans())
def test_overlapping_nmi_equals_cdlib(monkeypatch, hub_pairs, rng, nodes, whole):
    monkeypatch.setattr(matching, "HUB_PAIRS", hub_pairs)
    assert_equal_to_cdlib(random_cover(rng, nodes, whole), random_cover(rng, nodes), ONMI_ORACLES)


def test_overlapping_nmi_sees_a_best_match_that_shares_no_node():
    found = Communities.from_sets(200, [[0], range(1, 200)])
    truth = Communities.from_sets(200, [range(40, 200), range(40)])
    assert_equal_to_cdlib(found, truth, ONMI_ORACLES)


@pytest.mark.parametrize("most", [omega.MOST_FOR_SUBSETS, 3, 0])
@given(seeds, st.integers(2, 60))
def test_omega_equals_cdlib(monkeypatch, most, rng, nodes):
    monkeypatch.setattr(omega, "MOST_FOR_SUBSETS", most)
    assert_equal_to_cdlib(random_cover(rng, nodes), random_cover(rng, nodes), {"omega": evaluation.omega})


@given(seeds, st.integers(10, 40))
def test_omega_of_a_partial_result_follows_the_definition(rng, nodes):
    found, truth = random_cover(rng, nodes, whole=False), random_cover(rng, nodes)
    pairs = list(combinations(range(nodes), 2))
    together = [Counter(pair for sets in side for pair in combinations(sets, 2)) for side in (found, truth)]
    first, second = (np.array([counter[pair] for pair in pairs]) for counter in together)
    observed = np.mean(first == second)
    chance = sum(np.mean(first == j) * np.mean(second == j) for j in range(first.max() + 1))
    expected = 1 if observed == 1 else (observed - chance) / (1 - chance)
    assert compare(found, truth, ["omega"]).values["omega"] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("hub_pairs", [matching.HUB_PAIRS, 20])
@given(seeds, st.integers(2, 70))
def test_f1_follows_the_definition(monkeypatch, hub_pairs, rng, nodes):
    monkeypatch.setattr(matching, "HUB_PAIRS", hub_pairs)
    found, truth = random_cover(rng, nodes, whole=False), random_cover(rng, nodes)
    rows = []
    for ours in map(set, found):
        match = max(truth, key=lambda true, ours=ours: (len(ours.intersection(true)), -len(true)))
        shared = len(ours.intersection(match))
        rows.append((2 * shared / (len(ours) + len(match)), shared / len(ours), shared / len(match)))
    values = compare(found, truth, ["f1", "precision", "recall"]).values
    assert list(values.values()) == pytest.approx(np.mean(rows, axis=0).tolist(), abs=1e-9)


def test_f1_equals_cdlib_before_its_rounding():
    rng = np.random.default_rng(1)
    labels = rng.integers(6, size=300)
    noisy = np.where(rng.random(300) < 0.2, rng.integers(6, size=300), labels)
    found, truth = Communities.from_labels(noisy), Communities.from_labels(labels)
    precision, recall = np.array(NF1(list(found), list(truth)).prl).T
    expected = [(2 * precision * recall / (precision + recall)).mean(), precision.mean(), recall.mean()]
    values = compare(found, truth, ["f1", "precision", "recall", "cdlib:f1"]).values
    assert list(values.values())[:3] == pytest.approx(expected, abs=1e-9)
    assert values["f1"] == pytest.approx(values["cdlib:f1"], abs=0.005)


@pytest.mark.parametrize("sets", [[[1, 2, 3, 4, 5], [1, 6, 7, 8, 9]], [[1, 2], [1, 2, 3]], [range(10)]])
def test_a_cover_matches_itself(sets):
    cover = Communities.from_sets(10, sets)
    scores = compare(cover, cover)
    assert set(scores.values.values()) == {1}
    assert set(scores.absent) == ({"nmi", "ari", "ami"} if cover.overlapping else set())


def test_nodes_outside_the_truth_do_not_count():
    truth = Communities.from_sets(9, [[0, 1, 2], [4, 5]])
    found = Communities.from_sets(9, [[0, 1, 2, 3], [3, 4, 5, 6], [7, 8]])
    assert compare(found, truth).values == dict.fromkeys(COMPARISONS, 1)


def test_nodes_outside_the_result_stand_alone():
    labels = [0, 0, 0, 1, 1, 1]
    values = compare(Communities.from_sets(6, [[0, 1, 2]]), Communities.from_labels(np.array(labels))).values
    assert values["nmi"] == pytest.approx(normalized_mutual_info_score([0, 0, 0, 1, 2, 3], labels))
    assert values["ari"] == pytest.approx(adjusted_rand_score([0, 0, 0, 1, 2, 3], labels))


def test_a_cover_with_strengths_is_compared_by_its_strongest_labels():
    big = 2**31 - 1
    labels, members = np.array([5, 5, 5, big, big, big]), np.array([0, 1, 2, 2, 3, 4])
    found = Communities.from_memberships(6, labels, members, np.array([5, 5, big, big, big, -1]))
    values = compare(found, Communities.from_sets(6, [[0, 1], [2, 3, 4], [5]])).values
    assert values["nmi"] == values["ari"] == values["ami"] == 1
    assert values["omega"] < 1


def test_a_giant_community_among_very_many_small_ones():
    nodes = np.arange(400_000)
    truth = Communities.from_labels(nodes // 2)
    labels = np.where(nodes < 200_000, 0, nodes // 4)
    values = compare(Communities.from_labels(labels), truth).values
    assert values["omega"] == pytest.approx(values["ari"], rel=1e-9)
    assert values["ari"] == pytest.approx(adjusted_rand_score(labels, nodes // 2), rel=1e-9)
    assert 0 < values["ami"] < values["nmi"]

    # With the giant laid over the truth, the two disagree on exactly the pairs inside it.
    laid_over = Communities.from_memberships(
        len(nodes), np.append(nodes // 2 + 1, np.zeros(200_000)), np.append(nodes, nodes[:200_000])
    )
    pairs, giant = 400_000 * 399_999 // 2, 200_000 * 199_999 // 2
    chance = ((pairs - giant - 100_000) * (pairs - 200_000) + giant * 200_000) / pairs**2
    expected = (1 - giant / pairs - chance) / (1 - chance)
    assert compare(laid_over, truth).values["omega"] == pytest.approx(expected, abs=1e-9)


def test_a_node_in_very_many_communities_of_both_covers():
    def windmill(blade):
        rim = np.arange(1, 400_001)
        blades = (rim - 1) // blade
        return Communities.from_memberships(400_001, np.tile(blades, 2), np.append(rim, 0 * rim))

    scores = compare(windmill(2), windmill(4))
    assert set(scores.absent) == {"nmi", "ari", "ami"}
    assert (scores.values["precision"], scores.values["recall"]) == pytest.approx((1, 3 / 5))


def test_past_the_limit_a_score_is_absent(monkeypatch):
    monkeypatch.setattr(metric, "STEP_LIMIT", 3)
    found, truth = (Communities.from_labels(np.arange(30) % count) for count in (3, 4))
    scores = compare(found, truth)
    assert set(scores.values) == {"nmi", "ari", "ami"}
    assert all("past the limit" in reason for reason in scores.absent.values())
