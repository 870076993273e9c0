import pytest

from commbench.report.answers import fastest, frontier, most_accurate, payoff
from commbench.report.boards import make_boards


def test_leads_within_noise_are_ties(trial, record):
    trials = [
        trial("a", [1.0, 1.3, 0.9], metrics={"nmi": 0.9}),
        trial("a", [1.0, 1.3, 1.0], metrics={"nmi": 0.9}, workers=2),
        trial("b", [1.2, 0.8, 1.1], metrics={"nmi": 0.7}),
        trial("c", [9.0, 9.1, 9.2], metrics={"nmi": 0.6}),
        trial("broken"),
    ]
    (board,) = make_boards(record(trials))
    best, quickest = most_accurate(board), fastest(board)
    assert best.leader.variant == "a" and best.is_win
    assert [entry.variant for entry in (quickest.leader, *quickest.tied)] == ["a", "b"]
    assert not quickest.is_win


def test_a_lone_algorithm_wins_nothing(trial, record):
    (board,) = make_boards(record([trial("a", [1.0, 1.0])]))
    assert most_accurate(board) is None
    assert not fastest(board).is_win


def test_updates_make_no_rivals(trial, record):
    trials = [trial(f"cpm(hold_back={n})", [n, n], hold_back=n, metrics={"nmi": 0.5}) for n in (1, 9)]
    trials += [trial("cpm(k=4, replay=2)", [1.0], replay=2)]
    entries = make_boards(record(trials))[0].entries
    assert [(entry.variant, entry.scores("nmi")) for entry in entries] == [("cpm", [0.5]), ("cpm(k=4)", [])]


def test_seeds_are_pooled(trial, record):
    trials = [trial("a", [1.0 + seed], seed=seed, metrics={"nmi": 0.5 + seed / 10}) for seed in range(3)]
    (entry,) = make_boards(record(trials))[0].entries
    assert (entry.seconds, entry.score("nmi")) == (2.0, pytest.approx(0.6))


@pytest.mark.parametrize(
    ("kind", "scores", "expected"),
    [
        ("partition", [["nmi", "f1", "modularity"], ["nmi", "f1"]], "nmi"),
        ("cover", [["nmi", "onmi_mgh"], ["onmi_mgh"]], "onmi_mgh"),
        ("cover", [["modularity", "eq", "louvain_nmi"], ["eq", "louvain_nmi"]], "eq"),
        ("local", [["nmi", "f1", "louvain_f1"]], "f1"),
        ("local", [["louvain_nmi", "louvain_f1"]], "louvain_f1"),
        ("partition", [["conductance"]], None),
    ],
)
def test_ranking_score(trial, record, kind, scores, expected):
    trials = [
        trial(str(n), [1.0], kind=kind, metrics=dict.fromkeys(own, 0.5)) for n, own in enumerate(scores)
    ]
    assert make_boards(record(trials))[0].metric == expected


def test_local_algorithms_compete_on_the_same_sources_only(trial, record):
    local = [trial("b", [1.0], kind="local", sources=[sources]) for sources in ("all", "hub:5")]
    boards = make_boards(record([trial("a", [1.0]), *local]))
    assert [board.title for board in boards] == ["graph", "graph, sources: all", "graph, sources: hub:5"]


@pytest.mark.parametrize(
    ("seconds", "workers"), [((8, 4, 2), 4), ((8, 4, 3.9), 2), ((8, 9, 12), 1), ((8, 8, 3), 4)]
)
def test_workers_that_pay_off(trial, record, seconds, workers):
    trials = [trial("a", [t, t * 1.02, t * 0.98], workers=n) for n, t in zip((1, 2, 4), seconds, strict=True)]
    (curve,) = make_boards(record(trials))[0].curves
    assert payoff(curve).chosen.workers == workers


def test_frontier(trial, record):
    points = {"a": (1, 0.5), "b": (2, 0.4), "c": (3, 0.9), "d": (4, 0.9)}
    trials = [trial(name, [time], metrics={"nmi": nmi}) for name, (time, nmi) in points.items()]
    assert [entry.variant for entry in frontier(make_boards(record(trials))[0])] == ["a", "c"]
