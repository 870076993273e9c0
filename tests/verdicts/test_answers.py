import pytest

from commbench.verdicts.answers import frontier
from commbench.verdicts.boards import make_boards
from commbench.verdicts.run import judge
from commbench.verdicts.workers import payoff


@pytest.fixture
def answer(record):
    return lambda trials, **given: judge(record(trials, **given)).as_json()["answers"][0]


def test_a_lead_needs_three_seeds_of_every_seeded_rival(seeded, answer):
    leader = seeded("a", [0.9, 0.91, 0.9])
    found = answer(leader + seeded("b", [0.5, 0.5]))
    assert (found["ranking"], found["best"], found["best_outcome"]) == (["a", "b"], None, "too few seeds")
    assert answer(leader + seeded("b", [0.5] * 3))["best"] == "a"
    assert answer(leader + seeded("b", [0.5], uses_seed=False))["best"] == "a"
    assert answer(leader + seeded("b", [0.5], uses_seed=False, flags=["unrepeatable"]))["best"] is None


def test_more_rivals_ask_for_more_evidence(seeded, answer):
    leader = seeded("a", [0.60, 0.62, 0.64])  # p = 0.009 against an exact 0.5
    rivals = [seeded(name, [0.5], uses_seed=False)[0] for name in "bcd"]
    assert (answer(leader + rivals[:2])["best"], answer(leader + rivals)["best"]) == ("a", None)


def test_a_variant_stands_once_with_its_seeds_from_every_place(seeded, answer):
    trials = (
        seeded("a", [0.9] * 3)
        + seeded("a", [0.9], times=[0.1], cluster="spark")
        + seeded("a(k=2)", [0.5] * 3)
    )
    found = answer(trials)
    assert (found["ranking"], found["best"], found["scores"]["a"]["seeds"]) == (["a", "a(k=2)"], "a", 3)


def test_a_degenerate_result_is_neither_best_nor_fastest(seeded, answer):
    empty = seeded("alone", [0.95] * 3, times=[0.001], metric="nmi", flags=["degenerate"])
    a, b = seeded("a", [0.7] * 3, metric="nmi"), seeded("b", [0.5] * 3, times=[3.0], metric="nmi")
    found = answer(empty + a + b)
    assert (found["ranking"], found["best"], found["fastest"]) == (["a", "b", "alone"], "a", "a")
    assert (answer(empty + a)["best"], answer(empty + a)["fastest"]) == ("a", None)
    assert answer(empty[:1] + a)["best_outcome"] == "too few seeds"
    a[1].flags = ["degenerate"]
    assert (answer(a + b)["best_outcome"], answer(a + b)["fastest_outcome"]) == ("degenerate", "degenerate")


def test_a_degenerate_result_is_a_rival_in_time_only_if_it_is_slower(seeded, answer):
    def outcome(seconds):
        empty = seeded("alone", [0.0] * 3, times=[seconds], flags=["degenerate"])
        return answer(seeded("a", [0.7] * 3) + empty)["fastest_outcome"]

    assert [outcome(seconds) for seconds in (0.5, 1.01, 2.0)] == ["no rival", "no difference", "won"]


def test_a_lead_at_the_level_of_chance_is_none(seeded, answer):
    rival = seeded("b", [-0.05] * 3)
    assert answer(seeded("a", [0.08] * 3, chance=0.1) + rival)["best_outcome"] == "chance"
    assert answer(seeded("a", [0.08] * 3, chance=0.075) + rival)["best_outcome"] == "chance"
    assert answer(seeded("a", [0.08] * 3, chance=0.02) + rival)["best"] == "a"


def test_leads_within_noise_are_ties(trial, record):
    trials = [
        trial("a", [1.0, 1.3, 0.9]),
        trial("b", [1.2, 0.8, 1.1]),
        trial("c", [9.0, 9.1, 9.2]),
        trial("broken"),
    ]
    (found,) = judge(record(trials)).answers
    assert [entry.variant for entry in (found.fastest.leader, *found.fastest.tied)] == ["a", "b"]
    assert (found.best, found.fastest.winner, found.board.unfinished) == (None, None, ["broken"])


def test_a_lone_algorithm_wins_nothing(seeded, answer):
    found = answer(seeded("a", [0.9] * 3))
    assert (found["best_outcome"], found["fastest_outcome"]) == ("no rival", "no rival")


def test_times_of_two_methods_are_not_compared(trial, answer):
    assert answer([trial("a", [1.0] * 3), trial("b", [2.0] * 3)])["fastest"] == "a"
    assert answer([trial("a", [1.0] * 3, timing_method=2), trial("b", [2.0] * 3)])["fastest"] is None


def test_updates_make_no_rivals(trial, record):
    trials = [trial(f"cpm(hold_back={n})", [n, n], hold_back=n, metrics={"nmi": 0.5}) for n in (1, 9)]
    trials += [trial("cpm(k=4, replay=2)", [1.0], replay=2)]
    entries = make_boards(record(trials))[0].entries
    assert [(entry.variant, entry.scores("nmi")) for entry in entries] == [("cpm", [0.5]), ("cpm(k=4)", [])]


