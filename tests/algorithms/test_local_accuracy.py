"""The local algorithms on public graphs, with every node as source, against their papers' figures."""

import numpy as np
import pytest

import commbench


@pytest.fixture
def f1(shared_data, run_local):
    def measure(name, dataset, **params):
        graph = commbench.load(dataset)
        return commbench.score(graph, run_local(name, graph, **params), names=["f1"]).values["f1"]

    return measure


@pytest.mark.parametrize(
    ("name", "dataset", "printed", "tolerance"),
    [
        ("lcd-mc", "karate", 0.744, 0.005),
        ("lcd-mc", "football", 0.896, 0.005),
        ("lcd-mc", "polbooks", 0.696, 0.02),
        ("lcd-mc", "adjnoun", 0.480, 0.02),
        ("clauset", "karate", 0.675, 0.03),
        ("clauset", "football", 0.691, 0.03),
        ("lmd", "karate", 0.694, 0.03),
        ("lmd", "football", 0.770, 0.03),
    ],
)
def test_f1_is_that_of_the_lcd_mc_paper(f1, name, dataset, printed, tolerance):
    assert f1(name, dataset) == pytest.approx(printed, abs=tolerance)


@pytest.mark.parametrize(("dataset", "least"), [("karate", 0.75), ("polbooks", 0.70)])
def test_dlcd_cce_with_its_defaults(f1, dataset, least):
    assert f1("dlcd-cce", dataset) >= least


@pytest.mark.parametrize(("dataset", "reference"), [("karate", 0.37), ("football", 0.26), ("polbooks", 0.61)])
def test_dlcd_cce_as_printed_agrees_with_an_independent_reading(f1, dataset, reference):
    assert f1("dlcd-cce", dataset, theta=0.8, keep_source=False) == pytest.approx(reference, abs=0.005)


def test_lcd_mc_finds_every_community_of_an_overlapping_node(shared_data, run_local):
    folder = shared_data / "samples" / "lfr-overlapping"
    graph = commbench.load(str(folder / "network.dat"), truth=folder / "community.dat")
    sources = np.flatnonzero(graph.truth.memberships > 1)
    assert len(sources) == 30

    def mean_f1(every):
        result = run_local("lcd-mc", graph, sources=sources, all=every)
        found = list(zip(graph.ids[result.sources], map(set, result), strict=True))
        return np.mean(
            [
                max(2 * len(true & ours) / (len(true) + len(ours)) for of, ours in found if of == source)
                for source in graph.ids[sources]
                for true in map(set, graph.truth)
                if source in true
            ]
        )

    assert mean_f1(every=True) >= 0.93 > mean_f1(every=False)
