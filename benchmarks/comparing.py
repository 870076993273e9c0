"""How long `compare` takes, and how often its test for structure is wrong."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import networkx as nx

import commbench
from benchmarks.harness import Comparison, median_seconds
from benchmarks.trials import scratch_home
from commbench.detection.random_graphs import modularity_beside_random
from commbench.results.records import Diagnosis
from commbench.verdicts.structure import has_structure


def _whole_command(name: str, limit: float) -> Iterator[Comparison]:
    with scratch_home():
        seconds, done = median_seconds(partial(commbench.compare, name, quiet=True), 1)
    skipped = ", ".join(done.answers[0]["skipped"]) or "nothing"
    work = f"`compare {name}`, {done.datasets[name].edges:,} edges"
    yield Comparison(
        work, seconds, "the limit", limit, within=1, accuracy=f"run {done.recommended}; skipped {skipped}"
    )


def medium_graph() -> Iterator[Comparison]:
    yield from _whole_command("coauthor-cs", 120)


def large_graph() -> Iterator[Comparison]:
    yield from _whole_command("com-dblp", 600)


def _diagnosis(source: Any) -> Diagnosis:
    modularity, random = modularity_beside_random(commbench.load(source))
    return Diagnosis(modularity=modularity, random_modularities=random)


def structure() -> Iterator[Comparison]:
    sizes, seeds = (30, 100, 300, 1000), range(3)
    families = {
        "Erdos-Renyi, mean degree 1.5 to 20": [
            nx.gnm_random_graph(n, int(n * k / 2), seed)
            for n, k, seed in product(sizes, (1.5, 2, 3, 5, 20), seeds)
        ],
        "Barabasi-Albert, m of 1 to 8": [
            nx.barabasi_albert_graph(n, m, seed) for n, m, seed in product(sizes, (1, 2, 3, 8), seeds)
        ],
    }
    for family, graphs in families.items():
        found = list(map(_diagnosis, graphs))
        high = f"{sum((each.modularity or 0) > 0.5 for each in found)} have a modularity over 0.5"
        wrong = sum(map(has_structure, found))
        yield Comparison(
            f"`structure` is true: {family}",
            wrong,
            "all",
            len(found),
            within=0.05,
            unit="graphs",
            accuracy=high,
        )
    lfr = product((500, 2000), (10, 20), (0.1, 0.3, 0.5))
    sources = ["karate", "football", *(f"lfr:n={n},k={k},mu={mu}" for n, k, mu in lfr)]
    missed = sum(not has_structure(_diagnosis(source)) for source in sources)
    yield Comparison(
        "`structure` is false: karate, football, LFR to mu=0.5",
        missed,
        "all",
        len(sources),
        within=0,
        unit="graphs",
    )


BENCHMARKS = [medium_graph, large_graph, structure]
