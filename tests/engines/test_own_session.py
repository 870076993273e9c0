"""`detect(..., spark=spark)` in a session with Spark's default settings."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pyspark.sql import SparkSession

import commbench
from commbench.engines.spark import session
from commbench.engines.spark.guest.session import guest_engine
from commbench.errors import EngineError, InputError

pytestmark = pytest.mark.spark

FEW_ROUNDS = {"max_iterations": 2}


@pytest.fixture(scope="module")
def spark(java, probes):
    settings = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false"}
    builder = SparkSession.builder.master("local[2]").config(map=settings)
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SPARK_HOME", raising=False)
        patch.delenv("PYSPARK_PYTHON", raising=False)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        try:
            with builder.getOrCreate() as spark:
                spark.sql("SET").collect()  # Spark's first query adds settings of its own
                yield spark
        finally:
            session._stop_jvm()


@pytest.fixture(autouse=True)
def left_as_it_was(spark):
    def state():
        context = spark.sparkContext
        settings = sorted(context.getConf().getAll()), spark.sql("SET").collect(), context.pythonExec
        return settings, set(context._jsc.getPersistentRDDs().keys()), os.listdir(context._temp_dir)  # noqa: PTH208

    before = state()
    yield
    assert state() == before


@pytest.fixture(scope="module")
def edges(graph):
    """With repeats in the other direction, a loop, and ids that do not sort as their texts do."""
    u, v, weights = graph.edge_arrays()
    table = pd.DataFrame({"src": 7 * u.astype(np.int64), "dst": 7 * v.astype(np.int64), "weight": weights})
    again = table[::9].rename(columns={"src": "dst", "dst": "src"}).assign(weight=4.5)
    loop = pd.DataFrame({"src": [2**40], "dst": [2**40], "weight": [1.0]})
    return pd.concat([table, again, loop]).sample(frac=1, random_state=1)


def frame_of(spark, table):
    """In the JVM alone, as a table that is read from files is."""
    rows = ", ".join(map(str, table.itertuples(index=False, name=None)))
    return spark.sql(f"SELECT * FROM VALUES {rows}").toDF(*table.columns)


def test_a_frame_gives_the_local_communities_and_takes_them_back(spark, edges):
    frame = frame_of(spark, edges).repartition(3).cache()
    frame.count()
    found = commbench.detect(frame, "lpa", spark=spark, **FEW_ROUNDS)
    expected = commbench.detect(edges, "lpa", **FEW_ROUNDS)
    assert 1 < len(found) < found.nodes
    assert list(found) == list(expected) != list(commbench.detect(edges[["src", "dst"]], "lpa", **FEW_ROUNDS))
    table = found.to_spark(spark)
    assert table.dtypes == [("node", "bigint"), ("community", "bigint")]
    assert sorted(map(list, table.collect())) == sorted(expected.to_pandas().to_numpy().tolist())
    assert frame.is_cached and len(spark.sparkContext._jsc.getPersistentRDDs()) == 1
    frame.unpersist(blocking=True)


@pytest.mark.parametrize("last", ["12", "Zoë"], ids=["all like numbers", "one name"])
def test_text_ids_under_other_names(spark, edges, last):
    table = edges.astype({"src": str, "dst": str}).set_axis(["a.caller", "callee", "weight"], axis=1)
    table = pd.concat([table, pd.DataFrame([["0", last, 1.0]], columns=table.columns)]).assign(calls=2)
    columns = {"source_column": "a.caller", "target_column": "callee", "weight": "calls"}
    found = commbench.detect(frame_of(spark, table), "lcd-mc", sources=["70", last], workers=3, **columns)
    expected = commbench.detect(commbench.load(table, **columns), "lcd-mc", sources=["70", last])
    assert found == expected and list(found) == list(expected)
    table = found.to_spark(spark)
    assert table.dtypes == [("source", "string"), ("node", "string"), ("community", "bigint")]


@pytest.mark.parametrize(("algorithm", "more"), [("cpm", {"k": 4}), ("lcd-mc", {"sources": "all"})])
def test_any_other_source(spark, algorithm, more):
    found = commbench.detect("karate", algorithm, spark=spark, **more)
    assert list(found) == list(commbench.detect("karate", algorithm, **more))


def test_the_users_own_algorithm_may_be_edited_while_the_session_lives(spark, own_algorithm):
    with own_algorithm() as edit:
        assert len(commbench.detect("karate", "stripes", spark=spark)) == 2
        edit(3)
        assert len(commbench.detect("karate", "stripes", spark=spark)) == 3


def test_a_long_lineage_fits_the_default_stack(spark, probes):
    with guest_engine(spark.sparkContext, 1, "probes") as engine:
        ones = [engine.keep(int, 1) for _ in range(8)]
        total = ones[0]
        for _ in range(25):
            total = engine.keep(probes.add, total, *ones)
        assert engine.collect(int, total) == [201]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("(1, 2, 1), (3, NULL, 1)", r"the row \(3, None, 1.0\): an edge needs two nodes"),
        ("('a', 'b', 1), ('b', 'c', -2)", r"the row \('b', 'c', -2.0\): the weight '?-2"),
        ("(1, 2, 1) LIMIT 0", "there are no edges"),
        ("(1.5, 2, 1)", "the column src holds decimal"),
        ("(1, 2, 'heavy')", "the column weight holds string"),
    ],
)
def test_bad_rows_and_types_are_named(spark, rows, cause):
    with pytest.raises(InputError, match=cause):
        commbench.detect(spark.sql(f"SELECT * FROM VALUES {rows}").toDF("src", "dst", "weight"), "lpa")


@pytest.mark.parametrize(
    ("algorithm", "more", "cause"),
    [
        ("lpa", {}, "which of the columns x, y, z are an edge's two ends"),
        ("lpa", {"source_column": "xx", "target_column": "y"}, "unknown column 'xx'; did you mean 'x'"),
        ("lpa", {"source_column": "x", "target_column": "x"}, "named by two"),
        ("lpa", {"cluster": "yarn"}, "leave out cluster='yarn'"),
        ("lpa", {"spark": "local[2]"}, "must be a SparkSession, not a str"),
        ("leiden", {}, "runs on one machine"),
    ],
)
def test_a_wrong_request_starts_no_job(spark, algorithm, more, cause):
    jobs = spark.sparkContext.statusTracker().getJobIdsForGroup
    before = len(jobs())
    with pytest.raises(InputError, match=cause):
        commbench.detect(spark.sql("SELECT 1 x, 2 y, 3 z"), algorithm, **more)
    assert len(jobs()) == before


def test_a_python_without_the_packages_is_named_before_the_frame_is_read(spark, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    frame = spark.sql("SELECT 1 src, int(raise_error('it was read')) dst")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(EngineError) as raised:
        patch.setattr(spark.sparkContext, "pythonExec", str(tmp_path / "bin" / "python"))
        commbench.detect(frame, "lpa", spark=spark)
    raised.match(rf"{tmp_path}/bin/python on .* cannot import numba .* needs Python 3\.\d+ with numba>=")


def test_a_cluster_of_our_own_points_to_the_session(spark):
    with pytest.raises(EngineError, match="give `spark=`"):
        commbench.detect("karate", "lpa", cluster="spark-local")


def test_spark_connect_is_refused():
    """In a process of its own, as such a session would wait for its server on the way out."""
    program = """if True:
        import os, socket, commbench
        from pyspark.sql.connect.session import SparkSession
        closed = socket.socket()
        closed.bind(("127.0.0.1", 0))
        spark = SparkSession(f"sc://127.0.0.1:{closed.getsockname()[1]}")
        for graph, session in ((spark.range(3), None), ("karate", spark)):
            try:
                commbench.detect(graph, "lpa", spark=session)
            except ValueError as error:
                print(error, flush=True)
        os._exit(0)
    """
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, timeout=300)
    assert done.stdout.count("cannot run through Spark Connect") == 2, done.stderr
