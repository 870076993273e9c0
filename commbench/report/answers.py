"""What a board says: which algorithm is best, which is fastest, and how many workers pay off."""

from collections.abc import Callable
from dataclasses import dataclass

from commbench.report.boards import Board, Entry, grouped
from commbench.report.noise import is_faster, is_higher


@dataclass(frozen=True)
class Lead:
    leader: Entry
    tied: list[Entry]
    """The best entry of each other algorithm that the leader does not beat beyond noise."""
    contested: bool
    """Whether there is another algorithm at all."""

    @property
    def is_win(self) -> bool:
        return self.contested and not self.tied


@dataclass(frozen=True)
class Payoff:
    """The worker count to use for one algorithm on one cluster."""

    baseline: Entry
    chosen: Entry
    measurable: bool
    """False with one repeat."""

    @property
    def speedup(self) -> float:
        return self.baseline.seconds / self.chosen.seconds


def most_accurate(board: Board) -> Lead | None:
    if not board.scored:
        return None
    return _lead(board.scored, lambda a, b: is_higher(a.scores(board.metric), b.scores(board.metric)))


def fastest(board: Board) -> Lead:
    by_time = sorted(board.entries, key=lambda entry: entry.seconds)
    return _lead(by_time, lambda a, b: is_faster(a.times(), b.times()))


def payoff(curve: list[Entry]) -> Payoff:
    chosen = next(
        entry
        for position, entry in enumerate(curve)
        if not any(is_faster(larger.times(), entry.times()) for larger in curve[position + 1 :])
    )
    return Payoff(curve[0], chosen, all(len(entry.times()) > 1 for entry in curve))


def frontier(board: Board) -> list[Entry]:
    """The entries that score higher than every quicker one, by rising time. Noise is not considered."""
    best, found = -float("inf"), []
    for entry in sorted(board.scored, key=lambda entry: entry.seconds):
        if (score := entry.score(board.metric) or 0) > best:
            best = score
            found.append(entry)
    return found


def _lead(ranked: list[Entry], beats: Callable[[Entry, Entry], bool]) -> Lead:
    leader, *rivals = (own[0] for own in grouped(ranked, lambda entry: entry.variant).values())
    return Lead(leader, [rival for rival in rivals if not beats(leader, rival)], bool(rivals))
