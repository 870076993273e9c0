"""Scoring: the sparse versions against cdlib, and all default scores against one run of PLM."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import commbench
from benchmarks.harness import LFR_1M, Comparison, median_seconds, networkit_seconds
from commbench.metrics import score
from commbench.support.libraries import import_cdlib

OVERLAPPING = "lfr:n=5000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1,on=500,om=2"


def overlapping_nmi(source: str = OVERLAPPING) -> Iterator[Comparison]:
    yield _against_cdlib(source, "onmi_lfk", "overlapping_normalized_mutual_information_LFK", repeats=3)
    yield _against_cdlib(source, "onmi_mgh", "overlapping_normalized_mutual_information_MGH", repeats=3)


def omega(source: str = OVERLAPPING) -> Iterator[Comparison]:
    yield _against_cdlib(source, "omega", "omega", repeats=1)


def _against_cdlib(source: str, name: str, peer: str, repeats: int) -> Comparison:
    graph = commbench.load(source)
    found, truth = commbench.detect(graph, "slpa"), graph.truth
    assert truth is not None
    work = partial(score, graph, found, truth=truth, names=[name])
    work()  # compiles
    ours, scores = median_seconds(work, repeats=5)
    function = getattr(import_cdlib("cdlib.evaluation"), peer)
    theirs, expected = median_seconds(partial(function, found.to_cdlib(), truth.to_cdlib()), repeats)
    return Comparison(
        f"{name} of slpa's cover, {graph.nodes:,} nodes",
        ours,
        "cdlib",
        theirs,
        at_least=100,
        accuracy=f"{name} {scores.values[name]:.9f} / {expected.score:.9f}",
    )


def default_scores(source: str = LFR_1M) -> Iterator[Comparison]:
    graph = commbench.load(source)
    theirs, found = networkit_seconds("PLM", graph)
    truth = graph.truth
    assert truth is not None
    score(graph, found, truth=truth)  # compiles
    # Copies, so that no repeat finds what an earlier one has cached.
    ours, scores = median_seconds(lambda: score(replace(graph), replace(found), truth=replace(truth)))
    yield Comparison(
        f"All {len(scores.values)} default scores of PLM's result, LFR {graph.nodes:,} nodes",
        ours,
        "NetworKit PLM",
        theirs,
        within=2,
        accuracy=", ".join(f"{name} {scores.values[name]:.3f}" for name in ("nmi", "modularity")),
    )


BENCHMARKS = [overlapping_nmi, omega, default_scores]
