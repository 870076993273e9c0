"""When a difference counts as more than noise. SciPy is imported late, since that takes half a second."""

import math
import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

from commbench.results.records import Repeat

ERROR_RATE = 0.02
"""Well below the 5% of false leads that we allow: a few skewed samples stretch any test."""
FEWEST_SEEDS = 3
FEWEST_PAIRS = 3
SCORE_MARGIN = 0.01
TIME_MARGIN = 0.05
# A busy machine can halve the speed. Taking turns spreads that over both sides.
DISTURBED_MARGIN_IN_TURNS, DISTURBED_MARGIN_APART = 0.5, 1.0

Doubt = Literal["no difference", "too few seeds", "too few repeats", "disturbed"]


class Seeds(NamedTuple):
    """A score for each seed; higher is better."""

    scores: Sequence[float]
    matter: bool = True
    """If not, one result is all that there is to know."""

    @property
    def suffice(self) -> bool:
        return len(self.scores) >= (FEWEST_SEEDS if self.matter else 1)


class Evidence(NamedTuple):
    """That one side is ahead of another."""

    p: float
    """Two-sided; 1 where the lead is within its margin, or cannot be tested."""
    doubt: Doubt
    """What to say if that is not enough."""


def doubts(evidence: Sequence[Evidence]) -> list[Doubt | None]:
    """For each rival, None if the lead over it stands."""
    stands = holm([each.p for each in evidence], ERROR_RATE)
    return [None if clear else each.doubt for each, clear in zip(evidence, stands, strict=True)]


def holm(p_values: Sequence[float], error_rate: float) -> list[bool]:
    """Which hypotheses Holm's step-down correction rejects."""
    rejected = [False] * len(p_values)
    for step, position in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        if not p_values[position] <= error_rate / (len(p_values) - step):
            break
        rejected[position] = True
    return rejected


def higher_score(own: Seeds, other: Seeds) -> Evidence:
    if not (own.suffice and other.suffice):
        return Evidence(1.0, "too few seeds")
    return _evidence(_welch(own.scores, other.scores), SCORE_MARGIN, "too few seeds")


def shorter_time(own: Sequence[Repeat], other: Sequence[Repeat]) -> Evidence:
    """On the logarithms of the times: in pairs where the two took turns, and on clean repeats if enough."""
    clean = [[repeat for repeat in side if not repeat.disturbed] for side in (own, other)]
    disturbed = len(clean[0]) < len(own) or len(clean[1]) < len(other)
    margin = math.log1p(TIME_MARGIN)
    if len(pairs := _log_ratios(*clean)) >= FEWEST_PAIRS:
        return _evidence(_welch(pairs, [0.0]), margin, "too few repeats")
    if len(pairs := _log_ratios(own, other)) >= FEWEST_PAIRS:
        return _despite_disturbance(_welch(pairs, [0.0]), DISTURBED_MARGIN_IN_TURNS)
    if disturbed and min(map(len, clean)) < FEWEST_PAIRS:
        return _despite_disturbance(_apart(other, own), DISTURBED_MARGIN_APART)
    return _evidence(_apart(clean[1], clean[0]), margin, "too few repeats")


def half_width(scores: Sequence[float]) -> float | None:
    """Of the 95% confidence interval of the mean."""
    return _welch(scores, [0.0]).half_width(0.05) if len(scores) > 1 else None


class _Lead(NamedTuple):
    mean: float
    error: float
    freedom: float

    @property
    def p(self) -> float:
        from scipy.stats import t

        return float(2 * t.sf(abs(self.mean) / self.error, self.freedom)) if self.error else 0.0

    def half_width(self, error_rate: float) -> float:
        from scipy.stats import t

        return float(t.isf(error_rate / 2, self.freedom)) * self.error


def _evidence(lead: _Lead | None, margin: float, too_few: Doubt) -> Evidence:
    """ "No difference" is a finding too: the lead is surely less than twice the margin."""
    if lead is None:
        return Evidence(1.0, too_few)
    if lead.mean > margin:
        return Evidence(lead.p, too_few)
    return Evidence(1.0, "no difference" if abs(lead.mean) + lead.half_width(0.1) <= 2 * margin else too_few)


def _despite_disturbance(lead: _Lead | None, margin: float) -> Evidence:
    if lead is None:
        return Evidence(1.0, "too few repeats")
    return (
        Evidence(lead.p, "too few repeats") if lead.mean > math.log1p(margin) else Evidence(1.0, "disturbed")
    )


def _welch(high: Sequence[float], low: Sequence[float]) -> _Lead:
    """A side of one value is exact. `ttest_ind` gives NaN for that, and for scores that no seed changes."""
    errors = [(statistics.variance(side) / len(side), len(side) - 1) for side in (high, low) if len(side) > 1]
    total = sum(error for error, _ in errors)
    freedom = 1 / sum((error / total) ** 2 / degrees for error, degrees in errors) if total else 1
    return _Lead(statistics.fmean(high) - statistics.fmean(low), math.sqrt(total), freedom)


def _apart(slow: Sequence[Repeat], quick: Sequence[Repeat]) -> _Lead | None:
    """A lone repeat is taken to be as noisy as the other side's."""
    sides = [[_log_time(repeat) for repeat in side] for side in (slow, quick)]
    fewer, more = sorted(sides, key=len)
    if len(fewer) > 1:
        return _welch(*sides)
    if not fewer or len(more) < FEWEST_PAIRS:
        return None
    error = statistics.stdev(more) * math.sqrt(1 + 1 / len(more))
    return _Lead(statistics.fmean(sides[0]) - statistics.fmean(sides[1]), error, len(more) - 1)


def _log_ratios(own: Sequence[Repeat], other: Sequence[Repeat]) -> list[float]:
    by_turn = {repeat.turn: _log_time(repeat) for repeat in own if repeat.turn}
    theirs = {repeat.turn: _log_time(repeat) for repeat in other if repeat.turn in by_turn}
    return [time - by_turn[turn] for turn, time in theirs.items() if turn]


def _log_time(repeat: Repeat) -> float:
    return math.log(max(repeat.seconds["process"], 1e-9))
