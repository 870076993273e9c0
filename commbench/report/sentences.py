"""Verdicts in words, the same for the terminal, the page and MLflow."""

from collections.abc import Callable

from commbench.report.formats import counted, duration, mean_score, ratio
from commbench.verdicts import significance
from commbench.verdicts.answers import Lead
from commbench.verdicts.boards import Board, Entry
from commbench.verdicts.overall import Overall
from commbench.verdicts.workers import Payoff

_MOST_NAMED = 3
_CONFIDENCE = f"{1 - significance.ERROR_RATE:.0%} confidence, with Holm's correction for the number of rivals"

RULES = {
    "Better": (
        f"The mean score is over {significance.SCORE_MARGIN} higher, and Welch's t-test over the seeds "
        f"separates the two at {_CONFIDENCE}. Every rival that uses a seed needs "
        f"{significance.FEWEST_SEEDS} of them. A degenerate result never wins, nor one that scores no "
        "higher than shuffled labels."
    ),
    "Faster": (
        f"The other takes over {significance.TIME_MARGIN:.0%} longer, and a t-test on the logarithms of the "
        f"times separates the two at {_CONFIDENCE}. Rivals that took turns are compared in pairs. Disturbed "
        "repeats are left out; if too few remain, only a large lead counts."
    ),
    "No difference": (
        "The lead is within its margin, and surely below twice that. Otherwise there is too little to tell."
    ),
    "Workers pay off": "Up to the smallest count that no larger count is faster than.",
}
_DOUBTS = {
    "no difference": "there is no difference from",
    "too few seeds": "there are too few seeds to tell it from",
    "too few repeats": "there are too few repeats to tell it from",
    "disturbed": "the machine was too busy to tell it from",
}
_NO_CONTEST = {
    "no rival": "it has no rival",
    "degenerate": "it is degenerate, on some seeds or all",
    "chance": "that is no better than chance",
}
_PAYOFFS = {
    "faster": "{many} workers pay off ({speedup})",
    "slower": "{many} workers are slower than {few} ({speedup})",
    "no difference": "{many} workers make no difference ({speedup})",
    "too few repeats": "{many} workers were {measured} than {few} ({speedup}), in too few repeats to tell",
    "disturbed": "{many} workers were {measured} than {few} ({speedup}), on a machine too busy to tell",
}


def best_title(board: Board) -> str:
    """Only a score against the truth is accuracy."""
    if board.basis == "graph":
        return f"{'Lowest' if board.ranked_by.lower_is_better else 'Highest'} {board.metric or 'score'}"
    return "Most accurate" if board.basis == "truth" else "Closest to Louvain"


def score_text(board: Board, entry: Entry) -> str:
    return f"{board.metric} {mean_score(entry.scores(board.metric))}"


def time_text(entry: Entry) -> str:
    return f"{duration(entry.seconds)} on {'a ' * entry.first.single_machine}{entry.place}"


def why_no_best(board: Board, lead: Lead) -> str:
    return _why_not(lead, lambda entry: mean_score(entry.scores(board.metric)))


def why_no_fastest(lead: Lead) -> str:
    return _why_not(lead, lambda entry: duration(entry.seconds))


def payoff_text(payoff: Payoff) -> str:
    base = payoff.baseline.workers
    speedup = ratio(payoff.speedup) + (f" over {base}" if base > 1 else "")
    measured = "slower" if payoff.speedup < 1 else "faster"
    return _PAYOFFS[payoff.outcome].format(
        many=payoff.compared.workers, few=base, speedup=speedup, measured=measured
    )


def skipped_lines(board: Board) -> list[str]:
    return [f"Skipped {what}: {why}." for what, why in board.skipped.items()]


def overall_text(overall: Overall) -> str:
    ranks = overall.mean_ranks
    lead = f"{overall.first} has the best mean rank, {ranks[overall.first]:.1f}"
    start = f"Over {counted(len(overall.boards), 'graph')}, {lead}"
    if not overall.tied:
        return f"{start}, and is clearly ahead of all others."
    tied = ", ".join(f"{name} ({ranks[name]:.1f})" for name in overall.tied)
    return f"{start}. It cannot be told from {tied}."


def _why_not(lead: Lead, figure: Callable[[Entry], str]) -> str:
    if not lead.tied:
        return _NO_CONTEST.get(lead.outcome, "")
    named = [f"{entry.variant} ({figure(entry)})" for entry in lead.tied[:_MOST_NAMED]]
    more = f" and {len(lead.tied) - _MOST_NAMED} more" if len(lead.tied) > _MOST_NAMED else ""
    return f"{_DOUBTS[lead.outcome]} {', '.join(named)}{more}"
