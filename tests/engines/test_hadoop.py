import signal
import socket
import sys
from pathlib import Path

import pytest
from pyspark.sql import SparkSession

from commbench.detection import registry
from commbench.detection.execution import publish, warm_up
from commbench.engines.cluster_files import ByteRange
from commbench.engines.hadoop.client import Hadoop, hadoop_jvm
from commbench.engines.ingest.reading import ingest
from commbench.engines.profiles import Profile, find_profile
from commbench.engines.start import open_engine
from commbench.errors import EngineError, InputError
from commbench.formats.communities.files import write_communities, write_edges
from commbench.formats.options import ReadOptions
from commbench.support.processes import stop_family

pytestmark = pytest.mark.hadoop


@pytest.fixture(scope="module")
def cluster(users_cluster):
    with users_cluster("hadoop") as running:
        yield running


@pytest.fixture(scope="module")
def hadoop(cluster, tmp_path_factory):
    """The test's own view of the cluster."""
    with hadoop_jvm(Path(cluster[0])) as jvm:
        yield Hadoop(jvm, "test", {}, tmp_path_factory.mktemp("transit"))


@pytest.fixture(scope="module")
def edges_on_hdfs(hadoop, graph, tmp_path_factory):
    write_edges(graph, path := tmp_path_factory.mktemp("edges") / "edges.txt")
    return hadoop.put(path, "hdfs:///graphs/edges.txt")


def profile_of(engine, cluster=(None,), **keys):
    return Profile(**{"engine": engine, "hadoop_conf": cluster[0], "memory": "512m", "wait": 600} | keys)


def left_on(hadoop):
    """Unfinished applications and scratch folders."""
    states = [report.getYarnApplicationState().name() for report in hadoop.yarn.getApplications()]
    folders = hadoop._files.globStatus(hadoop.java("fs.Path")(f"{hadoop.home}/scratch/*")) or []
    return [state for state in states if state not in ("FINISHED", "FAILED", "KILLED")] + list(folders)


def test_spark_on_yarn(cluster, hadoop, edges_on_hdfs, probes, graph, same_as_local, eventually, tmp_path):
    plpac = registry.create("plpac", {"max_iterations": 1, "subsets": 2})
    with open_engine(profile_of("yarn", cluster), 2) as engine:
        paths = [__file__, sys.executable, probes.__file__]
        first, second = engine.collect(probes.whereabouts, engine.load(graph).blocks, paths)
        assert first[0] != second[0] and first[2] == second[2] == []
        done = same_as_local(engine, plpac, ingest(engine, edges_on_hdfs, ReadOptions()), graph)
        publish(done.result, engine)
    assert (done.usage.executors, done.usage.disturbed) == (2, False)
    write_communities(done.result, tmp_path / "expected.tsv")
    (published,) = hadoop._files.listStatus(hadoop.java("fs.Path")(f"{hadoop.home}/results"))
    assert hadoop._files.open(published.getPath()).readAllBytes() == (tmp_path / "expected.tsv").read_bytes()
    eventually(lambda: not left_on(hadoop))


class TestMapReduce:
    @pytest.fixture(scope="class")
    @classmethod
    def engine(cls, cluster):
        with open_engine(profile_of("mapreduce", cluster), 2) as engine:
            yield engine

    def test_two_exchanges_take_two_jobs(self, engine, probes, check_exchanges):
        before = engine.jobs.count
        usage = check_exchanges(engine, probes)
        assert engine.jobs.count - before == 2
        assert usage.rounds == 4 and 2_400_000 < usage.bytes_shuffled < 2_410_000
        assert usage.bytes_broadcast > 0 and not usage.disturbed

    def test_an_algorithm_runs_with_the_drivers_kernels(
        self, engine, probes, graph, same_as_local, monkeypatch
    ):
        lpa, before = registry.create("lpa", {"mode": "sync", "max_iterations": 1}), engine.jobs.count
        warm_up(lpa, engine)
        assert engine.jobs.count == before
        collect = engine.collect
        monkeypatch.setattr(engine, "collect", lambda *call: collect(probes.without_compiling, *call))
        same_as_local(engine, lpa, graph)

    def test_a_task_that_dies_is_run_again_and_flagged(self, engine, probes, graph, tmp_path):
        with engine.trial() as usage:
            blocks = engine.collect(probes.fail_once, engine.load(graph).blocks, str(tmp_path / "died"))
        assert [block.number for block in blocks] == [0, 1]
        assert usage.disturbed

    def test_a_mapper_reads_a_range_and_its_refusal_stops_the_reducers(self, engine, probes, edges_on_hdfs):
        (file,) = engine.list_files(edges_on_hdfs)
        scanned = engine.scan([ByteRange(file.url, 0, 1)], probes.refuse_content)
        with pytest.raises(InputError, match=r"range 0 is b'source\\ttarget\\tweight\\n'"):
            engine.collect(probes.echo, scanned, engine.exchange(dict, scanned))


def test_a_killed_trial_leaves_no_job_on_the_users_cluster(
    cluster, hadoop, stalled_trial, eventually, addresses_served
):
    trial = stalled_trial(profile_of("mapreduce", cluster))
    assert "RUNNING" in left_on(hadoop)
    assert addresses_served(cluster[1]) == {"127.0.0.1"}
    trial.suspend()  # so that it does none of the clean-up itself
    stop_family(trial.pid, 0)
    eventually(lambda: not left_on(hadoop))


def test_a_terminated_trial_leaves_no_embedded_daemon(stalled_trial, all_gone, addresses_served):
    trial = stalled_trial(profile_of("yarn"))
    family = trial.children(recursive=True)
    assert addresses_served(trial) == {"127.0.0.1"}
    trial.send_signal(signal.SIGTERM)
    assert trial.wait(300) == 1
    assert all_gone(family)


def test_an_unreachable_resource_manager_is_named(java, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        (tmp_path / "core-site.xml").write_text("<configuration/>")
        (tmp_path / "yarn-site.xml").write_text(
            "<configuration><property><name>yarn.resourcemanager.address</name>"
            f"<value>{address}</value></property></configuration>"
        )
        profile = profile_of("mapreduce", [str(tmp_path)])
        with pytest.raises(EngineError, match=f"resource manager at {address}"), open_engine(profile, 1):
            pass


def test_java_objects_that_outlive_their_jvm_go_quietly(java, tmp_path, caplog):
    with hadoop_jvm(tmp_path) as jvm:
        left = jvm.java.lang.Object()
    del left
    assert not caplog.records


def test_a_spark_session_that_has_ended_does_not_break_hadoops_client(java, tmp_path):
    with open_engine(find_profile("spark-local"), 1) as engine:
        SparkSession(engine.context)
    with hadoop_jvm(tmp_path) as jvm:
        assert list(jvm.java.util.Collections.singletonList("one")) == ["one"]  # ends on a Java exception
