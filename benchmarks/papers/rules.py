"""Rules that turn measurements into a verdict. Each says in words what it checks."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from benchmarks.papers.claims import Method, Outcome, Verdict
from commbench.report.formats import duration, ratio
from commbench.verdicts.answers import is_faster, time_evidence
from commbench.verdicts.boards import Board, Entry
from commbench.verdicts.significance import Evidence, doubts, higher_score

_STEEPEST_LINEAR = 1.2


def listed(values: Mapping[str, float], form: str = "z.3f") -> str:
    return "; ".join(f"{label}: {value:{form}}" for label, value in values.items())


def busy(entries: Iterable[Entry]) -> str:
    """What to add to a figure that rests on these times."""
    return ", on a busy machine" * any("disturbed" in entry.flags for entry in entries)


def at_least(values: Mapping[str, float], bound: float, what: str) -> Outcome:
    holds = min(values.values()) >= bound
    return Outcome(listed(values), f"{what} is {bound} or more on each", Verdict.of(holds))


def below(values: Mapping[str, float], bound: float, what: str, form: str = "z.3f") -> Outcome:
    holds = max(values.values()) < bound
    return Outcome(listed(values, form), f"{what} is below {bound:g} on each", Verdict.of(holds))


def rising(values: Mapping[str, float], what: str, form: str = ",.0f") -> Outcome:
    holds = all(earlier < later for earlier, later in pairwise(values.values()))
    return Outcome(listed(values, form), f"{what} rises at every step", Verdict.of(holds))


def best(method: Method, rivals: Sequence[Method], boards: Sequence[Board], metric: str) -> Outcome:
    """The figure sets the method beside its strongest rival on each graph."""
    figures, beaten, behind, testable = [], set[str](), False, True
    for board in boards:
        own, theirs = method.on(board).seeds(metric), {rival.name: rival.on(board) for rival in rivals}
        seeds = {name: entry.seeds(metric) for name, entry in theirs.items()}
        testable &= all(each.suffice for each in (own, *seeds.values()))
        means = {name: statistics.fmean(each.scores) for name, each in seeds.items()}
        sound = [name for name, entry in theirs.items() if not entry.empty]
        lower = _clear(seeds, [higher_score(own, each) for each in seeds.values()])
        higher = _clear(sound, [higher_score(seeds[name], own) for name in sound])
        beaten, behind = beaten | set(lower), behind or bool(higher)
        top = max(higher or sound or means, key=means.__getitem__)
        standing = "*behind*" if higher else "ahead of" if top in lower else "beside"
        figures.append(
            f"{board.dataset.name}: {statistics.fmean(own.scores):z.3f}, {standing} {top} {means[top]:z.3f}"
        )
    if unbeaten := [rival.name for rival in rivals if rival.name not in beaten]:
        figures.append(f"never ahead of {', '.join(unbeaten)}")
    rule = f"by {metric}, it is behind no baseline on any graph, and ahead of each on some graph"
    return Outcome("; ".join(figures), rule, Verdict.of(not (behind or unbeaten) if testable else None))


def _clear(names: Iterable[str], evidence: Sequence[Evidence]) -> list[str]:
    return [name for name, doubt in zip(names, doubts(evidence), strict=True) if doubt is None]


def faster(entry: Entry, other: Entry, names: tuple[str, str] | None = None) -> Outcome:
    first, second = names or (entry.place, other.place)
    figure = f"{first} {duration(entry.seconds)}, {second} {duration(other.seconds)}"
    figure += busy([entry, other])
    (doubt,) = doubts([time_evidence(entry, other)])
    decided = doubt in (None, "no difference") or is_faster(other, entry)
    figure += "" if decided else ", which the repeats do not tell apart"
    has_cores = all(map(_has_cores, (entry, other)))
    return Outcome(
        figure, "the first is faster", Verdict.of(doubt is None if decided and has_cores else None)
    )


def gains(curve: Sequence[Entry]) -> Outcome:
    """The curve's entries are by rising worker count."""
    usable = [entry for entry in curve if _has_cores(entry)]
    fewest, most = curve[0], usable[-1] if len(usable) > 1 else curve[-1]
    outcome = faster(most, fewest)
    rule = "the most workers that have a core each are faster than the fewest"
    return Outcome(f"{ratio(fewest.seconds / most.seconds)}: {outcome.figure}", rule, outcome.verdict)


