"""The claims of the paper on distributed, dynamic clique percolation."""

from collections.abc import Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Run
from commbench.report.formats import ratio
from commbench.verdicts.boards import Board

CPM = Method("cpm", "cpm", {"method": "auto"})
CLIQUES = Method("cpm by maximal cliques", "cpm", {"method": "cliques"})
PUBLISHED_COUNTS = 1_015, 14_040
PUBLISHED_DENSITY = 0.919, 0.937
# Update times have no spread to test, so they must differ by a wide margin.
CLEAR_RATIO = 1.5


def _size(board: Board) -> str:
    return f"{board.dataset.nodes // 1000}k"


def _updates(board: Board) -> dict[int, dict[str, float]]:
    """By rising number of new edges."""
    return dict(sorted((trial.hold_back or 0, trial.updates) for trial in CPM.on(board).trials))


def _static(boards: list[Board]) -> Iterator[Finding]:
    results = {_size(board): CPM.on(board).first for board in boards}
    youtube = all(board.dataset.source == "com-youtube" for board in boards)
    counts = {size: trial.communities or 0 for size, trial in results.items()}
    yield Finding(
        "Fig. 12", "Larger samples have more communities", {CPM.name: rules.rising(counts, "the count")}
    )
    ends = counts[_size(boards[0])], counts[_size(boards[-1])]
    close = all(abs(ours / theirs - 1) <= 0.25 for ours, theirs in zip(ends, PUBLISHED_COUNTS, strict=True))
    outcome = Outcome(f"{ends[0]:,} and {ends[1]:,}", "each is within 25%", close)
    yield Finding(
        "Fig. 12",
        "There are {:,} communities at 50,000 nodes and {:,} at 300,000".format(*PUBLISHED_COUNTS),
        {CPM.name: rules.only_if(youtube, "YouTube", outcome)},
    )
    low, high = PUBLISHED_DENSITY
    density = {size: trial.metrics["density"] for size, trial in results.items()}
    inside = all(low - 0.02 <= value <= high + 0.02 for value in density.values())
    outcome = Outcome(rules.listed(density), "`density` is within 0.02 of that range", inside)
    yield Finding(
        "Fig. 14",
        f"The communities' mean cluster coefficient is {low} to {high}",
        {CPM.name: rules.only_if(youtube, "YouTube", outcome)},
    )


def _distributed(board: Board) -> Iterator[Finding]:
    (one_thread,) = (entry for entry in CLIQUES.entries(board) if entry.first.engine == "local")
    curve = board.curves[0]
    quickest = min(curve[1:], key=lambda entry: entry.seconds)
    yield Finding(
        "Fig. 15",
        "The distributed method is faster than one thread on one computer",
        {CLIQUES.name: rules.faster(quickest, one_thread)},
    )
    yield Finding(
        "Fig. 17", "On the larger samples, more workers are faster", {CLIQUES.name: rules.gains(curve)}
    )


def _grows_with_events(boards: list[Board], count: str) -> Outcome:
    outcomes = [
        rules.rising(
            {f"{edges:,} edges": found[count] for edges, found in _updates(board).items()},
            f"the count of communities {count}",
        )
        for board in boards
    ]
    ours = f"at {_size(boards[-1])} nodes, {outcomes[-1].ours}"
    return Outcome(ours, f"{outcomes[0].rule}, in every sample", all(outcome.holds for outcome in outcomes))


def _update_gain(boards: list[Board], updates_win: bool) -> Outcome:
    gains = {
        _size(board): [
            found["recompute_seconds"] / found["update_seconds"] for found in _updates(board).values()
        ]
        for board in boards
    }
    shown = "; ".join(f"{size}: {ratio(min(each))} to {ratio(max(each))}" for size, each in gains.items())
    leads = [gain if updates_win else 1 / gain for each in gains.values() for gain in each]
    rule = f"it is {CLEAR_RATIO} times as fast for every sample and number of new edges"
    return Outcome(f"recomputation over update time, {shown}", rule, min(leads) >= CLEAR_RATIO)


def _findings(run: Run) -> Iterator[Finding]:
    boards = run.boards
    yield from _static(boards)
    yield from _distributed(boards[-1])
    yield Finding(
        "Table 2", "More new edges found more communities", {CPM.name: _grows_with_events(boards, "founded")}
    )
    yield Finding(
        "Table 3",
        "More new edges let communities take in more nodes",
        {CPM.name: _grows_with_events(boards, "grown")},
    )
    small = [board for board in boards if board.dataset.nodes <= 160_000]
    large = [board for board in boards if board.dataset.nodes >= 200_000]
    yield Finding(
        "Fig. 17", "From 200,000 nodes, an update beats recomputing", {CPM.name: _update_gain(large, True)}
    )
    yield Finding(
        "Fig. 17", "Up to 160,000 nodes, recomputing beats an update", {CPM.name: _update_gain(small, False)}
    )


PAPER = Paper(
    "dynamic-cpm",
    "Distributed and dynamic clique percolation",
    "The paper samples YouTube, on Hadoop. Below full size the suite samples DBLP, so figures that belong "
    "to YouTube are not tested. Samples are the subgraphs of uniformly drawn nodes, with k=3; the paper does "
    "not say how it drew its own. The paper's update pays for one more MapReduce job, and ours runs in one "
    "process. Fig. 16, the change in the cluster coefficient, is left out: only the final state is scored.",
    _findings,
)
