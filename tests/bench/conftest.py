import os
import subprocess
import sys

import pytest

PLUG_IN = '''
import os
import time
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from commbench.algorithm import DistributedAlgorithm
from commbench.graphs.communities import Communities


def parity(block, fault, gate):
    if block.bounds[-1] == 34 and not Path(gate).is_file():  # on karate, so not while warming up
        if fault == "raise":
            raise ZeroDivisionError("on purpose")
        if fault == "crash":
            os._exit(3)
        if fault == "hang":
            Path(gate + ".hanging").touch()
            time.sleep(600)
    return np.arange(block.start, block.stop) % 2


class Parity(DistributedAlgorithm):
    """Even nodes against odd ones."""

    name = "parity"

    fault: Literal["none", "raise", "crash", "hang"] = Field("none", description="how to fail")
    gate: str = Field("gate", description="no fault once this file exists")

    def run(self, graph, context):
        labels = graph.engine.collect(parity, graph.blocks, self.fault, self.gate)
        return Communities.from_labels(np.concatenate(labels))
'''


@pytest.fixture
def commbench_with_plug_in(tmp_path, home):
    """Start the command line in `tmp_path`, with another package that adds the algorithm `parity`."""
    metadata = tmp_path / "site" / "other_package-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: other-package\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[commbench.algorithms]\nparity = other_package:Parity\n")
    (tmp_path / "site" / "other_package.py").write_text(PLUG_IN)
    started = []

    def start(*arguments):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "commbench", *arguments, "--json"],
                cwd=tmp_path,
                env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
