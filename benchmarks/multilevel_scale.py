"""`plouvain` and `pleiden` on more workers, nodes and blocks."""

from collections.abc import Iterator

import commbench
from benchmarks.harness import CORES, LFR_1M, Comparison
from benchmarks.scale import pairs_of, trials_of
from commbench.detection import registry
from commbench.detection.execution import Execution, execute
from commbench.engines.profiles import find_profile
from commbench.engines.start import open_engine

ALGORITHMS = ["plouvain", "pleiden"]


def two_workers() -> Iterator[Comparison]:
    targets = {"local": 1.6, "spark-standalone": 1.3}
    experiments = [
        {"algorithms": ALGORITHMS, "clusters": "local"},
        {"algorithms": "pleiden", "clusters": "spark-standalone"},
    ]
    trials = trials_of(datasets=LFR_1M, experiments=experiments, workers=[1, 2], repeats=3)
    for one, two in pairs_of(trials, lambda trial: trial.workers == 1):
        work = f"`{two.algorithm}`, LFR 1M, 2 workers on `{two.cluster}`"
        same = "other communities" if "differs" in two.flags else "same communities"
        yield Comparison(
            work, two.median(), "1 worker", one.median(), at_least=targets[two.cluster], accuracy=same
        )
    by_cluster = {each.cluster: each for each in trials if (each.algorithm, each.workers) == ("pleiden", 2)}
    spark, local = by_cluster["spark-standalone"], by_cluster["local"]
    work = f"`pleiden`, LFR 1M on `spark-standalone`, {spark.repeats[0].rounds} rounds"
    yield Comparison(work, spark.median(), "`local`", local.median(), within=3)


def ten_times_the_nodes_on_local() -> Iterator[Comparison]:
    yield from _ten_times_the_nodes("local")


def ten_times_the_nodes_on_spark() -> Iterator[Comparison]:
    yield from _ten_times_the_nodes("spark-local")


def _ten_times_the_nodes(cluster: str) -> Iterator[Comparison]:
    datasets = [{"name": str(n), "graph": _lfr(n)} for n in (500_000, 5_000_000)]
    trials = trials_of(datasets=datasets, algorithms=ALGORITHMS, clusters=cluster)
    for small, large in pairs_of(trials, lambda trial: trial.dataset == "500000"):
        work, used = f"`{large.algorithm}`, LFR 5M on `{cluster}`", large.repeats[0].peak_memory_bytes / 1e9
        yield Comparison(work, large.median(), "LFR 500k", small.median(), within=15)
        yield Comparison(f"{work}, peak memory", used, "the limit", 12, within=1, unit="GB")


def many_blocks() -> Iterator[Comparison]:
    few, many = _in_blocks(16), _in_blocks(100)
    for name in ALGORITHMS:
        work, ours, theirs = f"`{name}`, LFR 500k in 100 blocks on Spark", many[name].usage, few[name].usage
        same = "same communities" if many[name].result == few[name].result else "other communities"
        sent, sent_before = ours.bytes_shuffled / 1e6, theirs.bytes_shuffled / 1e6
        yield Comparison(
            f"{work}, shuffled", sent, "16 blocks", sent_before, within=1.5, accuracy=same, unit="MB"
        )
        yield Comparison(work, ours.rounds, "16 blocks", theirs.rounds, within=1, unit="rounds")


def _in_blocks(blocks: int) -> dict[str, Execution]:
    """Two blocks at a time, and with no warm-up, as only the counts matter."""
    graph = commbench.load(_lfr(500_000))
    profile = find_profile("spark-local").model_copy(update={"conf": {"spark.master": f"local[{CORES}]"}})
    with open_engine(profile, blocks) as engine:
        return {name: execute(registry.create(name), graph, engine) for name in ALGORITHMS}


def _lfr(nodes: int) -> str:
    return LFR_1M.replace("n=1000000", f"n={nodes}")


BENCHMARKS = [two_workers, ten_times_the_nodes_on_local, ten_times_the_nodes_on_spark, many_blocks]
