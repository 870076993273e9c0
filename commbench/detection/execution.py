"""Running one algorithm once, with its phases timed apart."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import cast

import numpy as np

from commbench.algorithm import Algorithm, Context, DistributedAlgorithm, SingleMachineAlgorithm
from commbench.engines.backend import Backend, Usage
from commbench.engines.cluster_files import Publisher
from commbench.engines.protocol import PartitionedGraph
from commbench.errors import CommbenchError, InputError
from commbench.formats.communities.files import write_communities
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Result
from commbench.graphs.flaws import flaw_of
from commbench.graphs.graph import Graph, NodeTable
from commbench.loading.remote import RemoteGraph


@dataclass(frozen=True)
class Execution:
    result: Result
    load_seconds: float
    process_seconds: float
    usage: Usage
    series: dict[str, list[float]]
    stopped_by: str | None = None
    """The parameter whose limit ended the run before it converged."""

    def seconds(self, startup: float) -> dict[str, float]:
        """The four times, given how long the engine took to start."""
        phases = {"startup": startup, "load": self.load_seconds, "process": self.process_seconds}
        return phases | {"total": sum(phases.values())}


def execute(
    algorithm: Algorithm, graph: NodeTable, engine: Backend, seed: int = 0, sources: Array | None = None
) -> Execution:
    """Load the graph and run the algorithm. Call `warm_up` first if the times matter."""
    context = Context(seed, ids=graph.ids) if sources is None else Context(seed, sources, ids=graph.ids)
    with engine.trial() as usage:
        began = perf_counter()
        if isinstance(algorithm, DistributedAlgorithm):
            partitioned = _loaded(graph, engine, algorithm.replicated)
            usage.rounds = usage.bytes_shuffled = usage.bytes_broadcast = 0  # they describe `process`
            loaded = perf_counter()
            result = algorithm.run(partitioned, context)
        elif isinstance(algorithm, SingleMachineAlgorithm) and isinstance(graph, Graph):
            loaded = perf_counter()
            result = algorithm.run(graph, context)
        else:
            raise InputError(f"{algorithm.name} runs on one machine, but {graph.name} lives on a cluster")
        done = perf_counter()
    if flaw := flaw_of(result, graph.nodes):
        raise CommbenchError(f"{algorithm.name} returned {flaw}")
    load, process = loaded - began + context.load_seconds, done - loaded - context.load_seconds
    if not 0 <= context.load_seconds <= done - loaded:
        raise CommbenchError(f"{algorithm.name} counted more time as loading than it ran, or less than none")
    return Execution(result.of(graph), load, process, usage, context.series, context.stopped_by)


def _loaded(graph: NodeTable, engine: Backend, replicated: bool) -> PartitionedGraph:
    if isinstance(graph, Graph):
        return engine.load_whole(graph) if replicated else engine.load(graph)
    from commbench.engines.ingest.reading import load_remote  # late: it loads Arrow

    loaded = load_remote(engine, cast(RemoteGraph, graph))
    return replace(loaded, blocks=engine.replicate(loaded)) if replicated else loaded


def publish(result: Result, engine: Backend) -> None:
    """Leave the communities on the cluster's file system too, if it has one."""
    if isinstance(engine, Publisher):
        assert result.graph is not None
        with TemporaryDirectory() as folder:
            file = Path(folder, f"{result.graph.digest[:16]}-{result.digest[:16]}.tsv")
            write_communities(result, file)
            engine.publish(file)


def warm_up(algorithm: Algorithm, engine: Backend) -> None:
    """Run on a small graph, so that imports, compilation and worker start-up are not timed."""
    graph = _ring_of_cliques()
    # Parameters that suit the real graph need not suit this one.
    with engine.rehearsal() as stage, suppress(InputError):
        execute(algorithm, graph, stage, sources=np.arange(0, graph.nodes, 3, dtype=np.int32))


def _ring_of_cliques(cliques: int = 8, size: int = 6) -> Graph:
    starts = np.arange(cliques) * size
    u, v = ((starts[:, None] + ends).ravel() for ends in np.triu_indices(size, 1))
    u, v = np.append(u, starts), np.append(v, np.roll(starts, 1) + 1)
    return Graph.from_edges(np.arange(cliques * size), u, v, name="warm-up")
