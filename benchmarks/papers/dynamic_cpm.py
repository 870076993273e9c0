"""The claims of the paper on distributed, dynamic clique percolation."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import commbench
from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Readings, Run, Verdict
from commbench.bench.fetching import arrival_order
from commbench.graphs.graph import Graph
from commbench.loading import store
from commbench.metrics import score
from commbench.report.formats import ratio
from commbench.results.plan import DatasetPlan
from commbench.results.records import TrialRecord
from commbench.verdicts.boards import Board

CPM = Method("cpm", "cpm", {"method": "auto"})
BY_CLIQUES = Readings(CPM.but(method="cliques"), CPM)
PUBLISHED_COUNT = 1_015
PUBLISHED_DENSITY = 0.919, 0.937
# Update times have no spread to test, so they must differ by a wide margin.
CLEAR_RATIO = 1.5


class Change(NamedTuple):
    """What the new edges did to the communities."""

    founded: float
    nodes_joined: float
    density: float


Changes = dict[Board, dict[int, Change]]


def _size(board: Board) -> str:
    return f"{board.dataset.nodes // 1000}k"


def _updates(board: Board) -> dict[int, TrialRecord]:
    """By rising number of new edges."""
    trials = {trial.hold_back or 0: trial for trial in CPM.on(board).trials}
    return dict(sorted(trials.items()))


def _changes(board: Board) -> dict[int, Change]:
    """A run scores only the final communities, so those before each update are found here."""
    dataset = board.dataset
    graph = store.open_graph(dataset.store_key)
    plan = DatasetPlan(
        name=dataset.name, source=dataset.source, options=dataset.options, sample=dataset.nodes
    )
    (u, v), changes = arrival_order(plan, graph), {}
    for held, trial in _updates(board).items():
        earlier = Graph.from_edges(graph.ids, u[:-held], v[:-held])
        before = score(earlier, commbench.detect(earlier, "cpm"), names=["coverage", "density"]).values
        moved = {name: trial.metrics[name] - value for name, value in before.items()}
        changes[held] = Change(trial.updates["founded"], moved["coverage"] * graph.nodes, moved["density"])
    return changes


def _static(boards: list[Board]) -> Iterator[Finding]:
    results = {_size(board): CPM.on(board).first for board in boards}
    youtube = all(board.dataset.source == "com-youtube" for board in boards)
    counts = {size: trial.communities or 0 for size, trial in results.items()}
    yield Finding("Fig. 12", "Larger samples have more communities", rules.rising(counts, "the count"))
    count = counts[_size(boards[0])]
    outcome = Outcome(f"{count:,}", "within 25%", Verdict.of(abs(count / PUBLISHED_COUNT - 1) <= 0.25))
    claim = f"There are {PUBLISHED_COUNT:,} communities at 50,000 nodes"
    yield Finding("Fig. 12", claim, rules.only_if(youtube, "YouTube", outcome))
    low, high = PUBLISHED_DENSITY
    density = {size: trial.metrics["density"] for size, trial in results.items()}
    inside = all(low - 0.02 <= value <= high + 0.02 for value in density.values())
    outcome = Outcome(rules.listed(density), "`density` is within 0.02 of that range", Verdict.of(inside))
    claim = f"The communities' mean cluster coefficient is {low} to {high}"
    yield Finding("Fig. 14", claim, rules.only_if(youtube, "YouTube", outcome))


def _beats_one_thread(method: Method, board: Board) -> Outcome:
    (one_thread,) = (entry for entry in method.entries(board) if entry.first.engine == "local")
    quickest = min(method.curve(board)[1:], key=lambda entry: entry.seconds)
    outcome = rules.faster(quickest, one_thread)
    enough = any(entry.workers >= 3 and "oversubscribed" not in entry.flags for entry in method.curve(board))
    return rules.only_if(
        enough or outcome.verdict is Verdict.HOLDS, "3 workers to fail, as in the paper", outcome
    )


def _grows_with_events(changes: Changes, count: Callable[[Change], float], what: str) -> Outcome:
    return rules.both(
        {
            f"at {_size(board)},": rules.rising(
                {f"+{edges:,}": count(change) for edges, change in found.items()}, f"in every sample, {what}"
            )
            for board, found in changes.items()
        }
    )


def _small_samples_change_more(changes: Changes) -> Outcome:
    largest = {board: max(abs(each.density) for each in found.values()) for board, found in changes.items()}
    small = [change for board, change in largest.items() if board.dataset.nodes <= 100_000]
    large = [change for board, change in largest.items() if board.dataset.nodes > 100_000]
    return Outcome(
        rules.listed({_size(board): change for board, change in largest.items()}, ".4f"),
        "the largest change in `density` is greater in both of these than in any larger sample",
        Verdict.of(min(small) > max(large)),
    )


def _update_gain(boards: list[Board], updates_win: bool) -> Outcome:
    gains = {
        _size(board): [trial.updates["update_speedup"] for trial in _updates(board).values()]
        for board in boards
    }
    shown = "; ".join(f"{size}: {ratio(min(each))} to {ratio(max(each))}" for size, each in gains.items())
    shown += rules.busy(map(CPM.on, boards))
    leads = [gain if updates_win else 1 / gain for each in gains.values() for gain in each]
    rule = f"it is {CLEAR_RATIO} times as fast for every sample and number of new edges"
    return Outcome(f"recomputation over update time, {shown}", rule, Verdict.of(min(leads) >= CLEAR_RATIO))


def _findings(run: Run) -> Iterator[Finding]:
    (largest,) = run.graphs("largest")
    boards = [board for board in run.boards if board is not largest]
    yield from _static(boards)
    claim = "The distributed method is faster than one thread on one computer"
    yield BY_CLIQUES.finding("Fig. 15", claim, lambda method: _beats_one_thread(method, largest))
    changes = {board: _changes(board) for board in boards}
    outcome = _grows_with_events(changes, lambda change: change.founded, "their count")
    yield Finding("Table 2", "More new edges found more communities", outcome)
    outcome = _grows_with_events(
        changes, lambda change: change.nodes_joined, "the count of nodes newly in one"
    )
    yield Finding("Table 3", "More new edges add more nodes to communities", outcome)
    claim = "New edges change the cluster coefficient most at 50,000 and 100,000 nodes"
    yield Finding("Fig. 16", claim, _small_samples_change_more(changes))
    small = [board for board in boards if board.dataset.nodes <= 160_000]
    large = [board for board in boards if board.dataset.nodes >= 200_000]
    yield Finding("Fig. 17", "From 200,000 nodes, an update beats recomputing", _update_gain(large, True))
    claim = "Up to 160,000 nodes, recomputing beats an update, which costs one more MapReduce job"
    yield Finding("Fig. 17", claim, rules.conceded(_update_gain(small, False)))
    claim = "On the larger samples, more workers are faster"
    yield BY_CLIQUES.finding("Fig. 17", claim, lambda method: rules.gains(method.curve(largest)))


PAPER = Paper(
    "dynamic-cpm",
    "Distributed and dynamic clique percolation",
    "The paper samples YouTube, on Hadoop. Below full size the suite samples DBLP, so figures that belong "
    "to YouTube are not tested. The samples have the nodes and, within 1%, the edges of its Table 1. It "
    "does not say how it drew them or its new edges: we draw nodes by a power of their degree, and the new "
    "edges are a sample's last in the file. Our reading, `method=cliques`, finds the same communities as "
    "our default, at k=3. Updates are timed with the default, in one process.",
    _findings,
)
