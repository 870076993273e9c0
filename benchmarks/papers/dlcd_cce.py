"""The claims of DLCD-CCE's paper."""

import statistics
from collections.abc import Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Run, each
from commbench.graphs.sources import CLASSES
from commbench.verdicts.boards import Board
from commbench.verdicts.significance import SCORE_MARGIN

DEFAULT = Method("dlcd-cce", "dlcd-cce", {"keep_source": True})
METHODS = Method("dlcd-cce as printed", "dlcd-cce", {"keep_source": False}), DEFAULT
BASELINES = [Method(name, name) for name in ("clauset", "lwp", "lmd")]


def _steadiest(method: Method, boards: list[Board]) -> Outcome:
    def gap(of: Method) -> float:
        by_graph = ([of.score(board, f"louvain_f1_{name}") for name in CLASSES] for board in boards)
        return statistics.fmean(max(scores) - min(scores) for scores in by_graph)

    ours, theirs = gap(method), {rival.name: gap(rival) for rival in BASELINES}
    return Outcome(
        f"{ours:.3f}, against {rules.listed(theirs)}",
        "the gap in F1 between the best and the worst class, averaged over the graphs, is over "
        f"{SCORE_MARGIN} below each baseline's",
        ours + SCORE_MARGIN < min(theirs.values()),
    )


def _findings(run: Run) -> Iterator[Finding]:
    compared = [board for board in run.boards if not board.curves]
    yield Finding(
        "Figs. 3 to 7",
        "It is more accurate than the baselines",
        each(METHODS, lambda method: rules.best(method, BASELINES, compared, "louvain_f1")),
    )
    yield Finding(
        "Figs. 3 to 7",
        "It depends less on whether the source is a leaf, a hub or in between",
        each(METHODS, lambda method: _steadiest(method, compared)),
    )
    timed = sorted((board for board in run.boards if board.curves), key=lambda board: board.dataset.edges)
    points = [(board, board.curves[0][-1]) for board in timed]
    shares = {
        board.dataset.name: entry.seconds / statistics.median(entry.times("startup"))
        for board, entry in points
        if board.dataset.nodes < 100_000
    }
    small = rules.below(shares, 0.5, "process time over start-up time", ".2f")
    yield Finding(
        "Fig. 8", "On small graphs, start-up takes much longer than the work", {DEFAULT.name: small}
    )
    large = rules.only_if(timed[-1].dataset.nodes >= 10**6, "a million nodes", rules.linear(points[-2:]))
    yield Finding("Fig. 8", "At a million nodes, time grows linearly", {DEFAULT.name: large})
    curve = timed[-1].curves[0]
    yield Finding("Fig. 9", "More cores are faster", {DEFAULT.name: rules.gains(curve)})
    yield Finding("Fig. 9", "Each added core gains less", {DEFAULT.name: rules.diminishing(curve)})


PAPER = Paper(
    "dlcd-cce",
    "DLCD-CCE: local communities from a centre",
    "Scores are against Louvain's communities, as in the paper, from up to 20 sources of each class where it "
    "draws three. `as printed` is `theta=0.8, keep_source=false`. LCD-NJ is left out, since the paper names "
    "it without a definition.",
    _findings,
)
