"""Numbers and names as a person reads them."""

import statistics
from collections.abc import Sequence

from commbench.verdicts.significance import half_width


def rounded(value: float) -> str:
    """Three significant digits, or all those before the point, and never an exponent for a large number."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    if seconds < 0.9995e-3:
        return f"{rounded(seconds * 1e6)} µs" if seconds else "0 s"
    return f"{rounded(seconds * 1e3)} ms" if seconds < 0.9995 else f"{rounded(seconds)} s"


def time_range(times: Sequence[float]) -> str:
    return f"{duration(min(times))} to {duration(max(times))}" if len(times) > 1 else "one repeat"


def mean_score(scores: Sequence[float]) -> str:
    """The mean, and for several seeds its 95% confidence interval."""
    if not scores:
        return ""
    spread = f" ±{half_width(scores):.3f}" if len(scores) > 1 else ""
    return f"{statistics.fmean(scores):z.3f}{spread}"


def ratio(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.2f}x" if 0.1 <= value < 10 else f"{rounded(value)}x"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Control characters would steer a terminal, and make an SVG file unreadable."""
    return "".join(character if character.isprintable() else " " for character in text)