def test_seeds_are_pooled(trial, record):
    trials = [trial("a", [1.0 + seed], seed=seed, metrics={"nmi": 0.5 + seed / 10}) for seed in range(3)]
    (entry,) = make_boards(record(trials))[0].entries
    assert (entry.seconds, entry.score("nmi")) == (2.0, pytest.approx(0.6))


ALL = ["nmi", "ami", "onmi_mgh", "f1", "modularity", "eq", "louvain_f1"]
NO_TRUTH, OLD = {"graphs": {"graph": {"has_truth": False}}}, {"format_version": 1}


@pytest.mark.parametrize(
    ("kind", "scores", "given", "expected", "remark"),
    [
        ("partition", [ALL, ["onmi_mgh"], ["onmi_mgh"]], {}, "ami", None),
        ("partition", [ALL], {"graphs": {"graph": {"truth_overlaps": True}}}, "onmi_mgh", None),
        ("cover", [["modularity", "eq", "louvain_nmi"], ["eq"], ["eq"]], NO_TRUTH, "modularity", None),
        ("local", [ALL], {}, "f1", None),
        ("local", [["louvain_nmi", "louvain_f1"]], NO_TRUTH, "louvain_f1", None),
        ("partition", [ALL], {"rank_by": "nmi"}, "nmi", "as the suite asks"),
        ("local", [["f1"]], {"rank_by": "ari"}, "f1", "no result has ari"),
        ("partition", [["nmi", "f1"], ["nmi", "f1"]], {}, "nmi", "has no ami"),
        ("cover", [["nmi", "onmi_mgh"], ["onmi_mgh"]], {}, "onmi_mgh", "has no ami"),
        ("cover", [["eq"]], NO_TRUTH | {"metrics": ["eq"]}, "eq", "has no modularity"),
        ("partition", [["conductance"]], {}, None, None),
        ("partition", [ALL, ALL], OLD, "ami", "earlier version"),
        ("cover", [ALL, ["onmi_mgh", "f1"]], OLD, "onmi_mgh", "earlier version"),
    ],
)
def test_ranking_score(trial, answer, kind, scores, given, expected, remark):
    trials = [
        trial(str(n), [1.0], kind=kind, metrics=dict.fromkeys(own, 0.5)) for n, own in enumerate(scores)
    ]
    found = answer(trials, **given)
    assert found["metric"] == expected
    assert remark in found["remark"] if remark else found["remark"] is None


def test_a_cover_is_ranked_by_eq_beside_modularity(seeded, answer):
    trials = seeded("a", [0.4] * 3, metric="modularity") + seeded("b", [0.6] * 3, metric="eq")
    assert answer(trials, **NO_TRUTH)["best"] == "b"


def test_a_score_that_should_be_low(seeded, answer):
    trials = seeded("a", [0.4] * 3, metric="conductance") + seeded("b", [0.2] * 3, metric="conductance")
    assert answer(trials, rank_by="conductance", lower_is_better=True)["best"] == "b"


def test_an_old_run_shows_degenerate_results_by_their_count(seeded, answer):
    trials = seeded("alone", [0.9] * 3, metric="nmi", communities=990) + seeded("b", [0.5] * 3, metric="nmi")
    assert answer(trials, **OLD)["best"] == "b"


def test_local_algorithms_compete_on_the_same_sources_only(trial, record):
    local = [trial("b", [1.0], kind="local", sources=[sources]) for sources in ("all", "hub:5")]
    boards = make_boards(record([trial("a", [1.0]), *local]))
    assert [board.title for board in boards] == ["graph", "graph, sources: all", "graph, sources: hub:5"]


@pytest.mark.parametrize(
    ("seconds", "workers", "outcome"),
    [
        ((8, 4, 2), 4, "faster"),
        ((8, 4, 3.9), 2, "faster"),
        ((8, 8, 3), 4, "faster"),
        ((8, 28, 40), 1, "slower"),
        ((8, 8, 12), 1, "no difference"),
    ],
)
def test_workers_that_pay_off(trial, record, seconds, workers, outcome):
    trials = [trial("a", [t, t * 1.02, t * 0.98], workers=n) for n, t in zip((1, 2, 4), seconds, strict=True)]
    (curve,) = make_boards(record(trials))[0].curves
    assert (payoff(curve).chosen.workers, payoff(curve).outcome) == (workers, outcome)


def test_frontier(trial, record):
    points = {"a": (1, 0.5), "b": (2, 0.4), "c": (3, 0.9), "d": (4, 0.9)}
    trials = [trial(name, [time], metrics={"nmi": nmi}) for name, (time, nmi) in points.items()]
    trials += [trial("alone", [0.1], metrics={"nmi": 1}, flags=["degenerate"])]
    assert [entry.variant for entry in frontier(make_boards(record(trials))[0])] == ["a", "c"]
