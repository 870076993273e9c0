"""Turning a suite into a plan. Every mistake that needs no graph is found here, before any work."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from commbench import metrics
from commbench.algorithm import SingleMachineAlgorithm
from commbench.bench.planning.dataset_planner import DatasetPlanner
from commbench.bench.planning.grid import cluster_axes, labelled, most_trials, points
from commbench.bench.planning.suite import (
    WORKERS_PLACEHOLDER,
    AlgorithmEntry,
    ClusterEntry,
    DatasetEntry,
    Experiment,
    Grid,
    Suite,
    find_suite,
)
from commbench.detection import registry
from commbench.engines.profiles import Profile, find_profile
from commbench.errors import InputError, LimitError
from commbench.graphs.sources import are_drawn, check_sources
from commbench.incremental.protocol import Incremental
from commbench.loading.remote import is_remote
from commbench.results.plan import DatasetPlan, Imported, Plan, Session, Trial, short_hash
from commbench.support.secrets import shareable
from commbench.support.yaml_file import YamlFile, parse_value

MAX_TRIALS = 20_000

# What a trial's id is a hash of. A longer list would cut every nightly history short.
_IDENTITY = {
    *("id", "dataset", "algorithm", "kind", "variant", "params", "cluster", "engine", "workers"),
    *("single_machine", "seed", "sources", "hold_back", "replay"),
}

Location = tuple[int | str, ...]


def make_plan(suite: str | Path | Mapping[str, Any], *, full: bool = False) -> Plan:
    """Plan a suite given by name, by path or as a mapping; `full` applies its `full` keys."""
    if isinstance(suite, Mapping):
        parsed = Suite.parse(dict(suite), "suite")
        return _Planner(parsed, Path.cwd(), lambda _, cause: InputError(cause)).plan("custom", full)
    file = YamlFile(find_suite(suite))
    return _Planner(file.validate(Suite), file.path.parent, file.error).plan(file.path.stem, full)


class _Cluster(NamedTuple):
    label: str
    profile: Profile
    workers: int


_ONE_MACHINE = _Cluster("local", Profile(engine="local"), 1)


class _Planner:
    def __init__(self, suite: Suite, folder: Path, error: Callable[[Location, str], InputError]) -> None:
        self._suite, self._error = suite, error
        self._datasets = DatasetPlanner(folder)
        self._sessions: dict[tuple[str, int], Session] = {}
        self._profiles: dict[str, Profile] = {}
        self._planned: set[str] = set()
        self._imported: dict[str, Imported] = {}

    def plan(self, default_name: str, full: bool) -> Plan:
        suite = self._suite
        if suite.metrics:
            with self._at("metrics"):
                metrics.check_names(suite.metrics)
        if suite.rank_by:
            with self._at("rank_by"):
                _check_rank_by(suite)
        grids = list(self._grids(full))
        size = sum(most_trials(grid) for grid, _ in grids)
        if size > MAX_TRIALS:
            raise LimitError(
                str(self._error((), f"the grid has {size:,} trials; the limit is {MAX_TRIALS:,}"))
            )
        for grid, origins in grids:
            self._add_grid(grid, origins)
        plan = Plan(
            suite=suite.name or default_name,
            datasets=list(self._datasets.planned.values()),
            sessions=list(self._sessions.values()),
            imported=list(self._imported.values()),
            **suite.model_dump(
                include={"description", "metrics", "louvain", "rank_by", "budget", "diagnose"}
            ),
        )
        taken = {(trial.dataset, trial.variant) for trial in plan.trials}
        for clash in (each for each in plan.imported if (each.dataset, each.variant) in taken):
            raise self._error((), f"with: {clash.variant} runs here too; give the result another name")
        return plan

    def _grids(self, full: bool) -> Iterator[tuple[Grid, dict[str, Location]]]:
        """Each experiment with the keys it inherits, and where in the file each key was set."""

        def layers(level: Experiment, at: Location) -> list[tuple[Grid, Location]]:
            return [(level, at), (level.full, (*at, "full"))] if full and level.full else [(level, at)]

        experiments = [layers(each, ("experiments", n)) for n, each in enumerate(self._suite.experiments)]
        for own in experiments or [[]]:
            values: dict[str, Any] = {}
            origins: dict[str, Location] = dict.fromkeys(Grid.model_fields, ())
            for layer, at in layers(self._suite, ()) + own:
                for key in layer.model_fields_set & Grid.model_fields.keys():
                    values[key], origins[key] = getattr(layer, key), (*at, key)
            for key in ("datasets", "algorithms"):
                if key not in values:
                    raise self._error(own[0][1] if own else (), f"{key}: this key is required")
            yield Grid().model_copy(update=values), origins

    def _add_grid(self, grid: Grid, origins: dict[str, Location]) -> None:
        datasets: list[tuple[DatasetPlan, DatasetEntry]] = []
        clusters: list[_Cluster] = []
        for position, dataset in enumerate(grid.datasets):
            with self._at(*origins["datasets"], position):
                for plan in self._datasets.plans_of(dataset):
                    datasets.append((plan, dataset))
                    self._imported |= {each.id: each for each in self._datasets.imported_of(dataset, plan)}
        for position, cluster in enumerate(grid.clusters):
            with self._at(*origins["clusters"], position):
                clusters += map(self._told_apart, _clusters(cluster, grid.workers))
        with self._at(*origins["sources"]):
            check_sources(grid.sources)
        for (plan, dataset), (position, algorithm) in itertools.product(datasets, enumerate(grid.algorithms)):
            with self._at(*origins["algorithms"], position):
                self._add_trials(grid, plan, dataset, algorithm, clusters)

    def _told_apart(self, cluster: _Cluster) -> _Cluster:
        """Numbered, if it differs from another only in what labels hide."""
        label, number = cluster.label, 1
        while self._profiles.setdefault(label, cluster.profile) != cluster.profile:
            number += 1
            label = f"{cluster.label} #{number}"
        return cluster._replace(label=label)

    def _add_trials(
        self,
        grid: Grid,
        plan: DatasetPlan,
        dataset: DatasetEntry,
        entry: AlgorithmEntry,
        clusters: list[_Cluster],
    ) -> None:
        algorithm, code = registry.find(entry.name), registry.code_digest(entry.name)
        single = issubclass(algorithm, SingleMachineAlgorithm)
        if entry.sources and algorithm.kind != "local":
            raise InputError(f"{entry.name} finds all communities and takes no sources")
        sources = (entry.sources or grid.sources) if algorithm.kind == "local" else []
        if entry.sources:
            check_sources(entry.sources)
        if is_remote(plan.source) and (single or not all(each.profile.needs_java for each in clusters)):
            raise InputError(f"{plan.source} is read by a cluster, but {entry.name} would run without one")
        dynamic = issubclass(algorithm, Incremental)
        replay = dataset.replay if dynamic else None
        held_back: list[Any] = dataset.hold_back if dynamic and dataset.hold_back else [None]
        uses_seed = algorithm.uses_seed or are_drawn(sources)
        seeds = grid.seeds if uses_seed else grid.seeds[:1]
        axes = points(entry.params), held_back, [_ONE_MACHINE] if single else clusters, seeds
        for point, hold_back, cluster, seed in itertools.product(*axes):
            given = {key: _parameter(value, cluster.workers) for key, value in point.items()}
            updates = {key: n for key, n in {"hold_back": hold_back, "replay": replay}.items() if n}
            own_sources = {"sources": "+".join(entry.sources)} if entry.sources else {}
            trial = Trial(
                id="",
                dataset=plan.name,
                algorithm=entry.name,
                kind=algorithm.kind,
                variant=labelled(entry.name, point | updates | own_sources),
                params=registry.create(entry.name, given).model_dump(mode="json", by_alias=True),
                cluster=cluster.label,
                engine=cluster.profile.engine,
                workers=cluster.workers,
                single_machine=single,
                seed=seed,
                sources=sources,
                uses_seed=uses_seed,
                repeats=grid.repeats,
                retakes=grid.retakes,
                time_limit=grid.time_limit,
                memory_limit=grid.memory_limit,
                **updates,
            )
            trial.id = short_hash(
                trial.model_dump(include=_IDENTITY),
                shareable(plan.identity, queries=True),  # a new password makes no new trial
                shareable(cluster.profile.model_dump(exclude={"description"}, exclude_defaults=True)),
            )
            trial.id += f"-{code}" if code else ""
            self._add_trial(trial, cluster)

    def _add_trial(self, trial: Trial, cluster: _Cluster) -> None:
        if trial.id not in self._planned:
            self._planned.add(trial.id)
            shared = cluster if cluster.profile.needs_java else _ONE_MACHINE
            empty = Session(cluster=shared.label, profile=shared.profile, workers=shared.workers, trials=[])
            session = self._sessions.setdefault((shared.label, shared.workers), empty)
            session.trials.append(trial)
            session.workers = max(session.workers, trial.workers)

    @contextmanager
    def _at(self, *location: int | str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._error(location, str(error)) from None


def _check_rank_by(suite: Suite) -> None:
    name = str(suite.rank_by)
    if metrics.describe(name).higher_is_better is None:
        raise InputError(f"rank_by: {name} describes a result, and neither more nor less of it is better")
    if name.startswith("louvain_") and not suite.louvain:
        raise InputError(f"rank_by: {name} needs Louvain's communities, which `louvain: false` leaves out")


def _clusters(entry: ClusterEntry, workers: list[int]) -> Iterator[_Cluster]:
    settings = find_profile(entry.name).model_dump(exclude_unset=True)
    for given in points(cluster_axes(entry)):
        point = {key: value for key, value in given.items() if not Profile.is_left_empty(key, value)}
        conf = (
            {"conf": settings.get("conf", {}) | point["conf"]} if isinstance(point.get("conf"), dict) else {}
        )
        profile = Profile.parse(settings | point | conf, f"cluster {entry.name}")
        yield from (_Cluster(labelled(entry.name, shareable(point)), profile, count) for count in workers)


def _parameter(value: Any, workers: int) -> Any:
    if value == WORKERS_PLACEHOLDER:
        return workers
    return parse_value(value) if isinstance(value, str) else value
