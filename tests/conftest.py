import gc
import os
import shutil
import signal
from collections import Counter
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.engines.profiles import find_profile
from commbench.engines.start import open_engine
from commbench.formats.options import ReadOptions
from commbench.graphs.graph import Graph
from commbench.loading import loader
from commbench.results.records import DatasetRecord, Repeat, RunRecord, TrialRecord
from commbench.support.settings import own_algorithms
from commbench.verdicts.scaling import compare_trials

settings.register_profile(
    "quick", max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and would pass that on to the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    """The longest files first, so that no process is left alone with one at the end."""
    lengths = Counter()
    for item in items:
        starts_servers = any(map(item.get_closest_marker, ("spark", "hadoop", "airflow")))
        lengths[item.path] += 10 if starts_servers else 1
    items.sort(key=lambda item: (-lengths[item.path], item.path))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Before Python 3.11.8, a finaliser that logs a traceback breaks the parser that explains a failure."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.enable()


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def unavailable():
    """Call with a reason when a prerequisite is missing: a skip, but a failure in CI."""
    return skip_outside_ci


@pytest.fixture(scope="session", autouse=True)
def isolated_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMMBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("COMMBENCH_OFFLINE", "1")
        patch.setenv("COMMBENCH_MIRROR", str(SHARED_DATA / "mirror"))
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        yield


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty COMMBENCH_HOME for this test alone."""
    monkeypatch.setenv("COMMBENCH_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        skip_outside_ci("needs the public graphs in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def java():
    if not shutil.which("java") and not os.environ.get("JAVA_HOME"):
        skip_outside_ci("needs Java 17 or later")


@pytest.fixture(scope="module")
def spark_engine(java):
    """Real Spark with 2 workers. A process can hold one Spark, so it lasts for one test module."""
    with open_engine(find_profile("spark-local"), 2) as engine:
        yield engine


@pytest.fixture(scope="session")
def as_graph():
    """Convert a networkx graph with sortable ids; `weight` names an edge attribute."""

    def convert(source: nx.Graph, weight=None):
        ids = sorted(source)
        index = {node: position for position, node in enumerate(ids)}
        ends = np.array([(index[u], index[v]) for u, v in source.edges()], np.int64).reshape(-1, 2)
        weights = np.array([w for *_, w in source.edges(data=weight)], float) if weight else None
        dtype = np.int64 if all(isinstance(node, int) for node in ids) else object
        return Graph.from_edges(np.array(ids, dtype), ends[:, 0], ends[:, 1], weights)

    return convert


@pytest.fixture(scope="session")
def run_local():
    """Run an algorithm on the local engine and return its result. `sources` are node indices."""

    def run(name, graph, *, workers=2, seed=0, sources=None, **params):
        sources = np.arange(graph.nodes) if sources is None else np.unique(sources)
        with local_engine(workers) as engine:
            return execute(
                registry.create(name, params), graph, engine, seed, sources.astype(np.int32)
            ).result

    return run


@pytest.fixture
def load_file(tmp_path):
    """Write a graph file, and a truth file if one is given, and load them with these options."""

    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    def load(content, name="graph.txt", truth=None, **options):
        truth_path = None if truth is None else write("truth.txt", truth)
        return loader.load(write(name, content), ReadOptions(**options), truth_path)

    return load


@pytest.fixture(scope="session")
def edges_of():
    """A graph's edges as {(smaller id, larger id): weight}."""

    def edges(graph):
        u, v, weights = graph.edge_arrays()
        pairs = zip(graph.ids[u].tolist(), graph.ids[v].tolist(), strict=True)
        return dict(zip(pairs, weights.tolist(), strict=True))

    return edges


@pytest.fixture
def trial():
    """A made-up trial with these process times; without any, a failed one."""

    def make(variant, times=(), turns=False, busy=False, **given):
        repeats = [
            Repeat(
                seconds={"startup": 0.1, "load": 0.2, "process": time, "total": time + 0.3},
                peak_memory_bytes=2**28,
                rounds=3,
                bytes_shuffled=0,
                bytes_broadcast=0,
                executors=None,
                disturbed=busy,
                turn=f"{given.get('seed', 0)}-{number}" if turns else None,
                result_digest="same",
            )
            for number, time in enumerate(times)
        ]
        usual = {"id": "id", "dataset": "graph", "algorithm": variant, "kind": "partition", "params": {}}
        usual |= {"cluster": "local", "engine": "local", "workers": 1, "single_machine": False, "seed": 0}
        usual |= {"status": "finished", "communities": 3} if times else {"status": "failed", "error": "broke"}
        return TrialRecord(variant=variant, repeats=repeats, **usual | given)

    return make


@pytest.fixture
def record():
    """A run of these trials. `graphs` gives, by name, what a graph has other than the usual."""

    def make(trials, graphs=None, **given):
        compare_trials(trials)
        usual = {"digest": "", "nodes": 1000, "edges": 5000, "weighted": False}
        datasets = {
            name: DatasetRecord(
                **usual
                | {"name": name, "source": name, "store_key": name, "has_truth": True}
                | (graphs or {}).get(name, {})
            )
            for name in (each.dataset for each in trials)
        }
        run = {"run_id": "abc", "suite": "suite", "description": "", "machine": {"cpu": "x"}, "versions": {}}
        return RunRecord(started=datetime.now(UTC), datasets=datasets, trials=trials, **run | given)

    return make


_STRIPES = """
import numpy as np

from commbench.algorithm import DistributedAlgorithm
from commbench.graphs.communities import Communities
from commbench.jit import kernel

from ._count import count


class Stripes(DistributedAlgorithm):
    name = "stripes"

    def run(self, graph, context):
        return Communities.from_labels(np.concatenate(graph.engine.collect(task, graph.blocks)))


def task(block):
    return np.array([stripe(node) for node in range(block.start, block.stop)], np.int64)


@kernel
def stripe(node):
    return node % count()
"""


@pytest.fixture(scope="session")
def own_algorithm():
    """A context with the user's algorithm `stripes`. It gives a function that sets how many it finds."""

    def edit(count):
        source = f"from commbench.jit import kernel\n\n@kernel\ndef count():\n    return {count}\n"
        (own_algorithms() / "_count.py").write_text(source)

    @contextmanager
    def present():
        own_algorithms().mkdir(parents=True)
        (own_algorithms() / "my-stripes.py").write_text(_STRIPES)
        edit(2)
        try:
            yield edit
        finally:
            shutil.rmtree(own_algorithms())

    return present
