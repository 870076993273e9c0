"""Turning a suite's dataset entries into checked plans, each with a name of its own."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commbench.bench.planning.grid import labelled, points
from commbench.bench.planning.suite import DatasetEntry
from commbench.errors import InputError
from commbench.formats.options import ReadOptions
from commbench.loading import catalog, loader
from commbench.loading.files import file_at
from commbench.loading.remote import is_remote
from commbench.results.plan import DatasetPlan, Imported, short_hash
from commbench.results.records import ELSEWHERE
from commbench.support.secrets import public, shareable


class DatasetPlanner:
    def __init__(self, suite_folder: Path) -> None:
        self._folder = suite_folder
        self.planned: dict[str, DatasetPlan] = {}

    def plans_of(self, entry: DatasetEntry) -> Iterator[DatasetPlan]:
        options = entry.model_dump(include=set(ReadOptions.model_fields), exclude_defaults=True)
        truth = self._locate(entry.truth) if entry.truth else None
        sizes: list[Any] = entry.sample or [None]
        samples = zip(sizes, entry.sample_edges or itertools.repeat(None), strict=False)
        for point, (sample, edges) in itertools.product(points(entry.lfr or {}), samples):
            if entry.graph is None:
                source = "lfr:" + ",".join(f"{key}={value}" for key, value in point.items())
            else:
                source = entry.graph if entry.graph in catalog.entries() else self._locate(entry.graph)
            _check_dataset(entry, source, ReadOptions(**options), truth)
            details = {key: value for key, value in point.items() if len((entry.lfr or {})[key]) > 1}
            name = labelled(entry.name, details) if entry.name else _short_name(source)
            name += f" ({sample} nodes)" if sample else ""
            yield self._register(
                DatasetPlan(
                    name=name,
                    source=source,
                    options=options,
                    truth=truth,
                    sample=sample,
                    sample_seed=entry.sample_seed,
                    sample_edges=edges,
                )
            )

    def imported_of(self, entry: DatasetEntry, plan: DatasetPlan) -> Iterator[Imported]:
        for name, result in entry.imported.items():
            if not name.strip():
                raise InputError("with: a result needs a name to be ranked under")
            if plan.sample:
                raise InputError(
                    f"with: {name} is a result for the whole graph, so it does not go with sample"
                )
            file = self._locate(result.file)
            options = plan.options | result.model_dump(exclude={"file"}, exclude_defaults=True)
            file_at(file, ReadOptions(**options))
            yield Imported(
                id=short_hash(shareable(plan.identity, queries=True), name),
                dataset=plan.name,
                algorithm=name,
                variant=name,
                kind="partition",
                params={},
                cluster=ELSEWHERE,
                engine=ELSEWHERE,
                workers=0,
                single_machine=False,
                seed=0,
                uses_seed=False,
                file=file,
                options=options,
            )

    def _register(self, plan: DatasetPlan) -> DatasetPlan:
        """Keep the plan under its name, numbered if another graph has that name already."""
        name, number = plan.name, 1
        while self.planned.setdefault(plan.name, plan) != plan:
            number += 1
            plan = plan.model_copy(update={"name": f"{name} #{number}"})
        return plan

    def _locate(self, source: str) -> str:
        """A file's absolute path, looking beside the suite first; anything else as it is."""
        if "://" not in source and not source.startswith("lfr:"):
            for folder in (self._folder, Path.cwd()):
                if (path := folder / Path(source).expanduser()).exists():
                    return str(path.resolve())
        return source


def _check_dataset(entry: DatasetEntry, source: str, options: ReadOptions, truth: str | None) -> None:
    if not is_remote(source):
        return loader.check_source(source, options, truth)
    from commbench.engines.ingest.reading import check_ingest

    if entry.sample or entry.hold_back or entry.replay:
        raise InputError(
            f"sample, hold_back and replay need all edges here; those of {source} stay on the cluster"
        )
    check_ingest(source, options, truth)


def _short_name(source: str) -> str:
    return source if source.startswith("lfr:") else public(source).rstrip("/").rpartition("/")[2]
