"""`python -m benchmarks.which_algorithm`: write docs/which-algorithm.md from the newest run of `real`."""

import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.stats import bootstrap

from benchmarks.table import markdown_table
from commbench.report.formats import duration, ratio
from commbench.report.sentences import overall_text
from commbench.results.records import RunRecord, finished_runs, read_run
from commbench.verdicts.boards import Board, Entry
from commbench.verdicts.overall import Overall
from commbench.verdicts.run import judge

_PAGE = Path(__file__).parents[1] / "docs" / "which-algorithm.md"
_FAR_BEHIND = 0.15
_MOST_NAMED = 5
_TIMED_FROM_EDGES = 20_000
_PAPERS = ("plpac", "pdicca", "dicca", "cpm")

_INTRODUCTION = """\
# Which algorithm?

For your own graph, [`commbench compare`](compare.md) measures it. This page is the general answer,
from real graphs with known groups. It is generated:

    commbench run real && python -m benchmarks.which_algorithm
"""
_CAVEAT = """\
A graph's labels are metadata, such as departments or subject areas, and not always communities (Peel,
Larremore and Clauset 2017). Most of these graphs have a few large groups, which suits modularity. Every
algorithm ran with its defaults; those of `plpac` and `pdicca` were chosen on half of these graphs.
"""


def render(record: RunRecord) -> str:
    overall = judge(record).overall
    assert overall is not None
    names = list(overall.mean_ranks)
    places = ", ".join(f"`{name}` {names.index(name) + 1}" for name in _PAPERS if name in names)
    largest = max(overall.boards, key=lambda board: board.dataset.edges)
    columns = ["Algorithm", "Mean rank", "95% interval", "Mean score", "Time", f"On {largest.title}"]
    lines = [
        _INTRODUCTION,
        f"{overall_text(overall)} Of {len(names)}, the papers' algorithms take these places: {places}.\n",
        *markdown_table(columns, _summary(overall, largest)),
        _method(record, overall),
        "## Where each fails\n",
        f"Far behind is {_FAR_BEHIND} or more below the graph's highest score; the widest gaps come first. "
        "Degenerate is [flagged so](suites.md#flags) on any seed.\n",
        *markdown_table(["Algorithm", "Degenerate on", "Far behind on"], _failures(overall)),
        _CAVEAT,
    ]
    return "\n".join(lines)


def _summary(overall: Overall, largest: Board) -> Iterator[list[str]]:
    timed = [board for board in overall.boards if board.dataset.edges >= _TIMED_FROM_EDGES]
    for (name, rank), ranks in zip(overall.mean_ranks.items(), overall.ranks.T, strict=True):
        low, high = bootstrap((ranks,), np.mean, method="percentile", rng=0).confidence_interval
        score = statistics.fmean(_score(board, name) for board in overall.boards)
        relative = (_entry(board, name).seconds / _entry(board, overall.first).seconds for board in timed)
        times = ratio(statistics.geometric_mean(relative)), duration(_entry(largest, name).seconds)
        yield [f"`{name}`", f"{rank:.1f}", f"{low:.1f} to {high:.1f}", f"{score:.2f}", *times]


def _failures(overall: Overall) -> Iterator[list[str]]:
    for name in overall.mean_ranks:
        degenerate = [board.title for board in overall.boards if "degenerate" in _entry(board, name).flags]
        gaps = {
            board.title: _score(board, board.variants[0].variant) - _score(board, name)
            for board in overall.boards
            if board.title not in degenerate
        }
        behind = [
            title for title in sorted(gaps, key=lambda title: -gaps[title]) if gaps[title] >= _FAR_BEHIND
        ]
        yield [f"`{name}`", _some(degenerate), _some(behind)]


def _method(record: RunRecord, overall: Overall) -> str:
    seeds, machine = len({trial.seed for trial in record.trials}), record.machine
    disturbed = statistics.fmean("disturbed" in trial.flags for trial in record.trials)
    return (
        f"Ranks are of the mean score over {seeds} seeds: `ami`, or `onmi_mgh` where the truth overlaps. "
        "The interval is a bootstrap over the graphs, and the [test](verdicts.md#across-graphs) is "
        "Friedman's, then Holm's. Time is `process` time on one thread, as a geometric mean against "
        f"`{overall.first}` over the graphs with "
        f"{_TIMED_FROM_EDGES:,} edges or more; {disturbed:.0%} of the trials were flagged as disturbed. "
        f"Run on {record.started:%Y-%m-%d}, on {machine['cpu']} with {machine['cores']} cores.\n"
    )


def _entry(board: Board, name: str) -> Entry:
    return next(entry for entry in board.variants if entry.variant == name)


def _score(board: Board, name: str) -> float:
    """An algorithm that found no community has no score, and explains none of the truth."""
    return _entry(board, name).score(board.metric) or 0.0


def _some(titles: list[str]) -> str:
    more = f" and {len(titles) - _MOST_NAMED} more" if len(titles) > _MOST_NAMED else ""
    return ", ".join(titles[:_MOST_NAMED]) + more


if __name__ == "__main__":
    newest = next((run for run in map(read_run, finished_runs()) if run.suite == "real"), None)
    if newest is None or newest.failed:
        sys.exit("no whole run of the suite real; start one with `commbench run real`")
    _PAGE.write_text(render(newest))
