"""Runs of a small suite, each with one fault. One more run must then give what a clean run gives."""

import argparse
import hashlib
import json
import os
import random
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from .faults import CUT, TIMED, cut_download
from .rig import rig as new_rig
from .rig import wait_for

_LONGEST_RUN = 400
_INSIDE = "COMMBENCH_FAULTS_UNSHARED"
_ANYWHERE = ["kill the run", "fill the disk", "damage a file", "kill a trial", CUT, "stop MLflow"]


class Clean(NamedTuple):
    outcome: list
    """For each trial, its scores and a hash of its communities."""
    spans: dict
    """By fault, for how many seconds it had something to hit."""


def case_of(seed):
    """Of 20 seeds, 17 run on threads alone, two on Spark too, and one on a standalone cluster too."""
    if seed % 20 == 19:
        return "kill an executor", "spark-standalone"
    return _ANYWHERE[(seed - seed // 20) % len(_ANYWHERE)], "spark-local" if seed % 20 in (8, 13) else "local"


def trials_of(rig, name):
    """Each with the file of its communities."""
    output = json.loads((rig.folder / f"{name}.json").read_text())
    folder = rig.home / "runs" / output["run_id"]
    return [(trial, (folder / trial["result_file"]).with_suffix(".tsv")) for trial in output["trials"]]


def outcome_of(rig, name):
    return [
        [trial["metrics"], hashlib.sha256(file.read_bytes()).hexdigest()]
        for trial, file in trials_of(rig, name)
    ]


def clean_run(rig, cluster):
    rig.reset(cluster, served=False)
    run, seen = rig.start_run("clean"), {name: [] for name in TIMED}
    while run.wait() is None:
        for name, fault in TIMED.items():
            seen[name] += [time.monotonic()] * bool(fault.targets(rig, run))
        time.sleep(0.3)
    assert run.wait() == 0, (rig.folder / "clean.log").read_text()
    return Clean(outcome_of(rig, "clean"), {name: at[-1] - at[0] for name, at in seen.items() if at})


def faulty_run(rig, name, cluster, clean, draw):
    """What struck, and the exit code. If the run outpaces the moment, it starts over with an earlier one."""
    span = clean.spans.get(name)
    for _ in range(8):
        rig.reset(cluster, served=name == "stop MLflow")
        struck = cut_download(rig, draw) if name == CUT else None
        run = rig.start_run("faulty")
        if name != CUT:
            span = draw.uniform(0, span)
            struck = _strike(rig, run, TIMED[name], span, draw)
        code = run.wait(_LONGEST_RUN)
        assert not any(rig.files.cuts.values()), "a download that was to be cut was never asked for"
        if struck:
            return struck, code
    raise AssertionError("the fault found nothing to hit")


def _strike(rig, run, fault, delay, draw):
    def has_target_or_ended():
        return run.wait() is not None or fault.targets(rig, run)

    wait_for(has_target_or_ended, _LONGEST_RUN)
    wait_for(lambda: run.wait() is not None, delay)
    targets = wait_for(has_target_or_ended, _LONGEST_RUN)
    with suppress(psutil.NoSuchProcess, FileNotFoundError, ProcessLookupError):
        if run.wait() is None:
            return f"{fault.strike(rig, targets, draw)} at {delay:.2f} s"
    return None


def check_mlflow(rig, suite_runs):
    from mlflow import MlflowClient

    uri = rig.tracking_uri
    if uri.startswith("sqlite"):  # MLflow keeps its connection to a path, whose file is another by now
        copy = rig.folder / f"{rig.experiment}.db"
        copy.write_bytes((rig.home / "mlflow.db").read_bytes())
        uri = f"sqlite:///{copy}"
    client = MlflowClient(uri)
    runs = client.search_runs([client.get_experiment_by_name(rig.experiment).experiment_id])
    assert {run.info.status for run in runs} == {"FINISHED"}, Counter(run.info.status for run in runs)
    parents = [run.info.run_id for run in runs if run.data.tags["level"] == "suite"]
    assert len(parents) == suite_runs, f"{len(parents)} runs of the suite in MLflow, not {suite_runs}"
    scores = {trial["id"]: trial["metrics"] for trial, _ in trials_of(rig, "again")}
    children = [run for run in runs if run.info.run_id not in parents]
    logged = sorted(
        (run.data.tags["mlflow.parentRunId"], run.data.tags["commbench.trial"]) for run in children
    )
    assert logged == sorted((parent, trial) for parent in parents for trial in scores), "doubled or lost"
    for run in children:
        assert scores[run.data.tags["commbench.trial"]].items() <= run.data.metrics.items(), (
            "MLflow has other scores"
        )


def try_seed(rig, seed, clean):
    name, cluster = case_of(seed)
    row = {"seed": seed, "fault": name, "cluster": cluster, "problem": None}
    try:
        row["struck"], row["exit_code"] = faulty_run(rig, name, cluster, clean, random.Random(seed))
        # A run that got to its end in spite of the fault is not resumed: the next is a run of its own.
        finished = [state for state in rig.home.glob("runs/*/state") if state.read_bytes() == b"finished"]
        if name == "stop MLflow":
            rig.mlflow.start()
        assert rig.start_run("again").wait(_LONGEST_RUN) == 0, "the next run failed"
        assert outcome_of(rig, "again") == clean.outcome, "other communities or scores"
        assert wait_for(lambda: not rig.processes(), 60), [each.cmdline() for each in rig.processes()]
        check_mlflow(rig, 1 + len(finished))
        assert "Traceback" not in (rig.folder / "faulty.log").read_text(), "it printed a traceback"
    except AssertionError as error:
        row["problem"] = str(error)
        for log in (rig.folder / "faulty.log", rig.folder / "again.log"):
            print(f"--- {log.name}\n{log.read_text()[-3000:] if log.exists() else ''}", file=sys.stderr)
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="0:100", help="FIRST:END, without END")
    parser.add_argument(
        "--log", type=Path, default=os.devnull, help="to resume from: passed seeds are skipped"
    )
    args = parser.parse_args()
    if not os.environ.get(_INSIDE):  # so that it can mount a small disk, and fill that
        command = ["unshare", "--map-root-user", "--mount", *sys.orig_argv]
        os.execvpe(command[0], command, os.environ | {_INSIDE: "1"})
    os.environ |= {
        "no_proxy": "127.0.0.1",
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_LOGGING_LEVEL": "ERROR",
    }
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    earlier = [json.loads(line) for line in args.log.read_text().splitlines()] if args.log.exists() else []
    cleans = {row["cluster"]: Clean(*row["clean"]) for row in earlier if "clean" in row}
    passed = {row["seed"] for row in earlier if "seed" in row and not row["problem"]}
    seeds = range(*map(int, args.seeds.split(":")))
    with new_rig() as rig, args.log.open("a", buffering=1) as log:
        for seed in (seed for seed in seeds if seed not in passed):
            if (cluster := case_of(seed)[1]) not in cleans:
                cleans[cluster] = clean_run(rig, cluster)
                print(json.dumps({"cluster": cluster, "clean": cleans[cluster]}), file=log)
            began = time.monotonic()
            row = try_seed(rig, seed, cleans[cluster]) | {"seconds": round(time.monotonic() - began, 1)}
            print(json.dumps(row), flush=True)
            print(json.dumps(row), file=log)
            if not row["problem"]:
                passed.add(seed)
    print(f"{len(passed.intersection(seeds))} of {len(seeds)} runs recovered")
    return not passed.issuperset(seeds)


if __name__ == "__main__":
    sys.exit(main())
