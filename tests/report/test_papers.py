"""The rules of docs/papers.md, which judge the report's boards, and the suites behind that page."""

import importlib
from pathlib import Path

import pytest

from commbench.bench.planning.planner import make_plan
from commbench.errors import InputError
from commbench.verdicts.boards import make_boards


@pytest.fixture(scope="module")
def papers():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2])
        importlib.import_module("benchmarks.papers.__main__")
        return importlib.import_module("benchmarks.papers")


@pytest.mark.parametrize("suite", ["plpac", "dicca", "dynamic-cpm", "lcd-mc", "dlcd-cce"])
def test_a_suite_plans_at_both_sizes(suite):
    assert 0 < len(make_plan(suite).trials) < len(make_plan(suite, full=True).trials)


@pytest.mark.parametrize(("rival", "holds"), [((0.5, 0.9), True), ((0.5, 0.95), False), ((0.9, 0.9), False)])
def test_best_needs_a_lead_and_no_loss(papers, trial, record, rival, holds):
    trials = [
        trial(name, [1.0], dataset=graph, metrics={"nmi": score}, uses_seed=False)
        for name, scores in (("a", (0.9, 0.9)), ("b", rival))
        for graph, score in zip("gh", scores, strict=True)
    ]
    a, b = (papers.claims.Method(name, name) for name in "ab")
    assert papers.rules.best(a, [b], make_boards(record(trials)), "nmi").verdict is papers.claims.Verdict.of(
        holds
    )


@pytest.mark.parametrize(
    ("seconds", "cores", "gains", "diminishes"),
    [
        ((8, 4, 3), 4, True, True),
        ((8, 7, 2), 4, True, False),
        ((8, 8, 3), 2, False, None),
        ((8, 4, 3), 1, None, None),
    ],
)
def test_workers_without_a_core_prove_nothing(papers, trial, record, seconds, cores, gains, diminishes):
    trials = [
        trial("a", [time, time * 1.01, time], workers=n, flags=["oversubscribed"] * (n > cores))
        for n, time in zip((1, 2, 4), seconds, strict=True)
    ]
    (curve,) = make_boards(record(trials))[0].curves
    assert papers.rules.gains(curve).verdict is papers.claims.Verdict.of(gains)
    assert papers.rules.diminishing(curve).verdict is papers.claims.Verdict.of(diminishes)


@pytest.mark.parametrize(("power", "holds"), [(0.5, True), (1, True), (2, False)])
def test_linear(papers, trial, record, power, holds):
    graphs = {str(edges): {"edges": edges} for edges in (10, 100, 1000)}
    boards = make_boards(record([trial("a", [int(name) ** power], dataset=name) for name in graphs], graphs))
    outcome = papers.rules.linear([(board, board.entries[0]) for board in boards])
    assert outcome.verdict is papers.claims.Verdict.of(holds)


def test_no_page_without_a_run(papers, home):
    with pytest.raises(InputError, match="commbench run plpac"):
        papers.__main__.newest_run("plpac", full=False)


def test_too_few_seeds_or_repeats_decide_no_claim(papers, trial, record):
    trials = [trial("a", [1.0, 2.0], metrics={"nmi": 0.1}), trial("b", [1.1, 2.5], metrics={"nmi": 0.9})]
    a, b = (papers.claims.Method(name, name) for name in "ab")
    (board,) = make_boards(record(trials))
    assert papers.rules.best(a, [b], [board], "nmi").verdict == "cannot be tested here"
    assert papers.rules.faster(a.on(board), b.on(board)).verdict == "cannot be tested here"


def test_a_degenerate_baseline_beats_nothing(papers, trial, record):
    def verdict(flags):
        scores = {("a", "g"): 0.9, ("b", "g"): 0.5, ("a", "h"): 0.4, ("b", "h"): 0.6}
        trials = [
            trial(
                name,
                [1.0],
                dataset=graph,
                metrics={"nmi": score},
                uses_seed=False,
                flags=flags * (score == 0.6),
            )
            for (name, graph), score in scores.items()
        ]
        a, b = (papers.claims.Method(name, name) for name in "ab")
        return papers.rules.best(a, [b], make_boards(record(trials)), "nmi").verdict

    assert (verdict([]), verdict(["degenerate"])) == ("does not hold", "holds")


@pytest.mark.parametrize(
    ("holds", "across", "both"),
    [
        ((True, True), "HOLDS", "HOLDS"),
        ((False, True), "DEPENDS", "FAILS"),
        ((False, False), "FAILS", "FAILS"),
        ((True, None), "UNTESTED", "UNTESTED"),
        ((False, None), "UNTESTED", "FAILS"),
    ],
)
def test_several_outcomes_make_one_verdict(papers, holds, across, both):
    claims = papers.claims
    outcomes = {
        name: claims.Outcome("", "", claims.Verdict.of(each)) for name, each in zip("xy", holds, strict=True)
    }
    found = papers.rules.across(outcomes)
    assert (found.verdict.name, found.holds_with) == (across, ("y",) * (across == "DEPENDS"))
    assert papers.rules.both(outcomes).verdict.name == both


def test_being_spared_a_cost_fails_no_claim(papers):
    outcomes = (papers.claims.Outcome("", "", papers.claims.Verdict.of(holds)) for holds in (True, False))
    assert [papers.rules.conceded(each).verdict for each in outcomes] == ["holds", "cannot be tested here"]


def test_the_verdict_is_our_readings_and_not_the_defaults(papers):
    claims = papers.claims
    readings = claims.Readings(claims.Method("reading", "a"), claims.Method("default", "a"))
    finding = readings.finding(
        "", "", lambda m: claims.Outcome(m.name, "", claims.Verdict.of(m.name == "default"))
    )
    assert (finding.outcome.figure, finding.outcome.verdict, finding.default) == (
        "reading",
        "does not hold",
        "default",
    )
