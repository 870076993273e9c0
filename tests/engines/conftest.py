import importlib
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest

from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.loading import store
from commbench.results.plan import Trial
from commbench.support import settings

HERE = Path(__file__).parent
DEADLINE = 600


@pytest.fixture(scope="module")
def probes(tmp_path_factory):
    """probes.py as an installed package with an entry point."""
    registry.algorithms()  # cached now, so that other tests never meet the plug-in
    site = tmp_path_factory.mktemp("site")
    shutil.copy(HERE / "probes.py", site)
    (info := site / "probes-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: probes\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[{registry.ENTRY_POINT_GROUP}]\nstall = probes:Stall\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        patch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
        patch.delenv("HADOOP_CONF_DIR", raising=False)
        yield importlib.import_module("probes")
    del sys.modules["probes"]


@pytest.fixture(scope="session")
def graph(as_graph):
    source = nx.relaxed_caveman_graph(20, 8, 0.15, seed=1)
    source.remove_edges_from(list(nx.selfloop_edges(source)))
    nx.set_edge_attributes(source, {(u, v): 1 + (u + v) % 3 for u, v in source.edges}, "weight")
    return as_graph(source, "weight")


@pytest.fixture(scope="session")
def same_as_local():
    """Run an algorithm on an engine, check its result against one thread's, and return what it cost."""

    def check(engine, algorithm, graph, local_graph=None):
        done = execute(algorithm, graph, engine)
        with local_engine(1) as local:
            expected = execute(algorithm, local_graph or graph, local).result
        assert 1 < len(expected) < graph.nodes
        assert done.result.digest == expected.digest
        return done

    return check


@pytest.fixture(scope="session")
def check_exchanges(graph):
    """Kept values, a broadcast and two exchanges in a row, on an engine with two blocks."""

    def check(engine, probes, size=300_000):
        with engine.trial() as usage:
            blocks = engine.load(graph).blocks
            factor = np.array(10)
            tens = engine.keep(probes.number_times, blocks, factor)
            factor += 1  # too late to matter
            greetings = engine.exchange(probes.greet_later_blocks, blocks, engine.share(size))
            found = engine.collect(probes.echo, tens, engine.exchange(probes.pass_to_first, greetings, tens))
        assert found == [(0, [(0, []), (10, [size * (size - 1) // 2])]), (10, [])]
        return usage

    return check


@pytest.fixture(scope="module")
def drivers_folders(probes):
    """What executors must do without. A Python under /usr cannot be hidden."""
    folders = HERE.parents[1], sys.prefix, sys.base_prefix, settings.home(), Path(probes.__file__).parent
    return [str(folder) for folder in folders if not Path("/usr/local").is_relative_to(folder)]


@pytest.fixture(scope="module")
def users_cluster(java, unavailable, drivers_folders, tmp_path_factory):
    """Call with spark or hadoop, for a context that gives the address and the process of such a cluster."""
    unshare = ["unshare", "--mount", *(["--map-root-user"] if os.getuid() else [])]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"], check=False).returncode:
        unavailable("needs mount namespaces")

    @contextmanager
    def running(kind):
        settings.home().mkdir(exist_ok=True)
        home = tmp_path_factory.mktemp("cluster")
        with subprocess.Popen(
            [*unshare, sys.executable, "-P", HERE / "isolated_cluster.py", kind, *drivers_folders],
            env=os.environ | {"COMMBENCH_HOME": str(home), "PYTHONPATH": ""},
            cwd=home,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            address = process.stdout.readline().strip()
            assert address, "the cluster did not start"
            yield address, psutil.Process(process.pid)

    return running


@pytest.fixture(scope="session")
def eventually():
    def wait(condition):
        deadline = time.monotonic() + DEADLINE
        while not condition():
            assert time.monotonic() < deadline, "it did not happen in time"
            time.sleep(0.2)

    return wait


@pytest.fixture(scope="session")
def all_gone():
    def gone(process):
        with suppress(psutil.NoSuchProcess):
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        return True

    return lambda processes: all(map(gone, processes))


@pytest.fixture(scope="session")
def addresses_served():
    """Where a process and its descendants listen."""

    def find(process):
        found = set()
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                found |= {each.laddr.ip for each in member.net_connections() if each.status == "LISTEN"}
        return {address.removeprefix("::ffff:") for address in found}

    return find


@pytest.fixture
def stalled_trial(java, probes, graph, eventually, tmp_path):
    """Call with a profile, for the process of a trial whose tasks are running and do not end."""
    started = []

    def start(profile):
        ours, theirs = Pipe()
        command = [sys.executable, "-P", "-m", "commbench.bench.running.trial_server", str(theirs.fileno())]
        with theirs:
            process = psutil.Popen(command, pass_fds=[theirs.fileno()], start_new_session=True)
        started.append((process, ours))
        mark = tmp_path / f"running-{len(started)}"
        trial = Trial.model_construct(algorithm="stall", params={"mark": str(mark)}, sources=[], seed=0)
        for request in (("start", (profile, 1)), ("prepare", (trial, store.save(graph)))):
            ours.send(request)
            assert ours.poll(DEADLINE)
            assert ours.recv() == ("done", None)
        ours.send(("repeat", ()))
        eventually(lambda: mark.exists() or ours.poll())
        assert mark.exists(), ours.recv()
        return process

    yield start
    for process, _ in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()
