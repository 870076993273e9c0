"""The tutorial's commands, as a reader would paste them, and what its text says of their results."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from commbench.results.records import finished_runs, read_run
from commbench.verdicts.run import judge

PAGE = Path(__file__).parents[1] / "docs" / "tutorial.md"


@pytest.mark.spark
def test_the_tutorial(java, shared_data, home, tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = []
    for block in re.findall(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL):
        done = subprocess.run(
            ["bash", "-ec", block], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        printed.append(done.stdout)

    first, resolution, workers, own = sorted(map(read_run, finished_runs()), key=lambda run: run.started)
    assert "The graph has community structure" in printed[0]
    assert "commbench detect football --algorithm" in printed[0]
    assert judge(first).as_json()["answers"][0]["metric"] == "ami"
    assert pd.read_csv(tmp_path / "teams.csv")["node"].nunique() == 115
    best = [answer["best"] for answer in judge(resolution).as_json()["answers"]]
    assert best == ["pleiden(resolution=1)", "pleiden(resolution=10)"]
    assert len(workers.trials) == 4
    assert len({trial.repeats[0].result_digest for trial in workers.trials}) == 1
    assert judge(own).as_json()["answers"][0]["scores"]["fluid"]["mean"] > 0.6
