"""The claims of LCD-MC's paper."""

import statistics
from collections.abc import Iterator

import numpy as np

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Run, Verdict, mu_of
from commbench.graphs.communities import LocalCommunities
from commbench.loading import store
from commbench.results.result_file import read_result
from commbench.verdicts.boards import Board

LCD_MC = Method("lcd-mc", "lcd-mc")
CLAUSET, LWP, LS, LMD = BASELINES = [Method(name, name) for name in ("clauset", "lwp", "ls", "lmd")]
SCORES = ("precision", "recall", "f1", "nmi")
TOLERANCE = 0.03
EVERY_SOURCE, INFERRED = "every source", "sources of degree 5 or more (inferred)"
# Table 3: LCD-MC's four scores, and the F1 of each baseline.
PUBLISHED = {
    "karate": ((0.908, 0.658, 0.744, 0.397), (0.675, 0.329, 0.435, 0.694)),
    "football": ((0.900, 0.895, 0.896, 0.841), (0.691, 0.475, 0.483, 0.770)),
    "polbooks": ((0.787, 0.691, 0.696, 0.429), (0.520, 0.240, 0.259, 0.756)),
    "adjnoun": ((0.524, 0.669, 0.480, 0.003), (0.224, 0.128, 0.155, 0.431)),
    "polblogs": ((0.917, 0.722, 0.788, 0.454), (0.062, 0.211, 0.212, 0.744)),
}


def _row(values: tuple[float, ...] | list[float]) -> str:
    return " / ".join(f"{value:.3f}" for value in values)


def _near(ours: list[float], published: tuple[float, ...] | list[float]) -> Outcome:
    close = all(abs(a - b) <= TOLERANCE for a, b in zip(ours, published, strict=True))
    return Outcome(_row(ours), f"each is within {TOLERANCE}", Verdict.of(close))


def _ahead_of_published(boards: dict[str, Board]) -> Outcome:
    pairs = {name: (LCD_MC.score(board, "f1"), max(PUBLISHED[name][1])) for name, board in boards.items()}
    figure = "; ".join(f"{name}: {ours:.3f} to {theirs:.3f}" for name, (ours, theirs) in pairs.items())
    return Outcome(figure, "", Verdict.of(all(ours > theirs for ours, theirs in pairs.values())))


def _real_graphs(run: Run) -> Iterator[Finding]:
    choices = {
        name: {EVERY_SOURCE if board.sources == ("all",) else INFERRED: board for board in run.graphs(name)}
        for name in PUBLISHED
    }
    for name, (published, _) in PUBLISHED.items():
        tried = {
            sources: _near([LCD_MC.score(board, score) for score in SCORES], published)
            for sources, board in choices[name].items()
        }
        outcome = rules.across(tried) if len(tried) > 1 else tried[EVERY_SOURCE]
        yield Finding("Table 3", f"Precision / recall / F1 / NMI on {name}: {_row(published)}", outcome)
    boards = {name: each.get(INFERRED, each[EVERY_SOURCE]) for name, each in choices.items()}
    for position, method in enumerate(BASELINES):
        scores = [baselines[position] for _, baselines in PUBLISHED.values()]
        outcome = _near([method.score(board, "f1") for board in boards.values()], scores)
        if method is not CLAUSET:
            outcome = rules.only_if(False, "a full definition, where the paper has an outline", outcome)
        yield Finding("Table 3", f"F1 of {method.name} on these five: {_row(scores)}", outcome)
    won = {name: board for name, board in boards.items() if name != "polbooks"}
    tried = {
        "our baselines": rules.best(LCD_MC, BASELINES, list(won.values()), "f1"),
        "the paper's figures for its baselines": _ahead_of_published(won),
    }
    yield Finding("Section 4.3", "LCD-MC is best on all of them but polbooks", rules.across(tried))


def _generated_graphs(run: Run) -> Iterator[Finding]:
    small, large = run.graphs("S1", "S3"), run.graphs("S2", "S4")
    clear = [board for board in small + large if mu_of(board) < 0.8]
    where = "Figs. 2 to 5"
    yield Finding(where, "LCD-MC is best below mu=0.8", rules.best(LCD_MC, BASELINES, clear, "f1"))
    yield Finding(where, "LMD beats Clauset too", rules.best(LMD, [CLAUSET], clear, "f1"))
    for kind, boards, limit in (("small", small, 0.6), ("large", large, 0.5)):
        scores = {board.dataset.name: LCD_MC.score(board, "f1") for board in boards if mu_of(board) < limit}
        claim = f"It finds {kind} communities almost exactly below mu={limit}"
        yield Finding(where, claim, rules.at_least(scores, 0.9, "F1"))
    mixed = [board for board in small + large if mu_of(board) >= 0.8]
    tops = {board.dataset.name: max(m.score(board, "f1") for m in [LCD_MC, *BASELINES]) for board in mixed}
    yield Finding(where, "From mu=0.8 no method does well", rules.below(tops, 0.5, "the best F1"))


def _match_of_overlaps(run: Run, method: Method, board: Board) -> float:
    """Over the true communities of each overlapping node, the mean F1 of the best that was found from it."""
    truth = store.open_graph(board.dataset.store_key).truth
    result = read_result(run.folder / str(method.on(board).first.result_file))
    assert truth is not None and isinstance(result, LocalCommunities)
    matches = []
    for true in map(truth.members_of, range(len(truth))):
        for node in true[truth.memberships[true] > 1]:
            found = [result.members_of(int(row)) for row in np.flatnonzero(result.sources == node)]
            matches.append(max(2 * len(np.intersect1d(true, own)) / (len(true) + len(own)) for own in found))
    return statistics.fmean(matches)


def _findings(run: Run) -> Iterator[Finding]:
    yield from _real_graphs(run)
    yield from _generated_graphs(run)
    ours, theirs = (_match_of_overlaps(run, method, run.graphs("overlap")[0]) for method in (LCD_MC, CLAUSET))
    outcome = Outcome(
        rules.listed({"lcd-mc": ours, "clauset": theirs}),
        "the true communities are matched with a mean F1 of 0.9 or more, and by clauset with less",
        Verdict.of(theirs < 0.9 <= ours),
    )
    claim = "It finds both communities of an overlapping node, and Clauset only one"
    yield Finding("Tables 4 to 6", claim, outcome)


PAPER = Paper(
    "lcd-mc",
    "LCD-MC: local communities from maximal cliques",
    "Our default is our reading, with `all=true` for the last row. The paper does not name its sources, and "
    "every node is one here. polblogs, with all its 1,490 nodes, also runs from those of degree 5 or more, "
    "and the rows after its own use these. That choice is inferred: it was found by trying, and is not in "
    "the paper.",
    _findings,
)
