"""The papers' algorithms with more workers, larger graphs and hubs, measured as any suite is."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import commbench
from benchmarks.harness import CORES, LFR_1M, Comparison
from commbench.algorithm import DistributedAlgorithm
from commbench.detection import registry
from commbench.results.records import TrialRecord

ALGORITHMS = ["plpac", "pdicca", "cpm", "dlcd-cce", "lcd-mc"]
_HUB_DEGREE = 100_000


def two_workers() -> Iterator[Comparison]:
    targets = {"local": 1.6, "spark-standalone": 1.4}
    trials = trials_of(
        datasets=LFR_1M, clusters=list(targets), workers=[1, 2], repeats=3, sources="sample:50000"
    )
    for one, two in pairs_of(trials, lambda trial: trial.workers == 1):
        work = f"`{two.algorithm}`, LFR 1M, 2 workers on `{two.cluster}`"
        same = "other communities" if "differs" in two.flags else "same communities"
        yield Comparison(
            work, two.median(), "1 worker", one.median(), at_least=targets[two.cluster], accuracy=same
        )


def ten_times_the_nodes_on_local() -> Iterator[Comparison]:
    yield from _ten_times_the_nodes("local")


def ten_times_the_nodes_on_spark() -> Iterator[Comparison]:
    yield from _ten_times_the_nodes("spark-local")


def _ten_times_the_nodes(cluster: str) -> Iterator[Comparison]:
    datasets = [
        {"name": str(n), "graph": LFR_1M.replace("n=1000000", f"n={n}")} for n in (500_000, 5_000_000)
    ]
    trials = trials_of(datasets=datasets, clusters=cluster)
    for small, large in pairs_of(trials, lambda trial: trial.dataset == "500000"):
        work = f"`{large.algorithm}`, LFR 5M on `{large.cluster}`"
        yield Comparison(work, large.median(), "LFR 500k", small.median(), within=15)
        used, used_before = (trial.repeats[0].peak_memory_bytes / 1e9 for trial in (large, small))
        yield Comparison(f"{work}, peak memory", used, "LFR 500k", used_before, within=11, unit="GB")
        yield Comparison(f"{work}, peak memory", used, "the limit", 12, within=1, unit="GB")


def hubs() -> Iterator[Comparison]:
    """Four times the graph with four times the hubs' degree would take quadratic work 16 times as long."""
    names = [name for name, each in registry.algorithms().items() if issubclass(each, DistributedAlgorithm)]
    with TemporaryDirectory() as scratch:
        datasets = [graph_with_hubs(Path(scratch), degree) for degree in (_HUB_DEGREE // 4, _HUB_DEGREE)]
        trials = trials_of(
            datasets=datasets, algorithms=names, sources="sample:100", repeats=3, time_limit=120
        )
    for small, large in pairs_of(trials, lambda trial: trial.dataset == Path(datasets[0]).name):
        work = f"`{large.algorithm}`, hubs of degree {_HUB_DEGREE:,}"
        yield Comparison(work, large.median(), "a quarter of the size", small.median(), within=8)


def graph_with_hubs(folder: Path, degree: int) -> str:
    """An LFR graph of twice that many nodes, with five more that are each joined to a random half."""
    graph = commbench.load(f"lfr:n={2 * degree},k=10,maxk=50,minc=20,maxc=100,mu=0.3,seed=1")
    random = np.random.default_rng(1)
    spokes = [
        np.column_stack(
            (np.full(degree, graph.nodes + hub), random.choice(graph.nodes, degree, replace=False))
        )
        for hub in range(5)
    ]
    path = folder / f"hubs-{degree}.txt"
    np.savetxt(path, np.concatenate([np.column_stack(graph.edge_arrays()[:2]), *spokes]), "%d")
    return str(path)


def trials_of(**suite: Any) -> list[TrialRecord]:
    defaults = {"algorithms": ALGORITHMS, "workers": CORES, "repeats": 1, "sources": "sample:10000"}
    record = commbench.run({"name": "scale", "metrics": "coverage", "louvain": False} | defaults | suite)
    for trial in record.failed:
        raise RuntimeError(f"{trial.label}: {trial.error}")
    return record.trials


def pairs_of(trials: list[TrialRecord], is_baseline: Any) -> Iterator[tuple[TrialRecord, TrialRecord]]:
    baselines = {(trial.algorithm, trial.cluster): trial for trial in trials if is_baseline(trial)}
    return ((baselines[trial.algorithm, trial.cluster], trial) for trial in trials if not is_baseline(trial))


BENCHMARKS = [two_workers, ten_times_the_nodes_on_local, ten_times_the_nodes_on_spark, hubs]
