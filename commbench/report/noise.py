"""When a difference counts as more than noise."""

import math
import statistics
from collections.abc import Sequence

CONFIDENCE = 0.95
TIME_MARGIN = 0.05
SCORE_MARGIN = 0.01

RULES = {
    "Faster": (
        f"The other's median time is over {TIME_MARGIN:.0%} longer, and Welch's t-test on the logarithms of "
        f"all repeats, over all seeds, separates the two at {CONFIDENCE:.0%} confidence. One repeat has no "
        "spread, so it cannot show a difference."
    ),
    "More accurate": (
        f"The mean score is over {SCORE_MARGIN} higher. With several seeds, Welch's t-test over the seeds "
        f"must also separate the two at {CONFIDENCE:.0%} confidence. With one seed, the lead holds for that "
        "seed only."
    ),
    "Workers pay off": "Up to the smallest count that no larger count is faster than, by the same rule.",
}


def is_faster(times: Sequence[float], others: Sequence[float]) -> bool:
    if min(len(times), len(others)) < 2:
        return False
    if statistics.median(others) <= statistics.median(times) * (1 + TIME_MARGIN):
        return False
    return _surely_above([math.log(time) for time in others], [math.log(time) for time in times])


def is_higher(scores: Sequence[float], others: Sequence[float]) -> bool:
    """Each side has one score per seed."""
    lead = statistics.fmean(scores) - statistics.fmean(others)
    return lead > SCORE_MARGIN and _surely_above(scores, others)


def _surely_above(high: Sequence[float], low: Sequence[float]) -> bool:
    """Welch's two-sided test. Unlike SciPy's, it takes samples without variance, which exact scores are."""
    lead = statistics.fmean(high) - statistics.fmean(low)
    errors = [(statistics.variance(side) / len(side), len(side) - 1) for side in (high, low) if len(side) > 1]
    total = sum(error for error, _ in errors)
    if total == 0:
        return lead > 0
    from scipy.special import stdtrit

    freedom = 1 / sum((error / total) ** 2 / degrees for error, degrees in errors)
    return bool(lead / math.sqrt(total) > stdtrit(freedom, (1 + CONFIDENCE) / 2))
