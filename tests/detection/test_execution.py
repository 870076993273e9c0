import json
import subprocess
import sys
import time

import pytest

import commbench
from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.graphs.communities import Communities

# Each algorithm gets a fork of a process that has loaded no kernel yet.
LATE_KERNELS = """
import json
import multiprocessing

import numpy as np
from numba.core.event import install_recorder

import commbench
from commbench.detection import registry
from commbench.algorithm import DistributedAlgorithm
from commbench.engines.local import local_engine
from commbench.detection.execution import execute, warm_up


def loads_kernels(name):
    algorithm = registry.create(name)
    graphs = [commbench.load(source) for source in SOURCES]
    with local_engine(2) as engine:
        with install_recorder("numba:compiler_lock") as warming:
            warm_up(algorithm, engine)
        with install_recorder("numba:compiler_lock") as timed:
            for graph in graphs:
                execute(algorithm, graph, engine, 7, np.arange(0, graph.nodes, 5, dtype=np.int32))
    return {"warming": bool(warming.buffer), "timed": bool(timed.buffer)}


SOURCES = ["karate", "lesmis", "lfr:n=3000,mu=0.5,on=300"]
names = [name for name, each in registry.algorithms().items() if issubclass(each, DistributedAlgorithm)]
with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
    print(json.dumps(dict(zip(names, pool.map(loads_kernels, names, 1)))))
"""


def test_no_kernel_is_compiled_or_loaded_after_the_warm_up():
    done = subprocess.run([sys.executable, "-P", "-c", LATE_KERNELS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    by_name = json.loads(done.stdout)
    assert "plpac" in by_name
    assert by_name == {name: {"warming": True, "timed": False} for name in by_name}


def test_a_librarys_conversion_counts_as_load():
    class Library(SingleMachineAlgorithm):
        name = "library"

        def run(self, graph, context):
            with context.loading():
                time.sleep(0.5)
            return Communities.from_sets(graph.nodes, [])

    with local_engine(1) as engine:
        done = execute(Library(), commbench.load("karate"), engine)
    assert 0 < done.process_seconds < 0.5 <= done.load_seconds


@pytest.mark.parametrize("name", ["louvain", "leiden", "infomap", "fastgreedy", "cdlib:walktrap"])
def test_every_library_declares_its_conversion(name):
    context = Context()
    registry.create(name).run(commbench.load("karate"), context)
    assert context.load_seconds > 0
