"""Our LFR generator against NetworKit's."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.harness import CORES, LFR_1M, Comparison, median_seconds
from commbench.loading.lfr import LfrSpec, generate

_TRIES = 3


def generating(text: str = LFR_1M) -> Iterator[Comparison]:
    spec = LfrSpec.from_text(text)
    generate(LfrSpec.from_text("lfr:n=1000"))  # compiles
    ours, graph = median_seconds(lambda: generate(spec))
    theirs, peer = timed_networkit_lfr(spec)
    mixing = 1 - _inner_share(peer)
    yield Comparison(
        f"Generating LFR, {spec.n:,} nodes",
        ours,
        "NetworKit LFRGenerator",
        theirs,
        at_least=5,
        accuracy=f"mixing {graph.notes['realised_mu']:.3f} / {mixing:.3f}, mean degree "
        f"{graph.notes['mean_degree']:.2f} / {2 * peer.getGraph().numberOfEdges() / spec.n:.2f}",
    )


def timed_networkit_lfr(spec: LfrSpec) -> tuple[float, Any]:
    """Its generator fails for some seeds. Only the try that succeeds is timed."""
    import networkit

    def run(seed: int) -> Any:
        networkit.setSeed(seed, True)
        generator = networkit.generators.LFRGenerator(spec.n)
        generator.generatePowerlawDegreeSequence(round(spec.k), spec.maxk, -spec.t1)
        generator.generatePowerlawCommunitySizeSequence(spec.minc, spec.maxc, -spec.t2)
        generator.setMu(spec.mu)
        generator.run()
        return generator

    networkit.setNumberOfThreads(CORES)
    failures = []
    for seed in range(spec.seed, spec.seed + _TRIES):
        try:
            return median_seconds(partial(run, seed), repeats=1)
        except RuntimeError as error:
            failures.append(error)
    raise ExceptionGroup("NetworKit's generator failed for every seed", failures)


def _inner_share(generator: Any) -> float:
    import networkit

    return networkit.community.Coverage().getQuality(generator.getPartition(), generator.getGraph())


BENCHMARKS = [generating]
