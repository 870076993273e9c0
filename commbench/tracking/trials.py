"""The child runs: one per trial."""

import hashlib
import json
import math
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from commbench.results.records import (
    FLAG_MEANINGS,
    PHASES,
    DatasetRecord,
    RunRecord,
    TrialRecord,
)
from commbench.tracking.client import (
    FORMAT_VERSION,
    connect,
    failures_reported,
    log_values,
    markdown_text,
    prefixed,
    search,
)
from commbench.tracking.runs import PARENT_TAG, link_tags
from commbench.verdicts.run import judge

_TRIAL_TAG = "commbench.trial"
_CONTENT_TAG = "commbench.content"
_MOST_POINTS = 10_000

Points = list[tuple[int, float]]


@failures_reported()
def log_trials(record: RunRecord, folder: Path) -> None:
    """Give each trial exactly one child run, and note its id.

    A child that is whole and up to date stays. One that was cut short, or that a resumed run has
    outdated, is replaced.
    """
    client, _ = connect()
    existing = defaultdict(list)
    for child in search(PARENT_TAG, record.run_id):
        existing[child.data.tags.get(_TRIAL_TAG)].append(child)
    for outdated in existing.keys() - {None, *(trial.id for trial in record.trials)}:
        for child in existing[outdated]:  # of an algorithm that has been edited since
            client.delete_run(child.info.run_id)
    curves = defaultdict(list)
    for trial in record.trials:
        if trial.speedup is not None:
            curves[trial.curve].append(trial)
    titles = {
        trial.id: answer.titles_of(entry)
        for answer in judge(record).answers
        for entry in answer.board.entries
        for trial in entry.trials
    }
    for trial in (trial for trial in record.trials if trial.status != "skipped"):
        marks = [*trial.flags, *titles.get(trial.id, [])]
        metrics = _metrics(trial, curves[trial.curve]) if trial.status == "finished" else {}
        content = hashlib.sha256(json.dumps([metrics, trial.error, marks]).encode()).hexdigest()[:16]
        trial.mlflow_run_id = None
        for child in existing[trial.id]:
            whole = child.info.status in ("FINISHED", "FAILED") and child.data.tags[_CONTENT_TAG] == content
            if whole and trial.mlflow_run_id is None:
                trial.mlflow_run_id = child.info.run_id
            else:
                client.delete_run(child.info.run_id)
        tags = dict.fromkeys(marks, "true") | {_TRIAL_TAG: trial.id, _CONTENT_TAG: content}
        trial.mlflow_run_id = trial.mlflow_run_id or _log_trial(record, trial, metrics, tags, folder)


def _log_trial(
    record: RunRecord, trial: TrialRecord, metrics: dict[str, Points], own_tags: dict[str, str], folder: Path
) -> str:
    client, experiment = connect()
    dataset = record.datasets.get(trial.dataset)
    tags = _tags(record, trial) | own_tags
    # MLflow's Duration is the end less the start, which would be the time that logging takes.
    end = time.time_ns() // 10**6
    start = end - (math.ceil(trial.median() * 1000) if trial.repeats else 0)
    run_id = str(client.create_run(experiment, start, tags, trial.label[:250]).info.run_id)
    log_values(run_id, metrics, _params(record, trial, dataset))
    if dataset:
        client.log_inputs(run_id, [_dataset_input(dataset)])
    if trial.status == "finished":
        with tempfile.TemporaryDirectory() as scratch:
            named = Path(scratch, "communities.tsv")
            named.symlink_to((folder / str(trial.result_file)).with_suffix(".tsv").resolve())
            client.log_artifact(run_id, str(named))
    client.set_terminated(run_id, trial.status.upper(), end)
    return run_id


