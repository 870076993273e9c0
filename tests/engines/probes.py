"""Tasks and an algorithm for the engines' tests. The `probes` fixture installs this file as a plug-in."""

import os
import shutil
import socket
import sys
import time
from pathlib import Path

import numpy as np

from commbench.algorithm import DistributedAlgorithm
from commbench.errors import InputError
from commbench.graphs.communities import Communities


def echo(*values):
    return values


def add(*values):
    return sum(values)


def number_times(block, factor):
    return block.number * factor


def greet_later_blocks(block, size):
    """The first block gets no mail."""
    receivers = range(block.number + 1, len(block.bounds) - 1)
    return {receiver: np.arange(size) + block.number for receiver in receivers}


def pass_to_first(inbox, own):
    return {0: (own, [int(message.sum()) for message in inbox])}


def refuse(block):
    if block.number == 1:
        raise InputError("too many cliques")
    return {}


def divide_by_zero(block):
    return 1 / 0


def whereabouts(block, paths):
    """The executor's process, its Python, and which of the paths it can see."""
    executor = int(Path(f"/proc/{os.getppid()}/stat").read_text().rpartition(")")[2].split()[1])
    return executor, sys.executable, [path for path in paths if Path(path).exists()]


def host_and_sights(block, paths):
    """The host's name, its own Python, and which of the paths it can see."""
    return socket.gethostname(), shutil.which("python3"), [path for path in paths if Path(path).exists()]


def mapped_replicas(_):
    return [line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "-whole" in line]


def kill_executor_once(block, mark):
    if block.number == 1 and not Path(mark).exists():
        Path(mark).touch()
        os.kill(whereabouts(block, [])[0], 9)
        os._exit(1)


def fail_once(block, mark):
    if block.number == 1 and not Path(mark).exists():
        Path(mark).touch()
        os._exit(1)
    return block


def refuse_content(number, content):
    raise InputError(f"range {number} is {content!r}")


def without_compiling(task, *args):
    from numba.core import event

    with event.install_recorder("numba:compile") as recorder:
        value = task(*args)
    assert not recorder.buffer, "a kernel was compiled"
    return value


def _stall(block, mark):
    if block.bounds[-1] > 100:  # not while warming up
        Path(mark).touch()
        time.sleep(900)


class Stall(DistributedAlgorithm):
    """Says that it runs, and then does not end."""

    name = "stall"
    mark: str

    def run(self, graph, context):
        graph.engine.collect(_stall, graph.blocks, self.mark)
        return Communities.from_labels(np.zeros(graph.nodes, np.int32))
