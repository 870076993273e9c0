"""Using commbench as its users do. The recorder runs this on a release, and the tests on today's code."""

import hashlib
import io
import json
import runpy
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

COMMBENCH = [sys.executable, "-P", "-m", "commbench"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def command(line):
    """`python -m commbench LINE`, but in this process, which spares seconds of imports each time."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with patch("sys.argv", ["commbench", *shlex.split(line)]), redirect_stdout(out), redirect_stderr(err):
        try:
            runpy.run_module("commbench", run_name="__main__")
        except SystemExit as end:
            code = end.code
    return Outcome(code, out.getvalue(), err.getvalue())


def answer(line, code=0):
    outcome = command(f"{line} --json")
    assert outcome.code == code, f"commbench {line}: {outcome.err}"
    return json.loads(outcome.out)


def fingerprint(communities):
    """Equal for the same sets of ids, in any order."""
    sets = sorted(sorted(map(str, members)) for members in communities)
    return f"{len(sets)} communities, {hashlib.sha256(json.dumps(sets).encode()).hexdigest()[:12]}"


def communities_in(path):
    return [line.split("\t") for line in Path(path).read_text().splitlines()]


def key_paths(value, prefix=""):
    """The keys of a JSON value at every depth, such as `trials[].repeats[].seconds.load`."""
    if isinstance(value, list):
        return sorted({path for item in value for path in key_paths(item, f"{prefix}[]")})
    if not isinstance(value, dict):
        return []
    paths = {f"{prefix}.{key}".lstrip("."): item for key, item in value.items()}
    return sorted([*paths, *(inner for path, item in paths.items() for inner in key_paths(item, path))])


def trial_name(trial):
    """What tells a trial from the others of its suite. Its id changes with any new parameter."""
    parts = ("dataset", "variant", "cluster", "workers", "seed", "hold_back", "replay")
    return " ".join(str(trial[part]) for part in parts if trial[part] is not None)


def mlflow_client(home):
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{home / 'mlflow.db'}")


def logged(home, run_id):
    """All that MLflow holds of a run."""
    client = mlflow_client(home)
    run = client.get_run(run_id)
    return {
        "experiment": run.info.experiment_id,
        "status": run.info.status,
        "stage": run.info.lifecycle_stage,
        "tags": run.data.tags,
        "params": run.data.params,
        "metrics": {
            name: sorted([point.step, point.value] for point in client.get_metric_history(run_id, name))
            for name in run.data.metrics
        },
        "inputs": {each.dataset.name: each.dataset.digest for each in run.inputs.dataset_inputs},
        "artifacts": dict(_artifacts(client, run_id, None)),
    }


def _artifacts(client, run_id, folder):
    for each in client.list_artifacts(run_id, folder):
        yield from _artifacts(client, run_id, each.path) if each.is_dir else [(each.path, True)]


def lost(released, today, where=""):
    """What `today` lacks or has otherwise. More keys are no loss, and neither is a float's last digit."""
    if isinstance(released, dict) and isinstance(today, dict):
        return [
            loss
            for key, value in released.items()
            for loss in (lost(value, today[key], f"{where}/{key}") if key in today else [f"{where}/{key}"])
        ]
    if isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        return lost(dict(enumerate(released)), dict(enumerate(today)), where)
    close = isinstance(released, float) and isinstance(today, float) and abs(released - today) < 1e-9
    return [] if close or released == today else [f"{where}: was {released!r}, is {today!r}"]
