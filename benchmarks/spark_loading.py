"""Bringing a graph to Spark's executors, and running in a session that is not ours."""

import statistics
from collections.abc import Iterator
from time import perf_counter

import numpy as np

import commbench
from benchmarks.harness import CORES, LFR_1M, Comparison
from commbench.algorithm import Algorithm
from commbench.detection import registry
from commbench.detection.execution import Execution, execute, warm_up
from commbench.engines.backend import Backend
from commbench.engines.profiles import Profile, find_profile
from commbench.engines.spark.engine import SparkEngine
from commbench.engines.start import open_engine
from commbench.graphs.graph import Graph


def replicas() -> Iterator[Comparison]:
    """The blocks of many-blocks.yaml, on two cores."""
    graph, algorithm = _lfr(500_000), registry.create("lcd-mc", {})
    seconds, digests = {}, set()
    profile = Profile(engine="spark-local", conf={"spark.master": f"local[{CORES}]"})
    for blocks in (CORES, 100):
        with open_engine(profile, blocks) as engine:
            warm_up(algorithm, engine)
            runs = [_run(algorithm, graph, engine) for _ in range(3)]
        seconds[blocks] = statistics.median(run.load_seconds for run in runs)
        digests |= {run.result.digest for run in runs}
    work = "`lcd-mc`'s `load`, LFR 500k on 100 blocks"
    yield Comparison(work, seconds[100], f"{CORES} blocks", seconds[CORES], within=3, accuracy=_same(digests))


def small_driver() -> Iterator[Comparison]:
    """A driver whose heap could not hold the graph beside Spark's own needs, against the default."""
    graph, seconds = _lfr(5_000_000), {}
    for memory in ("1g", "4g"):
        with open_engine(Profile(engine="spark-standalone", driver_memory=memory), CORES) as engine:
            for load in (engine.load, engine.load_whole):
                with engine.trial():
                    began = perf_counter()
                    load(graph)
                    seconds[load.__name__, memory] = perf_counter() - began
    for name, form in (("load", "in blocks"), ("load_whole", "whole")):
        work = f"Loading LFR 5M {form} on `spark-standalone`, `driver_memory: 1g`"
        yield Comparison(work, seconds[name, "1g"], "`4g`", seconds[name, "4g"], within=2)


def own_session() -> Iterator[Comparison]:
    from commbench.engines.spark.guest.session import guest_engine

    graph, algorithm = _lfr(500_000), registry.create("pleiden", {})
    with open_engine(find_profile("spark-local"), CORES) as engine:
        assert isinstance(engine, SparkEngine)
        warm_up(algorithm, engine)
        own = _run(algorithm, graph, engine)
        with guest_engine(engine.context, CORES, type(algorithm).__module__) as guest_of_it:
            guest = _run(algorithm, graph, guest_of_it)
    same = _same({own.result.digest, guest.result.digest})
    work = "`pleiden`, LFR 500k in the user's SparkSession"
    yield Comparison(
        work, guest.process_seconds, "`spark-local`", own.process_seconds, within=2, accuracy=same
    )


def _lfr(nodes: int) -> Graph:
    return commbench.load(LFR_1M.replace("n=1000000", f"n={nodes}"))


def _run(algorithm: Algorithm, graph: Graph, engine: Backend) -> Execution:
    return execute(algorithm, graph, engine, sources=np.arange(0, graph.nodes, 5000, dtype=np.int32))


def _same(digests: set[str]) -> str:
    return "same communities" if len(digests) == 1 else "other communities"


BENCHMARKS = [replicas, small_driver, own_session]
