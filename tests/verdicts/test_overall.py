import numpy as np
import pytest

from commbench.verdicts.run import judge


@pytest.fixture
def overall(trial, record):
    """Of a table with a row for each graph, and a column for each of the variants a, b and so on."""

    def judged(table, more=(), **given):
        trials = [
            trial(
                "abcdef"[column], [1.0] * (score is not None), dataset=f"g{row}", metrics={"ami": score or 0}
            )
            for row, scores in enumerate(table)
            for column, score in enumerate(scores)
        ]
        return judge(record([*trials, *more], **given)).as_json()["overall"]

    return judged


def test_it_takes_five_distinct_graphs(overall):
    assert overall([[0.9, 0.5, 0.1]] * 4) is None
    assert overall([[0.9, 0.5, 0.1]] * 5, graphs={"g4": {"store_key": "g0"}}) is None
    found = overall([[0.9, 0.5, 0.1]] * 5)
    assert (found["mean_ranks"], found["first"], found["tied"]) == ({"a": 1, "b": 2, "c": 3}, "a", ["b"])
    assert found["friedman_p"] == pytest.approx(np.exp(-5))  # chi-squared is 10, with 2 degrees of freedom
    assert found["critical_difference"] == pytest.approx(
        2.241 * (12 / 30) ** 0.5, abs=1e-3
    )  # Demsar's Table 5b


def test_one_graph_is_one_graph_whatever_the_size_of_its_lead(overall):
    assert overall([[0.1, 0.9]] + [[0.52, 0.5]] * 9)["tied"] == []
    assert overall([[0.52, 0.5]] * 5)["tied"] == ["b"]  # five tosses of a coin agree once in 16 times


def test_a_failure_ranks_last_and_a_variant_of_few_graphs_stays_out(overall, trial):
    guest = trial("guest", [1.0], dataset="g0", metrics={"ami": 1})
    assert overall([[0.9, 0.5]] * 4 + [[None, 0.5]], [guest])["mean_ranks"] == {"a": 1.2, "b": 1.8}


def test_a_degenerate_result_ranks_last(overall, trial):
    alone = [
        trial("alone", [1.0], dataset=f"g{n}", metrics={"ami": 1}, flags=["degenerate"]) for n in range(5)
    ]
    assert overall([[0.5, 0.4]] * 5, alone)["mean_ranks"]["alone"] == 3


def test_equal_variants_all_tie(overall):
    assert overall([[0.5] * 3] * 6)["tied"] == ["b", "c"]


def test_luck_rarely_separates_anyone_from_the_first(overall):
    tables = np.random.default_rng(0).random((200, 8, 4)).tolist()
    assert sum(len(overall(table)["tied"]) < 3 for table in tables) <= 0.07 * 200
