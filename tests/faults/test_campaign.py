"""The first seeds of `make test-faults`: a killed run, a full disk, a damaged file and a killed trial."""

import subprocess
import sys
from pathlib import Path


def test_one_more_run_mends_a_fault(unavailable):
    if subprocess.run(["unshare", "--map-root-user", "--mount", "true"]).returncode:
        unavailable("needs the right to make a user namespace")
    command = [sys.executable, "-m", "tests.faults.campaign", "--seeds", "0:4"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.stdout.endswith("4 of 4 runs recovered\n"), done.stdout + done.stderr
