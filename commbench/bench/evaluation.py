"""Scoring a run's trials, once all timing is over."""

from collections import defaultdict
from pathlib import Path

from commbench import metrics
from commbench.bench.running.runner import record_of
from commbench.detection.reference import louvain_reference
from commbench.errors import cause_of
from commbench.formats.communities.files import write_communities
from commbench.loading import store
from commbench.results.plan import Plan, Trial
from commbench.results.records import DatasetRecord, RunRecord, TrialRecord
from commbench.results.result_file import read_result
from commbench.results.run_folder import RunFolder
from commbench.verdicts.scaling import compare_trials


def evaluate_run(folder: RunFolder) -> RunRecord:
    manifest = folder.manifest()
    plan = manifest.plan
    trials = [_outcome(folder, trial) for trial in plan.trials]
    fetched = (folder.dataset(dataset.name) for dataset in plan.datasets)
    datasets = {dataset.name: dataset for dataset in fetched if isinstance(dataset, DatasetRecord)}
    by_dataset = defaultdict(list)
    for trial in trials:
        if trial.status == "finished":
            by_dataset[trial.dataset].append(trial)
    for name, finished in by_dataset.items():
        _score_trials(folder.path, plan, datasets[name], finished)
    compare_trials(trials)
    return RunRecord(
        run_id=folder.run_id,
        suite=plan.suite,
        description=plan.description,
        datasets=datasets,
        trials=trials,
        **manifest.model_dump(include={"started", "machine", "versions", "links"}),
    )


def _outcome(folder: RunFolder, trial: Trial) -> TrialRecord:
    """The trial's record, unless it is missing or from a graph that has changed since."""
    dataset, record = folder.dataset(trial.dataset), folder.trial(trial.id)
    if isinstance(dataset, str):
        return record_of(trial, status="failed", error=dataset)
    if record is None or record.store_key not in (None, dataset.store_key):
        return record_of(trial, status="failed", error="it did not run: its step was stopped first")
    return record


def _score_trials(folder: Path, plan: Plan, dataset: DatasetRecord, trials: list[TrialRecord]) -> None:
    graph = store.open_graph(dataset.store_key)
    louvain = louvain_reference(graph) if plan.louvain else None
    by_result = defaultdict(list)
    for trial in trials:
        by_result[folder / str(trial.result_file)].append(trial)
        trial.edges_per_second = dataset.edges / trial.median()
    for path, twins in by_result.items():
        try:
            result = read_result(path).of(graph)
            write_communities(result, path.with_suffix(".tsv"))
            scores = metrics.score(graph, result, truth=graph.truth, louvain=louvain, names=plan.metrics)
        except Exception as error:  # a plug-in's malformed result must not cost the others their scores
            for trial in twins:
                trial.status, trial.error = "failed", f"its result could not be scored: {cause_of(error)}"
        else:
            for trial in twins:
                trial.metrics, trial.absent = scores.values, scores.absent
