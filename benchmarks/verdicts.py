"""How often the verdicts are wrong, in real trials whose right answer is known."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import commbench
from benchmarks.harness import Comparison
from benchmarks.trials import answers_among, half_busy_process, scored_trials, scratch_home
from commbench.formats.communities.files import write_communities
from commbench.graphs.communities import Communities
from commbench.loading import catalog
from commbench.results.records import RunRecord
from commbench.verdicts.run import judge

_GRAPHS = 20
_TWINS = "lpa(max_iterations=200)", "lpa(max_iterations=201)"
_NOT_MIRRORED = ("com-amazon", "com-youtube")


def _lfr(graphs: int, **spec: Any) -> dict[str, Any]:
    return {"lfr": {"k": 20, "maxk": 50, "minc": 20, "maxc": 100, "seed": list(range(graphs)), **spec}}


def _count(work: str, wrong: int, of: int, allowed: float, remark: str = "") -> Comparison:
    return Comparison(work, wrong, "all", of, within=allowed, unit="graphs", accuracy=remark)


def _time_verdicts(machine: str) -> Iterator[Comparison]:
    equal = {
        "datasets": _lfr(_GRAPHS, n=60_000),
        "algorithms": {"name": "lpa", "params": {"max_iterations": [200, 201]}},
    }
    triple = {
        "datasets": _lfr(_GRAPHS, n=1000),
        "algorithms": {"name": "infomap", "params": {"trials": [1, 3]}},
    }
    record = scored_trials({"experiments": [equal, triple], "repeats": 5})
    named = sum(bool(each.fastest and each.fastest.winner) for each in answers_among(record, *_TWINS))
    yield _count(f"Equal work gets a `fastest`, {machine}", named, _GRAPHS, 0.05, _repeats_remark(record))
    leads = (each.fastest for each in answers_among(record, "infomap(trials=1)", "infomap(trials=3)"))
    found = sum(bool(lead and lead.winner and lead.winner.variant == "infomap(trials=1)") for lead in leads)
    yield _count(f"A third of the work is not named `fastest`, {machine}", _GRAPHS - found, _GRAPHS, 0.1)


def _repeats_remark(record: RunRecord) -> str:
    repeats = [repeat for trial in record.trials for repeat in trial.repeats]
    first_slowest = statistics.fmean(np.argmax(trial.times()) == 0 for trial in record.trials)
    return (
        f"{statistics.fmean(repeat.retakes > 0 for repeat in repeats):.0%} of repeats retaken, "
        f"{statistics.fmean(repeat.disturbed for repeat in repeats):.0%} flagged; "
        f"the first of 5 is the slowest in {first_slowest:.0%} of trials"
    )


def time_on_a_quiet_machine() -> Iterator[Comparison]:
    with scratch_home():
        yield from _time_verdicts("on a quiet machine")


def time_on_a_busy_machine() -> Iterator[Comparison]:
    with scratch_home(), half_busy_process():
        yield from _time_verdicts("beside a process that is busy half the time")


def luck() -> Iterator[Comparison]:
    """At this mixing lpa's result depends much on its seed, and it collapses now and then."""
    graphs, untimed = 60, {"repeats": 1, "retakes": 0}
    copies = [
        {"algorithms": {"name": "lpa", "params": {"max_iterations": limit}}, "seeds": list(seeds)}
        for limit, seeds in ((200, range(5)), (201, range(5, 10)))
    ]
    with scratch_home():
        answers = judge(
            scored_trials({"datasets": _lfr(graphs, n=600, k=8, mu=0.35), "experiments": copies, **untimed})
        ).answers
        spread = statistics.fmean(statistics.stdev(each.board.variants[0].scores("ami")) for each in answers)
        named = sum(bool(each.best and each.best.winner) for each in answers)
        yield _count(
            "One of two copies of `lpa` is `best`",
            named,
            graphs,
            0.05,
            f"ami varies by {spread:.3f} over seeds",
        )
        suite = {
            "datasets": _lfr(10, n=3000, mu=0.5),
            "algorithms": ["leiden", "fastgreedy"],
            "seeds": list(range(5)),
        }
        winners = [each["best"] for each in judge(scored_trials(suite | untimed)).as_json()["answers"]]
        yield _count(
            "`leiden` is not `best` against `fastgreedy`, LFR n=3000, mu=0.5",
            10 - winners.count("leiden"),
            10,
            0,
        )


def empty_results() -> Iterator[Comparison]:
    with scratch_home() as home:
        names = [
            name for name, entry in catalog.entries().items() if entry.has_truth and name not in _NOT_MIRRORED
        ]
        datasets = [{"graph": name, "with": _empty_results(name, Path(home))} for name in names]
        record = scored_trials(
            {"datasets": datasets, "algorithms": "pleiden", "seeds": [0, 1, 2], "repeats": 1, "retakes": 0}
        )
    empty = "alone", "one", "shuffled"
    for rivals, called in ((empty, "among themselves"), ((*empty, "pleiden"), "beside `pleiden`")):
        winners = [each.best.winner for each in answers_among(record, *rivals) if each.best]
        wrong = sum(bool(winner and winner.variant in empty) for winner in winners)
        yield _count(
            f"Nodes alone, one community or shuffled labels are `best`, {called}", wrong, len(names), 0
        )


def _empty_results(name: str, folder: Path) -> dict[str, dict[str, str]]:
    graph = commbench.load(name)
    truth, order = graph.truth, np.random.default_rng(0).permutation(graph.nodes)
    assert truth is not None
    results = {
        "alone": Communities.from_labels(np.arange(graph.nodes)),
        "one": Communities.from_labels(np.zeros(graph.nodes, int)),
        "shuffled": Communities.from_sets(
            graph.nodes, (order[truth.members_of(row)] for row in range(len(truth)))
        ),
    }
    for kind, result in results.items():
        write_communities(result.of(graph), folder / f"{name}-{kind}.tsv")
    return {
        kind: {"file": str(folder / f"{name}-{kind}.tsv"), "communities_format": "communities"}
        for kind in results
    }


BENCHMARKS = [time_on_a_quiet_machine, time_on_a_busy_machine, luck, empty_results]
