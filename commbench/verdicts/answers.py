"""What a board says: which variant is best, and which is fastest."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from commbench.verdicts.boards import Board, Entry, grouped
from commbench.verdicts.significance import (
    SCORE_MARGIN,
    Doubt,
    Evidence,
    doubts,
    higher_score,
    shorter_time,
)

Outcome = Literal["won", "no rival", "degenerate", "chance"] | Doubt

# Where rivals leave several doubts, the first of these is the one that more work could not remove.
_DOUBTS: tuple[Doubt, ...] = "no difference", "disturbed", "too few seeds", "too few repeats"


@dataclass(frozen=True)
class Lead:
    leader: Entry
    outcome: Outcome
    tied: list[Entry]
    """The rivals that the leader is not clearly ahead of."""

    @property
    def winner(self) -> Entry | None:
        return self.leader if self.outcome == "won" else None


@dataclass(frozen=True)
class Answer:
    board: Board
    best: Lead | None
    """None if no score ranks."""
    fastest: Lead | None
    """None if nothing was timed."""

    def titles_of(self, entry: Entry) -> list[str]:
        """A variant is best wherever it ran, and fastest in one place."""
        best = self.best and self.best.winner and self.best.winner.variant == entry.variant
        return ["best"] * bool(best) + ["fastest"] * bool(self.fastest and self.fastest.winner is entry)


def answer(board: Board) -> Answer:
    return Answer(board, best(board), fastest(board))


def best(board: Board) -> Lead | None:
    scored = [entry for entry in board.variants if entry.scores(board.metric)]
    if not scored:
        return None
    leader, *rivals = scored
    if "degenerate" in leader.flags:
        return Lead(leader, "degenerate", [])
    if not beats_chance(board, leader):
        return Lead(leader, "chance", [])
    own = board.seeds(leader)
    # An empty result loses whatever it scores, once enough seeds show that it was no bad luck.
    evidence = [
        Evidence(float(not (own.suffice and board.seeds(rival).suffice)), "too few seeds")
        if rival.empty
        else higher_score(own, board.seeds(rival))
        for rival in rivals
    ]
    return _lead(leader, rivals, evidence)


def fastest(board: Board) -> Lead | None:
    """Each variant competes with its quickest cluster and worker count."""
    if not board.timed:
        return None
    by_time = sorted(board.timed, key=lambda entry: (entry.empty, entry.seconds))
    leader, *rivals = (own[0] for own in grouped(by_time, lambda entry: entry.variant).values())
    if any("degenerate" in entry.flags for entry in board.entries if entry.variant == leader.variant):
        return Lead(leader, "degenerate", [])
    rivals = [rival for rival in rivals if not rival.empty or rival.seconds > leader.seconds]
    return _lead(leader, rivals, [time_evidence(leader, rival) for rival in rivals])


def time_evidence(entry: Entry, other: Entry) -> Evidence:
    if len({trial.timing_method for trial in entry.trials + other.trials}) > 1:
        return Evidence(1.0, "too few repeats")
    return shorter_time(entry.repeats, other.repeats)


def is_faster(entry: Entry, other: Entry) -> bool:
    return doubts([time_evidence(entry, other)]) == [None]


def is_higher(entry: Entry, other: Entry, metric: str) -> bool:
    return doubts([higher_score(entry.seeds(metric), other.seeds(metric))]) == [None]


def frontier(board: Board) -> list[Entry]:
    """The sound entries that score better than every quicker one, by rising time. Noise is not considered."""
    highest, found = -float("inf"), []
    for entry in sorted(board.scored, key=lambda entry: entry.seconds):
        if not entry.empty and (score := statistics.fmean(board.seeds(entry).scores)) > highest:
            highest = score
            found.append(entry)
    return found


def beats_chance(board: Board, entry: Entry) -> bool:
    if board.basis != "truth" and board.structure is False:
        return False
    if board.ranked_by.lower_is_better:
        return True
    levels = [trial.chance for trial in entry.trials if trial.chance is not None]
    return statistics.fmean(entry.scores(board.metric)) > statistics.fmean(levels or [0]) + SCORE_MARGIN


def _lead(leader: Entry, rivals: Sequence[Entry], evidence: Sequence[Evidence]) -> Lead:
    found = doubts(evidence)
    for doubt in _DOUBTS:
        if doubt in found:
            return Lead(
                leader, doubt, [rival for rival, own in zip(rivals, found, strict=True) if own == doubt]
            )
    return Lead(leader, "won" if rivals else "no rival", [])
