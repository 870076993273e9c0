"""One detection in the user's own SparkSession."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from commbench.algorithm import Algorithm, SingleMachineAlgorithm
from commbench.detection.execution import Execution, execute
from commbench.errors import InputError
from commbench.formats.options import ReadOptions
from commbench.graphs.graph import NodeTable
from commbench.graphs.sources import check_sources, select_sources
from commbench.graphs.spark_tables import is_spark_frame

_COLUMN_OPTIONS = ("source_column", "target_column", "weight")


def take_columns(keywords: dict[str, Any]) -> ReadOptions:
    """Remove the keywords that name a DataFrame's columns. The others are the algorithm's."""
    named = {key: keywords.pop(key) for key in _COLUMN_OPTIONS if key in keywords}
    return ReadOptions.parse(named, "reading options")


def detect_in_session(
    spark: Any,
    graph: Any,
    columns: ReadOptions,
    algorithm: Algorithm,
    sources: Sequence[Any],
    workers: int | None,
    seed: int,
) -> Execution:
    """`graph` is a Spark DataFrame with these `columns`, a graph, or a function that reads one."""
    # Late: they load PySpark.
    from commbench.engines.spark.guest.frames import edge_frame
    from commbench.engines.spark.guest.session import context_of, guest_engine

    context, frame = context_of(spark), None
    check_sources(sources)
    if is_spark_frame(graph):
        if context_of(graph.sparkSession) is not context:
            raise InputError("the DataFrame belongs to another Spark than the session given as `spark`")
        if isinstance(algorithm, SingleMachineAlgorithm):
            raise InputError(
                f"{algorithm.name} runs on one machine, and a Spark DataFrame's edges stay on the executors; "
                "choose a distributed algorithm such as pleiden, or pass edges.toPandas()"
            )
        frame = edge_frame(graph, columns)
    with guest_engine(context, workers, type(algorithm).__module__) as engine:
        nodes: NodeTable
        if frame:
            graph, nodes = frame.read(engine)
        else:
            graph = nodes = graph if isinstance(graph, NodeTable) else graph(engine)
        indices = select_sources(nodes, sources, seed) if sources else None
        done = execute(algorithm, graph, engine, seed, indices)
    return replace(done, result=done.result.of(nodes))
