"""Synchronous label propagation as other people run it on Spark.

A script, so that a peer can be stopped at a time limit. It prints `loaded` when its timer starts
and then the seconds that it took, and saves each node's label.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from commbench.engines.hadoop.maven import fetch_jar

GRAPHFRAMES = {
    "io.graphframes:graphframes-graphx-spark4_2.13:0.12.3": (
        "385ea9934bdeedff9cd4591df66ada45ce739148f15fe947a032886997626675"
    ),
    "io.graphframes:graphframes-spark4_2.13:0.12.3": (
        "a78958f7ea3ac89ed1ea9dbbd1546f403d94151e969bb0de96e33697a5f49f50"
    ),
}

Labels = Callable[[], Any]
"""Fetches the (node, label) pairs, outside the timer."""
Work = Callable[[int], Labels]


def graphx(spark: SparkSession, edges: Path, cores: int) -> Work:
    jvm: Any = spark.sparkContext._jvm
    memory = jvm.org.apache.spark.storage.StorageLevel.MEMORY_AND_DISK()
    package = jvm.org.apache.spark.graphx
    graph = package.GraphLoader.edgeListFile(
        spark.sparkContext._jsc.sc(), str(edges), False, cores, memory, memory
    )
    graph.triplets().count()

    def work(rounds: int) -> Labels:
        vertices = package.lib.LabelPropagation.run(
            graph, rounds, jvm.scala.reflect.ClassTag.Int()
        ).vertices()
        vertices.count()

        def labels() -> Any:
            vertices.saveAsTextFile(str(folder := edges.with_name(f"graphx-{rounds}-{edges.stem}")))
            lines = (line for part in folder.glob("part-*") for line in part.read_text().splitlines())
            return [tuple(map(int, line.strip("()").split(","))) for line in lines]

        return labels

    return work


def dataframes(spark: SparkSession, edges: Path, cores: int) -> Work:
    nodes, arcs = _tables(spark, edges, cores)

    def work(rounds: int) -> Labels:
        labels = nodes.withColumn("label", sql.col("id"))
        for _ in range(rounds):
            heard = arcs.join(labels, arcs.src == labels.id).groupBy("dst", "label").count()
            best = sql.min_by("label", sql.struct(-sql.col("count"), "label")).alias("label")
            labels = heard.groupBy(sql.col("dst").alias("id")).agg(best).localCheckpoint()
        return lambda: labels.toPandas().to_numpy()

    return work


def graphframes(spark: SparkSession, edges: Path, cores: int) -> Work:
    nodes, arcs = _tables(spark, edges, cores)
    jvm: Any = spark.sparkContext._jvm
    graph = jvm.org.graphframes.GraphFrame.apply(nodes._jdf, arcs._jdf)

    def work(rounds: int) -> Labels:
        method = graph.labelPropagation().maxIter(rounds).setAlgorithm("graphframes")
        labels = DataFrame(method.setUseLocalCheckpoints(True).run(), spark).localCheckpoint()
        return lambda: labels.select("id", "label").toPandas().to_numpy()

    return work


def _tables(spark: SparkSession, edges: Path, cores: int) -> tuple[DataFrame, DataFrame]:
    once = spark.read.csv(str(edges), "src int, dst int", sep="\t")
    arcs = once.union(once.select("dst", "src")).repartition(cores, "src").cache()
    nodes = arcs.select(sql.col("src").alias("id")).distinct().cache()
    nodes.count()
    return nodes, arcs


def main(peer: str, edges: Path, rounds: int, cores: int, output: Path) -> None:
    settings = {
        "spark.driver.memory": "12g",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.local.dir": str(output.parent),
        "spark.sql.shuffle.partitions": str(cores),  # the default of 200 would slow the peers down
    }
    if peer == "graphframes":
        settings["spark.jars"] = ",".join(str(fetch_jar(*jar)) for jar in GRAPHFRAMES.items())
    spark = SparkSession.builder.master(f"local[{cores}]").config(map=dict(settings)).getOrCreate()
    prepare = {"graphx": graphx, "dataframes": dataframes, "graphframes": graphframes}[peer]
    warm_up = output.with_name("warm-up.txt")
    warm_up.write_text("".join(f"{node}\t{(node + step) % 50}\n" for node in range(50) for step in (1, 2)))
    prepare(spark, warm_up, cores)(2)
    work = prepare(spark, edges, cores)
    print("loaded", flush=True)
    began = perf_counter()
    labels = work(rounds)
    print(perf_counter() - began, flush=True)
    np.save(output, np.array(labels(), np.int64))
    spark.stop()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), Path(sys.argv[5]))
