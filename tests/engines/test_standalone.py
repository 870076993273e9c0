import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from commbench.algorithm import DistributedAlgorithm
from commbench.detection import registry
from commbench.engines.profiles import Profile
from commbench.engines.start import open_engine
from commbench.errors import EngineError

pytestmark = pytest.mark.spark


def standalone(**keys):
    return Profile(**{"engine": "spark-standalone", "memory": "512m", "wait": 600} | keys)


@pytest.fixture(scope="module")
def cluster(users_cluster):
    with users_cluster("spark") as running:
        yield running


def executors_of(daemons):
    found = []
    for process in daemons.children(recursive=True):
        with suppress(psutil.Error):
            found += [process] if any("ExecutorBackend" in part for part in process.cmdline()) else []
    return found


class TestOnExecutorsWithoutCommbench:
    @pytest.fixture(scope="class")
    @classmethod
    def engine(cls, cluster, own_algorithm):
        own_collector = {"spark.executor.extraJavaOptions": "-XX:+UseG1GC"}
        with own_algorithm(), open_engine(standalone(master=cluster[0], conf=own_collector), 2) as engine:
            yield engine

    def test_each_block_has_its_own_and_sees_nothing_of_the_driver(self, engine, probes, graph):
        paths = [__file__, sys.executable, probes.__file__]
        first, second = engine.collect(probes.whereabouts, engine.load(graph).blocks, paths)
        assert first[0] != second[0]
        assert "commbench-environment" in first[1]
        assert first[2] == second[2] == []

    def test_the_users_own_algorithm_travels(self, engine, graph, same_as_local):
        same_as_local(engine, registry.create("stripes"), graph)

    def test_a_killed_executor_changes_nothing_but_is_flagged(
        self, engine, probes, graph, same_as_local, tmp_path
    ):
        plpac = registry.create("plpac", {"max_iterations": 2, "subsets": 2})

        class Sabotaged(DistributedAlgorithm):
            """Kills an executor once it holds the block and the similarities."""

            def run(self, graph, context):
                record = context.record

                def record_and_kill(name, value):
                    record(name, value)
                    if graph.engine is engine:
                        engine.collect(probes.kill_executor_once, graph.blocks, str(tmp_path / "killed"))

                context.record = record_and_kill
                return plpac.run(graph, context)

        assert same_as_local(engine, Sabotaged(), graph).usage.disturbed
        usage = same_as_local(engine, plpac, graph).usage
        assert (usage.disturbed, usage.executors) == (False, 2)
        assert min(usage.rounds, usage.bytes_shuffled, usage.bytes_broadcast) > 0
        first, second = engine.collect(probes.whereabouts, engine.load(graph).blocks, [])
        assert first[0] != second[0], "the replacement executor got no block"


def test_executors_that_cannot_be_had(cluster):
    profile = standalone(master=cluster[0], cores=3, wait=1, python="python3")
    with pytest.raises(EngineError, match=f"{cluster[0]} supplied 0 of 2 executors"), open_engine(profile, 2):
        pass


def test_an_unreachable_master_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        master = f"spark://127.0.0.1:{closed.getsockname()[1]}"
        with (
            pytest.raises(EngineError, match=f"{master} cannot be reached"),
            open_engine(standalone(master=master), 1),
        ):
            pass


def test_a_port_that_is_no_master_is_named(java):
    def hang_up():
        with suppress(OSError):
            while True:
                server.accept()[0].close()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=hang_up, daemon=True).start()
        profile = standalone(master=f"spark://127.0.0.1:{server.getsockname()[1]}", python="python3")
        with (
            pytest.raises(EngineError, match=f"no Spark master .* at {profile.master}"),
            open_engine(profile, 1),
        ):
            pass


def test_a_terminated_trial_leaves_the_users_cluster(cluster, stalled_trial, eventually, all_gone):
    trial = stalled_trial(standalone(master=cluster[0]))
    own, executors = trial.children(recursive=True), executors_of(cluster[1])
    assert executors
    trial.send_signal(signal.SIGTERM)
    assert trial.wait(300) == 1
    assert all_gone(own)
    eventually(lambda: not executors_of(cluster[1]))


def test_a_killed_trial_leaves_no_embedded_daemon(stalled_trial, eventually, all_gone, addresses_served):
    trial = stalled_trial(standalone())
    family, folder = trial.children(recursive=True), Path(executors_of(trial)[0].cwd()).parents[2]
    assert addresses_served(trial) == {"127.0.0.1"}
    trial.kill()
    eventually(lambda: all_gone(family) and not folder.exists())