def diminishing(curve: Sequence[Entry]) -> Outcome:
    usable = [entry for entry in curve if _has_cores(entry) and "disturbed" not in entry.flags]
    speedups = [(entry.workers, curve[0].seconds / entry.seconds) for entry in usable]
    steps = [(high - low) / (more - fewer) for (fewer, low), (more, high) in pairwise(speedups)]
    return Outcome(
        "speedup by workers, " + listed({str(workers): gain for workers, gain in speedups}, ".2f"),
        "the last step adds less speedup per worker than the first; needs 3 counts with a core per worker",
        Verdict.of(steps[-1] < steps[0] if len(steps) > 1 else None),
    )


def linear(points: Sequence[tuple[Board, Entry]]) -> Outcome:
    """Slower growth passes too, since a claim of linear time is a bound."""
    edges = [board.dataset.edges for board, _ in points]
    times = [entry.seconds for _, entry in points]
    slope = statistics.linear_regression([*map(math.log, edges)], [*map(math.log, times)]).slope
    remark = busy(entry for _, entry in points)
    return Outcome(
        f"slope {slope:.2f}, from {duration(times[0])} at {edges[0]:,} edges "
        f"to {duration(times[-1])} at {edges[-1]:,}{remark}",
        f"on a quiet machine, log time against log edges has a slope of at most {_STEEPEST_LINEAR}",
        Verdict.of(None if remark else slope <= _STEEPEST_LINEAR),
    )


def only_if(testable: bool, needs: str, outcome: Outcome) -> Outcome:
    verdict = outcome.verdict if testable else Verdict.UNTESTED
    return Outcome(outcome.figure, f"{outcome.rule}; needs {needs}", verdict, outcome.holds_with * testable)


def conceded(outcome: Outcome) -> Outcome:
    """For a cost that a paper admits. Code that is spared it refutes nothing."""
    return only_if(outcome.verdict is Verdict.HOLDS, "the paper's own code, if ours is quicker", outcome)


def both(outcomes: Mapping[str, Outcome]) -> Outcome:
    """One claim about several methods, by their names."""
    verdicts = {outcome.verdict for outcome in outcomes.values()}
    worst = next(
        each for each in (Verdict.FAILS, Verdict.UNTESTED, Verdict.DEPENDS, Verdict.HOLDS) if each in verdicts
    )
    figure = "; ".join(f"{name} {outcome.figure}" for name, outcome in outcomes.items())
    return Outcome(figure, next(iter(outcomes.values())).rule, worst)


def across(outcomes: Mapping[str, Outcome], *, show_all: bool = True) -> Outcome:
    """One claim under each value of a setting that the paper leaves open. The first is our reading.

    Unless `show_all`, the figure has the first and those under which the claim holds.
    """
    first, verdicts = next(iter(outcomes)), {outcome.verdict for outcome in outcomes.values()}
    holds_with = tuple(name for name, outcome in outcomes.items() if outcome.verdict is Verdict.HOLDS)
    shown = outcomes if show_all else dict.fromkeys([first, *holds_with])
    figure = "<br>".join(f"**{name}**: {outcomes[name].figure}" for name in shown)
    rule = outcomes[first].rule
    if verdicts >= {Verdict.HOLDS, Verdict.FAILS}:
        return Outcome(figure, rule, Verdict.DEPENDS, holds_with)
    return Outcome(figure, rule, verdicts.pop() if len(verdicts) == 1 else Verdict.UNTESTED)


def _has_cores(entry: Entry) -> bool:
    return "oversubscribed" not in entry.flags
