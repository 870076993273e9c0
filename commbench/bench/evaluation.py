"""Scoring a run's trials, once all timing is over."""

from pathlib import Path

from commbench import metrics
from commbench.bench.diagnosis import diagnose
from commbench.bench.fetching import restore, widest_session
from commbench.bench.machine import common_machine
from commbench.detection.reference import louvain_reference, plouvain_reference
from commbench.engines.profiles import Profile
from commbench.errors import CommbenchError, cause_of
from commbench.formats.communities.files import write_communities
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.loading import store
from commbench.metrics.chance import chance_level
from commbench.metrics.scoring import default_names
from commbench.results.plan import Plan, record_of
from commbench.results.records import Configuration, DatasetRecord, Flag, RunRecord, TrialRecord
from commbench.results.result_file import read_result
from commbench.results.run_folder import RunFolder
from commbench.support import settings
from commbench.verdicts.boards import grouped
from commbench.verdicts.degeneracy import degeneracy
from commbench.verdicts.ranking_score import RankingScore, ranking_score
from commbench.verdicts.scaling import compare_trials


def evaluate_run(folder: RunFolder) -> RunRecord:
    manifest = folder.manifest()
    plan = manifest.plan
    fetched = (folder.dataset(dataset.name) for dataset in plan.datasets)
    record = RunRecord(
        run_id=folder.run_id,
        lower_is_better=bool(plan.rank_by and not metrics.describe(plan.rank_by).higher_is_better),
        datasets={dataset.name: dataset for dataset in fetched if isinstance(dataset, DatasetRecord)},
        trials=[_outcome(folder, trial) for trial in (*plan.trials, *plan.imported)],
        **plan.model_dump(include={"suite", "description", "metrics", "rank_by"}),
        **manifest.model_dump(include={"started", "machine", "versions", "links"}),
    )
    record.machine = common_machine(trial.machine for trial in record.trials) or record.machine
    finished = (trial for trial in record.trials if trial.status == "finished")
    for name, trials in grouped(finished, lambda trial: trial.dataset).items():
        scorer = _Scorer(folder.path, plan, record.datasets[name])
        try:
            for twins in grouped(trials, lambda trial: trial.result_file).values():
                scorer.score(twins)
            for rivals in grouped(trials, lambda trial: tuple(trial.sources)).values():
                scorer.add_chance_levels(rivals, ranking_score(record, record.datasets[name], rivals))
            if plan.diagnose:
                record.datasets[name].diagnosis = diagnose(scorer.graph, trials, folder.path)
        finally:
            if not scorer.graph_is_unchanged():
                raise CommbenchError(f"the stored {name} was damaged while in use; run the suite again")
    compare_trials(record.trials)
    return record


def _outcome(folder: RunFolder, trial: Configuration) -> TrialRecord:
    """The trial's record, unless it is missing or from a graph that has changed since."""
    dataset, record = folder.dataset(trial.dataset), folder.trial(trial.id)
    if isinstance(dataset, str):
        return record_of(trial, status="failed", error=dataset)
    if record is None or record.store_key not in (None, dataset.store_key):
        return record_of(trial, status="failed", error="its step was stopped first, or its record is damaged")
    return record


class _Scorer:
    """For the trials of one graph."""

    def __init__(self, folder: Path, plan: Plan, dataset: DatasetRecord) -> None:
        self._folder, self._plan = folder, plan
        restore(plan, dataset)
        self.graph, self.graph_is_unchanged = store.open_watched(dataset.store_key)
        self._louvain = _louvain_reference(plan, dataset.name, self.graph)
        if self._louvain is not None:
            dataset.louvain_reference = "plouvain" if plan.louvain == "plouvain" else "louvain"

    def score(self, twins: list[TrialRecord]) -> None:
        """Trials with the same result."""
        graph, plan, path = self.graph, self._plan, self._folder / str(twins[0].result_file)
        try:
            result = read_result(path).of(graph)
            write_communities(result, path.with_suffix(".tsv"))
            names = plan.metrics or default_names(result, graph.truth is not None, self._louvain is not None)
            names = list(dict.fromkeys([*names, *filter(None, [plan.rank_by])]))
            scores = metrics.score(graph, result, truth=graph.truth, louvain=self._louvain, names=names)
            flags: list[Flag] = ["degenerate"] if degeneracy(result, graph.degrees) else []
        except Exception as error:  # a plug-in's malformed result must not cost the others their scores
            for trial in twins:
                trial.status, trial.error = "failed", f"its result could not be scored: {cause_of(error)}"
        else:
            for trial in twins:
                trial.metrics, trial.absent, trial.flags = scores.values, scores.absent, trial.flags + flags
                trial.edges_per_second = graph.edges / trial.median() if trial.repeats else None

    def add_chance_levels(self, rivals: list[TrialRecord], ranked_by: RankingScore) -> None:
        """From each variant's first result, since seeds hardly change what shuffled labels give."""
        name = ranked_by.name
        if not name or ranked_by.lower_is_better or not metrics.describe(name).needs_reference:
            return
        reference = self._louvain if name.startswith("louvain_") else self.graph.truth
        sound = (trial for trial in rivals if name in trial.metrics and "degenerate" not in trial.flags)
        for own in grouped(sound, lambda trial: trial.variant).values():
            assert reference is not None
            level = chance_level(
                self.graph, read_result(self._folder / str(own[0].result_file)), reference, name
            )
            for trial in own:
                trial.chance = level


def _louvain_reference(plan: Plan, dataset: str, graph: NodeTable) -> Communities | None:
    if plan.louvain != "plouvain":
        return louvain_reference(graph) if plan.louvain else None
    if isinstance(graph, Graph):
        return plouvain_reference(graph, Profile(engine="local"), settings.usable_cores())
    widest = widest_session(dataset, plan.sessions)
    return plouvain_reference(graph, widest.profile, widest.workers)
