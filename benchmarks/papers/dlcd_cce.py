"""The claims of DLCD-CCE's paper."""

import statistics
from collections.abc import Callable, Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Readings, Run, Verdict
from commbench.graphs.sources import BY_CENTRALITY, CLASSES
from commbench.verdicts.boards import Board, Entry, grouped
from commbench.verdicts.significance import SCORE_MARGIN

READING = Method("dlcd-cce", "dlcd-cce", {"keep_source": False, "steps": 3})
DEFAULT = Method("dlcd-cce", "dlcd-cce", {"keep_source": True})
DLCD_CCE = Readings(READING, DEFAULT)
BASELINES = [Method(name, name) for name in ("clauset", "lwp", "lmd")]
RIVALS = {"": BASELINES, ", clauset alone": BASELINES[:1]}

Judge = Callable[[Method, list[Method], list[Board]], Outcome]


def _prefix(board: Board) -> str:
    return BY_CENTRALITY if board.sources[0].startswith(BY_CENTRALITY) else ""


def _most_accurate(method: Method, rivals: list[Method], boards: list[Board]) -> Outcome:
    return rules.best(method, rivals, boards, "louvain_f1")


def _steadiest(method: Method, rivals: list[Method], boards: list[Board]) -> Outcome:
    def gap(of: Method) -> float:
        by_graph = (
            [of.score(board, f"louvain_f1_{_prefix(board)}{name}") for name in CLASSES] for board in boards
        )
        return statistics.fmean(max(scores) - min(scores) for scores in by_graph)

    ours, theirs = gap(method), {rival.name: gap(rival) for rival in rivals}
    return Outcome(
        f"{ours:.3f}, against {rules.listed(theirs)}",
        "the gap in F1 between the best and the worst class, averaged over the graphs, is over "
        f"{SCORE_MARGIN} below each baseline's",
        Verdict.of(ours + SCORE_MARGIN < min(theirs.values())),
    )


def _by_class(claim: str, boards: list[Board], judge: Judge) -> Finding:
    ranked = grouped(boards, lambda board: "by centrality" if _prefix(board) else "by degree")
    ranked = dict(sorted(ranked.items()))
    tried = {
        f"{rank}, steps={steps}{against}": judge(READING.but(steps=steps), rivals, group)
        for against, rivals in RIVALS.items()
        for steps in (3, 1)
        for rank, group in ranked.items()
    }
    default = rules.across({rank: judge(DEFAULT, BASELINES, group) for rank, group in ranked.items()})
    return Finding("Figs. 3 to 7", claim, rules.across(tried), default.figure)


def _widest(method: Method, board: Board) -> Entry:
    return max(method.entries(board), key=lambda entry: entry.workers)


def _start_up_dominates(method: Method, boards: list[Board]) -> Outcome:
    entries = {board.dataset.name: _widest(method, board) for board in boards}
    shares = {
        name: entry.seconds / statistics.median(entry.times("startup")) for name, entry in entries.items()
    }
    outcome = rules.below(shares, 0.5, "process time over start-up time", ".2f")
    return outcome._replace(figure=outcome.figure + rules.busy(entries.values()))


def _linear(method: Method, smaller: Board, larger: Board) -> Outcome:
    first = method.on(smaller)
    (second,) = (entry for entry in method.entries(larger) if entry.workers == first.workers)
    return rules.linear([(smaller, first), (larger, second)])


def _findings(run: Run) -> Iterator[Finding]:
    on_spark = grouped(run.boards, lambda board: board.entries[0].first.engine != "local")
    yield _by_class("It is more accurate than the baselines", on_spark[False], _most_accurate)
    claim = "It depends less on whether the source is a leaf, a hub or in between"
    yield _by_class(claim, on_spark[False], _steadiest)
    small = [board for board in on_spark[True] if board.dataset.nodes < 100_000]
    claim = "On small graphs, start-up takes much longer than the work"
    yield DLCD_CCE.finding("Fig. 8", claim, lambda m: _start_up_dominates(m, small))
    *_, second, largest = sorted(on_spark[True], key=lambda board: board.dataset.nodes)
    claim = "Towards a million nodes, time grows linearly"
    yield DLCD_CCE.finding("Fig. 8", claim, lambda m: _linear(m, second, largest))
    yield DLCD_CCE.finding("Fig. 9", "More cores are faster", lambda m: rules.gains(m.curve(largest)))
    yield DLCD_CCE.finding(
        "Fig. 9", "Each added core gains less", lambda m: rules.diminishing(m.curve(largest))
    )


PAPER = Paper(
    "dlcd-cce",
    "DLCD-CCE: local communities from a centre",
    "Our reading is `theta=0.8, keep_source=false`. Scores are against Louvain's communities, as in the "
    "paper, from up to 20 sources of each class where it draws three. It does not say what the classes rank "
    "by: its examples fit its centrality, and the degree is tried too. Nor does it give the steps of a walk. "
    "Our `lwp` and `lmd` follow outlines and may be stronger than its own, so `clauset` alone is tried too. "
    "LCD-NJ is left out, since the paper names it without a definition. Below full size, an LFR graph of a "
    "million nodes and about the same mean degree stands in for its YouTube graph.",
    _findings,
)
