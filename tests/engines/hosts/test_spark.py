"""A Spark master and two workers, each on a host that has no Python and no folder of the driver's."""

import sys

import pytest
from pyspark.sql import SparkSession

import commbench
from commbench.detection import registry
from commbench.engines.java import LIGHT_JVM, spark_home
from commbench.engines.profiles import Profile
from commbench.engines.shipping import ENVIRONMENT
from commbench.engines.spark.session import DEFAULTS
from commbench.engines.start import open_engine
from commbench.errors import EngineError

pytestmark = pytest.mark.spark

# Spark's defaults would wait for minutes for a host that has fallen silent.
IMPATIENT = {
    "spark.network.timeout": "40s",
    "spark.network.timeoutInterval": "10s",
    "spark.executor.heartbeatInterval": "5s",
    "spark.shuffle.io.connectionTimeout": "15s",
    "spark.shuffle.io.maxRetries": 0,
}


@pytest.fixture(scope="module")
def hosts(new_host, eventually):
    hosts = {name: new_host(name) for name in ("master", "one", "two")}

    def start(host, role, *arguments):
        main = f"org.apache.spark.deploy.{role}.{role.title()}"
        options = f"{LIGHT_JVM} -Dspark.worker.timeout=20"
        command = ["bash", spark_home() / "bin" / "spark-class", main, *arguments]
        own = {"SPARK_LOCAL_IP": host.address, "SPARK_LOCAL_HOSTNAME": host.address}
        host.start(role, command, SPARK_HOME=spark_home(), SPARK_DAEMON_JAVA_OPTS=options, **own)

    start(hosts["master"], "master", "--host", hosts["master"].address)
    eventually(lambda: hosts["master"].listens(7077))
    for name in ("one", "two"):
        start(
            hosts[name], "worker", "--cores", 1, "--work-dir", "/tmp/work", f"{hosts['master'].address}:7077"
        )
    return hosts


@pytest.fixture(scope="module")
def profile(hosts):
    master = f"spark://{hosts['master'].address}:7077"
    return Profile(engine="spark-standalone", master=master, memory="512m", wait=600, conf=IMPATIENT)


@pytest.fixture(scope="module")
def engine(profile, probes):
    with open_engine(profile, 2) as engine:
        yield engine


@pytest.fixture(scope="module")
def lpa():
    return registry.create("lpa", {"max_iterations": 2})


def test_hosts_that_share_nothing_give_the_local_communities(engine, probes, graph, lpa, same_as_local):
    paths = [__file__, sys.executable, probes.__file__]
    found = engine.collect(probes.host_and_sights, engine.load(graph).blocks, paths)
    assert sorted(found) == [("one", None, []), ("two", None, [])]
    usage = same_as_local(engine, lpa, graph).usage
    assert (usage.executors, usage.disturbed) == (2, False)


def test_a_session_needs_no_commbench_on_its_hosts_and_no_locality(engine, monkeypatch):
    """Tasks run wherever a core is free, in a Python that has only the four packages."""
    spark, conf = SparkSession(engine.context), engine.context._jsc.sc().conf()
    monkeypatch.setattr(engine.context, "pythonExec", f"./{ENVIRONMENT}/python")
    edges = spark.range(0, 2000, numPartitions=4).selectExpr("id % 200 src", "id % 200 + id % 7 dst")
    conf.set("spark.locality.wait", "0s")
    try:
        found = commbench.detect(edges, "lpa", spark=spark, workers=3, max_iterations=2)
    finally:
        conf.set("spark.locality.wait", DEFAULTS["spark.locality.wait"])
    assert 1 < len(found) < found.nodes
    assert list(found) == list(commbench.detect(edges.toPandas(), "lpa", max_iterations=2))


def test_a_host_that_is_cut_off_is_flagged_and_the_last_one_is_missed(
    engine, hosts, profile, graph, lpa, run_local, run_with_cut, monkeypatch
):
    done = run_with_cut(engine, lpa, graph, hosts["two"])
    assert done.result == run_local("lpa", graph, max_iterations=2)
    assert done.usage.disturbed

    monkeypatch.setattr(engine, "_profile", profile.model_copy(update={"wait": 2}))
    with pytest.raises(EngineError, match=f"{profile.master} supplied 1 of 2 executors"):
        run_with_cut(engine, lpa, graph)

    monkeypatch.setattr(engine, "_seated", engine._executors())  # as if it had started with one host
    with pytest.raises(
        EngineError, match=rf"{profile.master} lost all executors, and supplied none within 2 s"
    ):
        run_with_cut(engine, lpa, graph, hosts["one"])
