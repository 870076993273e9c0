"""What to run on a graph. There has to be an answer even where no variant is clearly best."""

import statistics
from dataclasses import dataclass
from typing import Literal

from commbench.verdicts.answers import Answer, beats_chance
from commbench.verdicts.boards import Board, Entry
from commbench.verdicts.significance import SCORE_MARGIN
from commbench.verdicts.workers import Payoff, payoff

# On graphs with truth, no way of choosing that needs none did better than always taking Leiden.
_WITHOUT_TRUTH = ("pleiden", "leiden")

Reason = Literal["best", "quickest of the top", "without truth", "highest score"]


@dataclass(frozen=True)
class Advice:
    entry: Entry
    """With the cluster and worker count to use."""
    reason: Reason
    payoffs: list[Payoff]
    """Of its variant, on each cluster."""


def advise(answer: Answer) -> Advice | None:
    """None if everything that ran here is degenerate or unscored."""
    board = answer.board
    ours = {entry.variant for entry in board.timed}
    sound = [
        e
        for e in board.variants
        if e.variant in ours and "degenerate" not in e.flags and e.scores(board.metric)
    ]
    if not sound:
        return None
    if board.basis != "truth" or not beats_chance(board, sound[0]):
        leiden = [entry for name in _WITHOUT_TRUTH for entry in sound if entry.variant == name]
        return (
            _advice(board, leiden[0], "without truth")
            if leiden
            else _advice(board, sound[0], "highest score")
        )
    if answer.best and answer.best.winner is sound[0]:
        return _advice(board, sound[0], "best")
    means = {entry: statistics.fmean(board.seeds(entry).scores) for entry in sound}
    top = [entry for entry in sound if means[entry] >= means[sound[0]] - SCORE_MARGIN]
    if len(top) == 1:
        return _advice(board, top[0], "highest score")
    return min(
        (_advice(board, entry, "quickest of the top") for entry in top), key=lambda each: each.entry.seconds
    )


def _advice(board: Board, variant: Entry, reason: Reason) -> Advice:
    payoffs = [payoff(curve) for curve in board.curves if curve[0].variant == variant.variant]
    on_curves = {each.baseline.first.cluster for each in payoffs}
    places = [each.chosen for each in payoffs]
    places += [e for e in board.timed if e.variant == variant.variant and e.first.cluster not in on_curves]
    return Advice(min(places, key=lambda entry: entry.seconds), reason, payoffs)