def _tags(record: RunRecord, trial: TrialRecord) -> dict[str, str]:
    tags = {
        PARENT_TAG: record.run_id,
        "commbench.format_version": str(FORMAT_VERSION),
        "level": "trial",
        "suite": record.suite,
        **trial.model_dump(
            include={"dataset", "algorithm", "variant", "kind", "cluster", "engine", "workers"}
        ),
        "commbench.timing_method": trial.timing_method,
        **({"single_machine": "true"} if trial.single_machine else {}),
        **({"error": trial.error} if trial.error else {}),
    }
    remarks = [f"Failed: {trial.error}"] if trial.error else []
    remarks += [f"Flagged as {flag}: {FLAG_MEANINGS[flag]}." for flag in trial.flags]
    if trial.baseline_workers not in (None, 1):
        remarks.append(f"Speedup is against {trial.baseline_workers} workers.")
    by_reason = defaultdict(list)
    for name, reason in trial.absent.items():
        by_reason[reason].append(name)
    remarks += [f"No {', '.join(names)}: {reason}" for reason, names in by_reason.items()]
    tags |= link_tags("\n\n".join(map(markdown_text, remarks))[:4000], record.links)
    return {key: str(value)[:5000] for key, value in tags.items()}


def _params(record: RunRecord, trial: TrialRecord, dataset: DatasetRecord | None) -> dict[str, Any]:
    own = {
        "dataset",
        "algorithm",
        "cluster",
        "engine",
        "workers",
        "seed",
        "hold_back",
        "replay",
        "baseline_workers",
    }
    params = trial.model_dump(include=own, exclude_none=True) | {"repeats": len(trial.repeats)}
    params |= {"sources": " ".join(trial.sources)} if trial.sources else {}
    if dataset:
        facts = dataset.model_dump(
            include={"digest", "nodes", "edges", "weighted", "louvain_reference"}, exclude_none=True
        )
        params |= prefixed("dataset", dataset.notes | (dataset.lfr or {}) | facts)
    return (
        params
        | prefixed("param", trial.params)
        | prefixed("hardware", trial.machine or record.machine)
        | prefixed("version", record.versions)
    )


def _metrics(trial: TrialRecord, curve: list[TrialRecord]) -> dict[str, Points]:
    if not (repeats := trial.repeats):
        scores = {"communities": trial.communities or 0} | trial.metrics
        return {name: [(0, float(value))] for name, value in scores.items()}
    executors = [repeat.executors for repeat in repeats if repeat.executors is not None]
    single = {
        **{f"{phase}_seconds": trial.median(phase) for phase in PHASES},
        "peak_memory_mb": max(repeat.peak_memory_bytes for repeat in repeats) / 2**20,
        **{
            name: statistics.median(getattr(repeat, name) for repeat in repeats)
            for name in ("rounds", "bytes_shuffled", "bytes_broadcast")
        },
        "executors": min(executors, default=None),
        **trial.model_dump(
            include={"communities", "edges_per_second", "speedup", "efficiency", "speedup_vs_local"}
        ),
        **trial.updates,
        **trial.metrics,
    }
    return {
        **{name: [(0, float(value))] for name, value in single.items() if value is not None},
        **{f"{phase}_seconds_by_repeat": list(enumerate(trial.times(phase), 1)) for phase in PHASES},
        **{f"{name}_by_step": _curve(values) for name, values in trial.series.items()},
        **{
            f"{name}_by_workers": [(each.workers, getattr(each, name)) for each in curve]
            for name in ("speedup", "efficiency")
            if len(curve) > 1
        },
    }


def _curve(values: list[float]) -> Points:
    """A long one is thinned, or logging it would hold up the run. `results.json` has every value."""
    points = [(step, value) for step, value in enumerate(values, 1) if math.isfinite(value)]
    return points[:: -math.ceil(len(points) / _MOST_POINTS) or 1][::-1]


def _dataset_input(dataset: DatasetRecord) -> Any:
    from mlflow.entities import Dataset, DatasetInput, InputTag

    source = {"url": dataset.source} if dataset.source.startswith("http") else {"uri": dataset.source}
    profile = json.dumps({"num_rows": dataset.edges, "nodes": dataset.nodes, "edges": dataset.edges})
    kind = "http" if "url" in source else "local"
    logged = Dataset(dataset.name[:500], dataset.digest, kind, json.dumps(source), profile=profile)
    return DatasetInput(logged, [InputTag("mlflow.data.context", "benchmark")])
