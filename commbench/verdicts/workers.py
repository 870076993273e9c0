"""How many workers pay off."""

from dataclasses import dataclass
from typing import Literal

from commbench.verdicts.answers import time_evidence
from commbench.verdicts.boards import Entry
from commbench.verdicts.significance import Doubt, doubts


@dataclass(frozen=True)
class Payoff:
    """For one variant on one cluster."""

    baseline: Entry
    compared: Entry
    """The count to use if it is faster; otherwise the quickest of the larger counts."""
    outcome: Literal["faster", "slower"] | Doubt

    @property
    def chosen(self) -> Entry:
        return self.compared if self.outcome == "faster" else self.baseline

    @property
    def speedup(self) -> float:
        return self.baseline.seconds / self.compared.seconds


def payoff(curve: list[Entry]) -> Payoff:
    """The smallest count that no larger one is faster than. The curve is by rising count."""
    baseline, *larger = curve
    chosen = next(
        entry
        for position, entry in enumerate(curve)
        if None not in doubts([time_evidence(more, entry) for more in curve[position + 1 :]])
    )
    if chosen is not baseline:
        return Payoff(baseline, chosen, "faster")
    quickest = min(larger, key=lambda entry: entry.seconds)
    doubt = doubts([time_evidence(baseline, more) for more in larger])[larger.index(quickest)]
    return Payoff(baseline, quickest, doubt or "slower")
