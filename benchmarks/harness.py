"""Timing two sides of a comparison in one run."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import psutil

from commbench import metrics
from commbench.detection import registry
from commbench.detection.execution import execute, warm_up
from commbench.engines.profiles import find_profile
from commbench.engines.start import open_engine
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities, Result
from commbench.graphs.convert import to_networkit
from commbench.graphs.graph import Graph

T = TypeVar("T")

CORES = 2
LFR_1M = "lfr:n=1000000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1"


@dataclass(frozen=True)
class Comparison:
    """One row of the table. Give exactly one of `at_least` (times faster) and `within` (times slower)."""

    work: str
    ours: float
    peer: str
    theirs: float
    at_least: float | None = None
    within: float | None = None
    accuracy: str = ""
    unit: str = "s"
    stopped: bool = False
    """The peer had not finished after `theirs`, so the ratio is a lower bound."""
    stolen: float = 0.0
    """The share of the wanted processor time that a virtual machine's host kept during the benchmark."""

    @property
    def met(self) -> bool:
        if self.at_least is not None:
            return self.theirs / self.ours >= self.at_least
        assert self.within is not None
        return self.ours / self.theirs <= self.within


def median_seconds(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The median wall time of `work`, and its last result."""
    times = []
    for _ in range(repeats):
        began = perf_counter()
        result = work()
        times.append(perf_counter() - began)
    return statistics.median(times), result


def process_seconds(
    name: str,
    graph: Graph,
    params: dict[str, Any] | None = None,
    *,
    cluster: str = "local",
    workers: int = CORES,
    sources: Array | None = None,
    repeats: int = 3,
) -> tuple[float, Result]:
    """The median `process` time of one of our algorithms after a warm-up, and its result."""
    algorithm = registry.create(name, params)
    with open_engine(find_profile(cluster), workers) as engine:
        warm_up(algorithm, engine)
        runs = [execute(algorithm, graph, engine, sources=sources) for _ in range(repeats)]
    return statistics.median(run.process_seconds for run in runs), runs[-1].result


def networkit_seconds(
    method: str, graph: Graph, repeats: int = 3, **settings: Any
) -> tuple[float, Communities]:
    """The median time of NetworKit's `PLP` or `PLM` on all `CORES`, and its result."""
    import networkit

    networkit.setNumberOfThreads(CORES)
    converted = to_networkit(graph)
    peer = getattr(networkit.community, method)
    seconds, done = median_seconds(lambda: peer(converted, **settings).run(), repeats)
    return seconds, Communities.from_labels(np.array(done.getPartition().getVector(), np.int64))


def accuracy_of(graph: Graph, names: list[str], *results: Result) -> str:
    """Scores of our result and of the peer's, as in `nmi 0.990 / 0.985`."""
    scores = [metrics.score(graph, result, truth=graph.truth, names=names).values for result in results]
    shown = (
        f"{name} " + " / ".join(f"{each[name]:.3f}" for each in scores)
        for name in names
        if all(name in each for each in scores)
    )
    return ", ".join(shown) + ("; same communities" if len(results) == 2 and results[0] == results[1] else "")


def measure(name: str) -> list[Comparison]:
    """The rows of the benchmark `MODULE.FUNCTION`."""
    module, function = name.split(".")
    before = _processor_seconds()
    rows = list(getattr(import_module(f"benchmarks.{module}"), function)())
    used, stolen = _processor_seconds() - before
    return [replace(row, stolen=float(stolen / (used + stolen))) for row in rows]


def _processor_seconds() -> Array:
    times = psutil.cpu_times()
    return np.array([times.user + times.system, getattr(times, "steal", 0.0)])
