"""The suite that compares the usual algorithms on one graph."""

import re
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from commbench.algorithm import SingleMachineAlgorithm
from commbench.bench.planning.planner import make_plan
from commbench.detection import registry
from commbench.engines.profiles import find_profile
from commbench.errors import InputError
from commbench.loading.remote import is_remote
from commbench.results.plan import short_hash
from commbench.support import settings
from commbench.support.atomic import replacing, writing

# The earlier ones get their share of the budget first.
ALGORITHMS = ("pleiden", "lpa", "louvain", "leiden", "plpac", "cpm", "pdicca", "dicca", "slpa", "infomap")
SEEDS = 5
_EDGES_WITH_TWICE_THE_SEEDS = 50_000  # on a small graph, seeds are cheap and matter most
_REPEATS_WITHOUT_SEEDS = 3
_MOST_WORKERS = 8
_LEAST_BUDGET, _MOST_BUDGET, _EDGES_PER_SECOND = 50, 3600, 3500
_LEAST_BUDGET_ON_A_CLUSTER = 240  # every round is a job there


def comparison_suite(
    graph: str,
    truth: str | None = None,
    *,
    options: Mapping[str, Any] = {},
    imported: Mapping[str, Any] = {},
    algorithms: Sequence[str] = (),
    clusters: Sequence[str] = (),
    workers: Sequence[int] = (),
    budget: float | None = None,
    edges: int | None = None,
    name: str | None = None,
) -> Path:
    """Check the suite, and save it for the user to edit. `edges` sets the seeds and the default budget."""
    dataset = {"graph": graph, "name": name, "truth": truth, **options, "with": dict(imported)}
    counts = list(dict.fromkeys(workers or (1, min(settings.usable_cores(), _MOST_WORKERS))))[::-1]
    suite: dict[str, Any] = {
        "datasets": [{key: value for key, value in dataset.items() if value not in (None, {})}],
        "workers": counts,
        "seeds": list(range(SEEDS)),
        "repeats": 1,
        "retakes": 1,
        "louvain": False,
        "diagnose": True,
        "experiments": _experiments(algorithms, clusters, on_cluster_only=is_remote(graph)),
    }
    plan = make_plan(suite | {"budget": budget})
    (planned,) = plan.datasets
    first = suite["experiments"][0]
    if edges is not None and edges <= _EDGES_WITH_TWICE_THE_SEEDS and "repeats" not in first:
        more = {"workers": min(counts), "seeds": list(range(SEEDS, 2 * SEEDS))}
        suite["experiments"].append({"algorithms": list(first["algorithms"]), **more})
    located = {"graph": planned.source} | ({"truth": planned.truth} if planned.truth else {})
    suite["datasets"][0] |= located  # the saved suite lies elsewhere than the working folder
    for each in plan.imported:
        given = suite["datasets"][0]["with"][each.variant]
        suite["datasets"][0]["with"][each.variant] = (
            given | {"file": each.file} if isinstance(given, dict) else each.file
        )
    least = (
        _LEAST_BUDGET_ON_A_CLUSTER
        if any(each.profile.needs_java for each in plan.sessions)
        else _LEAST_BUDGET
    )
    usual = _MOST_BUDGET if edges is None else min(max(edges // _EDGES_PER_SECOND, least), _MOST_BUDGET)
    head = {"name": f"compare {planned.name}", "description": f"Which algorithm to run on {planned.name}"}
    return _saved(head | {"budget": budget or usual * len(plan.sessions)} | suite, planned.name)


def _experiments(
    names: Sequence[str], clusters: Sequence[str], *, on_cluster_only: bool
) -> list[dict[str, Any]]:
    """Threads measure accuracy over the seeds. A cluster finds the same communities, so it needs one."""
    found = {name: registry.find(name) for name in names or ALGORITHMS}
    if local := [name for name, algorithm in found.items() if algorithm.kind == "local"]:
        raise InputError(f"{local[0]} finds the community of one node; compare takes whole-graph algorithms")
    distributed = [name for name, each in found.items() if not issubclass(each, SingleMachineAlgorithm)]
    remote = [cluster for cluster in dict.fromkeys(clusters) if find_profile(cluster).needs_java]
    if on_cluster_only and remote:
        return [{"algorithms": distributed, "clusters": remote}]
    unseeded = [name for name, algorithm in found.items() if not algorithm.uses_seed]
    grids: list[dict[str, Any]] = [
        {"algorithms": [name for name in found if name not in unseeded]},
        {"algorithms": unseeded, "repeats": _REPEATS_WITHOUT_SEEDS},
        {
            "algorithms": distributed * bool(remote),
            "clusters": remote,
            "seeds": 0,
            "repeats": _REPEATS_WITHOUT_SEEDS,
        },
    ]
    return [grid for grid in grids if grid["algorithms"]]


def _saved(suite: dict[str, Any], graph: str) -> Path:
    """Never over a file that the user has edited. Only its owner may read it: an address may be secret."""
    text = yaml.safe_dump(suite, sort_keys=False, default_flow_style=None, width=110)
    stem = f"compare-{re.sub(r'[^A-Za-z0-9]+', '-', graph)[:40].strip('-')}-{short_hash(text)[:6]}"
    paths = (settings.home() / "suites" / f"{stem}{f'-{number}' * (number > 1)}.yaml" for number in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == text.encode())
    with writing(path), replacing(path) as scratch:
        scratch.touch(0o600)
        scratch.write_text(text)
    return path
