"""Loading, detecting and scoring, one graph at a time."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

from commbench import metrics
from commbench.algorithm import MAX_SEED, Algorithm, SingleMachineAlgorithm
from commbench.detection import registry
from commbench.detection.execution import Execution, execute, publish, warm_up
from commbench.detection.in_session import detect_in_session, take_columns
from commbench.detection.reference import louvain_reference
from commbench.engines.backend import Backend
from commbench.engines.profiles import MAX_WORKERS, find_profile
from commbench.engines.start import open_engine
from commbench.errors import InputError, ResultWarning
from commbench.formats.communities.renumbering import on_graph
from commbench.formats.options import ReadOptions
from commbench.graphs.communities import Result
from commbench.graphs.graph import Graph, NodeTable
from commbench.graphs.sources import select_sources
from commbench.graphs.spark_tables import is_spark_frame
from commbench.loading import loader
from commbench.loading.remote import is_remote
from commbench.report.cautions import cautions


def load(source: Any, *, truth: Any = None, **options: Any) -> Graph:
    """A graph from a catalog name, path, URL, `lfr:...`, or from networkx, igraph, pandas or SciPy.

    `truth` is anything that `score` takes as communities.
    `options` are the reading options, such as `largest_component=True`.
    """
    if is_spark_frame(source):
        raise InputError(
            "a Spark DataFrame's edges stay on its executors: give it to `detect`, or load edges.toPandas()"
        )
    return loader.load(source, ReadOptions.parse(options, "reading options"), truth)


def detect(
    graph: Any,
    algorithm: str,
    params: Mapping[str, Any] | None = None,
    *,
    sources: Iterable[Any] | str | int | None = None,
    cluster: str = "local",
    workers: int | None = None,
    seed: int = 0,
    spark: Any = None,
    **more_params: Any,
) -> Result:
    """Find communities in a graph, or in anything that `load` takes.

    The algorithm's parameters are keywords, or go in `params`. A local algorithm needs `sources`.
    With `spark`, it runs in that SparkSession, and the graph may be a Spark DataFrame of edges.
    `workers` is by default 1, or the session's cores.
    """
    is_frame = is_spark_frame(graph)
    columns = take_columns(more_params if is_frame else {})
    created = registry.create(algorithm, {**(params or {}), **more_params})
    named = [sources] if isinstance(sources, str | int) else [] if sources is None else list(sources)
    check_request(created, named, cluster, 1 if workers is None else workers, seed)
    if (is_frame or spark is not None) and cluster != "local":
        raise InputError(f"a SparkSession or its DataFrame says where to run; leave out cluster={cluster!r}")
    loaded = graph if is_frame else load_or_defer(graph, ReadOptions())
    if is_frame or (spark is not None and not isinstance(created, SingleMachineAlgorithm)):
        session = graph.sparkSession if spark is None else spark
        execution = detect_in_session(session, loaded, columns, created, named, workers, seed)
    else:
        execution, _ = timed_detect(loaded, created, named, cluster, workers or 1, seed, warm=False)
    for caution in cautions(created, execution).values():
        warnings.warn(caution, ResultWarning, stacklevel=2)
    return execution.result


def score(
    graph: Any, communities: Any, *, louvain: bool = False, names: Sequence[str] | None = None, **options: Any
) -> metrics.Scores:
    """Score communities against the graph's truth and, with `louvain`, against Louvain's.

    They are a result of `detect`, a path, lists or sets of nodes, a dict, a pandas Series or table, or a
    clustering of cdlib or igraph. Nodes are matched by id. `options` are the reading options.
    """
    reading = ReadOptions.parse(options, "reading options")
    graph = graph if isinstance(graph, NodeTable) else load(graph, **options)
    if isinstance(communities, Result):
        communities = on_graph(communities, graph, "the result")
    else:
        communities = loader.read_result(communities, graph, reading)[0]
    louvain = louvain or any(name.startswith("louvain_") for name in names or ())
    reference = louvain_reference(graph) if louvain else None
    return metrics.score(graph, communities, truth=graph.truth, louvain=reference, names=names)


def check_request(
    algorithm: Algorithm, sources: Sequence[Any], cluster: str, workers: int, seed: int
) -> None:
    """Refuse what can be refused before the graph is read."""
    find_profile(cluster)
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be between 1 and {MAX_WORKERS}, not {workers}")
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"the seed must be between 0 and {MAX_SEED}, not {seed}")
    if algorithm.kind == "local" and not sources:
        raise InputError(
            f"{algorithm.name} finds the community of a node: give a source, such as a node's id or all"
        )
    if algorithm.kind != "local" and sources:
        raise InputError(f"{algorithm.name} finds all communities and takes no source")


def load_or_defer(
    source: Any, options: ReadOptions, truth: str | Path | None = None
) -> NodeTable | Callable[[Backend], NodeTable]:
    """The graph or, if it is on a Hadoop file system, a function that has an engine read it."""
    if not is_remote(source):
        return loader.load(source, options, truth)
    from commbench.engines.ingest.reading import check_ingest, ingest

    check_ingest(source, options, truth)
    return partial(ingest, url=source, options=options, truth=truth)


def timed_detect(
    graph: NodeTable | Callable[[Backend], NodeTable],
    algorithm: Algorithm,
    sources: Sequence[Any],
    cluster: str,
    workers: int,
    seed: int,
    *,
    warm: bool,
) -> tuple[Execution, dict[str, float]]:
    """One execution on an engine of its own, and its four times."""
    if sources and isinstance(graph, NodeTable):
        select_sources(graph, sources, seed)  # an unknown source is refused before a cluster starts
    profile = find_profile("local" if isinstance(algorithm, SingleMachineAlgorithm) else cluster)
    began = perf_counter()
    with open_engine(profile, workers) as engine:
        startup = perf_counter() - began
        graph = graph if isinstance(graph, NodeTable) else graph(engine)
        indices = select_sources(graph, sources, seed) if sources else None
        if warm:
            warm_up(algorithm, engine)
        execution = execute(algorithm, graph, engine, seed, indices)
        publish(execution.result, engine)
    return execution, execution.seconds(startup)
