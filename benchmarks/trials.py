"""Real trials of a suite, without the MLflow runs and the report that a benchmark does not need."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

from commbench.bench import steps
from commbench.bench.evaluation import evaluate_run
from commbench.bench.planning.planner import make_plan
from commbench.results.records import RunRecord
from commbench.results.run_folder import RunFolder
from commbench.verdicts.answers import Answer
from commbench.verdicts.run import judge

_HALF_BUSY = """
import time
while True:
    until = time.monotonic() + 0.7
    while time.monotonic() < until:
        pass
    time.sleep(0.7)
"""


def scored_trials(suite: Mapping[str, Any]) -> RunRecord:
    plan = make_plan({"louvain": False, "metrics": ["ami", "onmi_mgh"], **suite})
    run_id = steps.begin(plan, resume=False)
    for number in range(len(plan.datasets)):
        steps.fetch(run_id, number)
    for number in range(len(plan.sessions)):
        steps.run_session(run_id, number)
    record = evaluate_run(RunFolder.of(run_id))
    assert not record.failed, record.failed[0].error
    return record


def answers_among(record: RunRecord, *variants: str) -> list[Answer]:
    """As if only these had run."""
    trials = [trial for trial in record.trials if trial.variant in variants]
    return judge(record.model_copy(update={"trials": trials})).answers


@contextmanager
def scratch_home() -> Iterator[str]:
    """A benchmark has a process of its own, so the setting needs no restoring."""
    with TemporaryDirectory() as home:
        os.environ["COMMBENCH_HOME"] = home
        yield home


@contextmanager
def half_busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", _HALF_BUSY]) as process:
        try:
            yield
        finally:
            process.kill()
