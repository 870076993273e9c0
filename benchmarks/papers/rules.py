"""Rules that turn measurements into a verdict. Each says in words what it checks."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from benchmarks.papers.claims import Method, Outcome
from commbench.report.formats import duration, ratio
from commbench.verdicts.answers import is_faster, time_evidence
from commbench.verdicts.boards import Board, Entry
from commbench.verdicts.significance import Evidence, doubts, higher_score

_LINEAR_SLOPES = 0.8, 1.2
_MOST_LISTED = 4


def listed(values: Mapping[str, float], form: str = "z.3f") -> str:
    return "; ".join(f"{label}: {value:{form}}" for label, value in values.items())


def at_least(values: Mapping[str, float], bound: float, what: str) -> Outcome:
    return Outcome(listed(values), f"{what} is {bound} or more on each", min(values.values()) >= bound)


def below(values: Mapping[str, float], bound: float, what: str, form: str = "z.3f") -> Outcome:
    return Outcome(
        listed(values, form), f"{what} is below {bound:{form}} on each", max(values.values()) < bound
    )


def rising(values: Mapping[str, float], what: str) -> Outcome:
    holds = all(earlier < later for earlier, later in pairwise(values.values()))
    return Outcome(listed(values, ",.0f"), f"{what} rises at every step", holds)


def best(method: Method, rivals: Sequence[Method], boards: Sequence[Board], metric: str) -> Outcome:
    losses, beaten, ahead, testable = [], set(), 0, True
    for board in boards:
        own, theirs = method.on(board), {rival.name: rival.on(board) for rival in rivals}
        testable &= all(entry.seeds(metric).suffice for entry in (own, *theirs.values()))
        means = {name: statistics.fmean(entry.scores(metric)) for name, entry in theirs.items()}
        below_ours = _clear(
            theirs, [higher_score(own.seeds(metric), each.seeds(metric)) for each in theirs.values()]
        )
        beaten |= set(below_ours)
        ahead += len(below_ours) == len(rivals)
        if above := _clear(
            theirs, [higher_score(each.seeds(metric), own.seeds(metric)) for each in theirs.values()]
        ):
            top = max(above, key=means.__getitem__)
            losses.append(f"{board.dataset.name}, {own.score(metric):.3f} to {top}'s {means[top]:.3f}")
    ours = f"ahead of all on {ahead} of {len(boards)}, behind on {len(losses)}"
    ours += ": " + "; ".join(losses[:_MOST_LISTED]) if losses else ""
    ours += "; and more" if len(losses) > _MOST_LISTED else ""
    if unbeaten := [rival.name for rival in rivals if rival.name not in beaten]:
        ours += f". Never ahead of {', '.join(unbeaten)}"
    rule = f"by {metric}, it is behind no baseline on any graph, and ahead of each on some graph"
    return Outcome(ours, rule, not losses and not unbeaten if testable else None)


def _clear(names: Iterable[str], evidence: Sequence[Evidence]) -> list[str]:
    return [name for name, doubt in zip(names, doubts(evidence), strict=True) if doubt is None]


def faster(entry: Entry, other: Entry, names: tuple[str, str] | None = None) -> Outcome:
    first, second = names or (entry.place, other.place)
    ours = f"{entry.first.dataset}: {first} {duration(entry.seconds)}, {second} {duration(other.seconds)}"
    (doubt,) = doubts([time_evidence(entry, other)])
    decided = doubt in (None, "no difference") or is_faster(other, entry)
    has_cores = all(map(_has_cores, (entry, other)))
    return Outcome(ours, "the first is faster", doubt is None if decided and has_cores else None)


def gains(curve: Sequence[Entry]) -> Outcome:
    """The curve's entries are by rising worker count."""
    usable = [entry for entry in curve if _has_cores(entry)]
    fewest, most = curve[0], usable[-1] if len(usable) > 1 else curve[-1]
    outcome = faster(most, fewest)
    rule = "the most workers that have a core each are faster than the fewest"
    return Outcome(f"{outcome.ours} ({ratio(fewest.seconds / most.seconds)})", rule, outcome.holds)


def diminishing(curve: Sequence[Entry]) -> Outcome:
    usable = [entry for entry in curve if _has_cores(entry) and "disturbed" not in entry.flags]
    speedups = [(entry.workers, curve[0].seconds / entry.seconds) for entry in usable]
    steps = [(high - low) / (more - fewer) for (fewer, low), (more, high) in pairwise(speedups)]
    return Outcome(
        "speedup by workers, " + listed({str(workers): gain for workers, gain in speedups}, ".2f"),
        "the last step adds less speedup per worker than the first; needs 3 counts with a core per worker",
        steps[-1] < steps[0] if len(steps) > 1 else None,
    )


def linear(points: Sequence[tuple[Board, Entry]]) -> Outcome:
    edges = [board.dataset.edges for board, _ in points]
    times = [entry.seconds for _, entry in points]
    slope = statistics.linear_regression([*map(math.log, edges)], [*map(math.log, times)]).slope
    low, high = _LINEAR_SLOPES
    return Outcome(
        f"slope {slope:.2f}, from {duration(times[0])} at {edges[0]:,} edges "
        f"to {duration(times[-1])} at {edges[-1]:,}",
        f"log time against log edges has a slope of {low} to {high}",
        low <= slope <= high,
    )


def only_if(testable: bool, needs: str, outcome: Outcome) -> Outcome:
    return Outcome(outcome.ours, f"{outcome.rule}; needs {needs}", outcome.holds if testable else None)


def _has_cores(entry: Entry) -> bool:
    return "oversubscribed" not in entry.flags
