import pytest

from commbench.verdicts.advice import advise
from commbench.verdicts.run import judge


@pytest.fixture
def advice(record):
    def found(trials, **given):
        chosen = advise(judge(record(trials, **given)).answers[0])
        return chosen and (chosen.entry.variant, chosen.entry.workers, chosen.reason)

    return found


def test_with_truth(seeded, advice):
    slow, poor = seeded("slow", [0.9] * 3, times=[9.0]), seeded("poor", [0.5] * 3, times=[0.1])
    assert advice(slow + poor) == ("slow", 1, "best")
    assert advice(slow + poor + seeded("quick", [0.895] * 3)) == ("quick", 1, "quickest of the top")
    assert advice(slow + seeded("near", [0.95, 0.88, 0.82])) == ("slow", 1, "highest score")
    assert advice(slow + seeded("lucky", [0.9, 0.9, 0.3], times=[0.1])) == ("slow", 1, "highest score")


def test_workers_that_pay_off_are_used(seeded, advice):
    one = seeded("a", [0.9] * 3, times=[2.0])
    assert advice(one + seeded("a", [0.9] * 3, times=[1.0], workers=2))[1] == 2
    assert advice(one + seeded("a", [0.9] * 3, times=[1.98], workers=2))[1] == 1


def test_where_the_truth_cannot_judge_it_is_leiden(seeded, advice):
    trials = seeded("a", [0.7] * 3, metric="modularity") + seeded("leiden", [0.6] * 3, metric="modularity")
    assert advice(trials, graphs={"graph": {"has_truth": False}}) == ("leiden", 1, "without truth")
    assert advice(seeded("a", [0.02] * 3, chance=0.05) + seeded("leiden", [0.0] * 3))[0] == "leiden"


def test_neither_a_degenerate_result_nor_one_made_elsewhere_is_advised(seeded, advice):
    theirs = seeded("theirs", [1.0], times=[], status="finished", engine="elsewhere", uses_seed=False)
    alone = seeded("alone", [0.9] * 3, flags=["degenerate"])
    assert advice(theirs + alone) is None
    assert advice(theirs + alone + seeded("a", [0.5] * 3))[0] == "a"
