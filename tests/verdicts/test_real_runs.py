"""Verdicts on real trials."""

import numpy as np
import pytest

import commbench
from commbench.errors import ResultWarning
from commbench.graphs.communities import Communities
from commbench.metrics.chance import chance_level
from commbench.verdicts.run import judge

LFR = "lfr:n=3000,k=20,maxk=50,minc=20,maxc=100,mu=0.5,seed=1"


def test_the_truth_ranks_and_empty_results_lose(home, shared_data):
    experiments = [
        {"datasets": LFR, "algorithms": ["leiden", "fastgreedy"]},
        {
            "datasets": "email-Eu-core",
            "algorithms": ["lpa", "cpm", "slpa", {"name": "leiden", "params": {"resolution": [1, 5000]}}],
        },
        {"datasets": "karate", "algorithms": {"name": "lpa", "params": {"max_iterations": 1}}, "seeds": 0},
    ]
    suite = {
        "experiments": experiments,
        "seeds": [0, 1, 2, 3, 4],
        "repeats": 1,
        "retakes": 0,
        "louvain": False,
    }
    record = commbench.run(suite, quiet=True)
    lfr, email, karate = judge(record).as_json()["answers"]
    assert (lfr["metric"], lfr["best"], lfr["scores"]["fastgreedy"]["seeds"]) == ("ami", "leiden", 1)
    assert (email["metric"], email["best"]) == ("ami", "leiden(resolution=1)")
    assert all(score["mean"] is not None for score in email["scores"].values())
    assert all("degenerate" in email["scores"][name]["flags"] for name in ("lpa", "leiden(resolution=5000)"))
    assert "unconverged" in karate["scores"]["lpa(max_iterations=1)"]["flags"]
    assert 0 < record.trials[0].chance < 0.02


@pytest.mark.parametrize("name", ["ami", "nmi", "f1", "onmi_mgh"])
def test_shuffled_labels_stay_below_their_chance_level(name):
    graph, random = commbench.load("karate"), np.random.default_rng(1)
    assert chance_level(graph, graph.truth, graph.truth, name) < 0.9
    shuffles = [Communities.from_labels(random.permutation(graph.truth.labels())) for _ in range(40)]
    scores = [commbench.score(graph, each, names=[name]).values[name] for each in shuffles]
    assert np.mean(np.array(scores) > chance_level(graph, shuffles[0], graph.truth, name)) <= 0.05


@pytest.mark.parametrize(
    ("algorithm", "params", "advice"),
    [
        ("leiden", {"resolution": 5000}, "degenerate: nearly all nodes are alone; try a lower resolution"),
        ("leiden", {"resolution": 0.001}, "are in one community; try a higher resolution"),
        ("cpm", {"k": 9}, "in no community.*try a lower k"),
        ("lpa", {"max_iterations": 1}, "unconverged: it stopped at max_iterations=1; try a higher"),
    ],
)
def test_detect_warns_and_names_a_parameter(algorithm, params, advice):
    with pytest.warns(ResultWarning, match=advice):
        commbench.detect("karate", algorithm, params)


@pytest.mark.filterwarnings("error::commbench.errors.ResultWarning")
def test_a_sound_result_brings_no_warning():
    assert len(commbench.detect("karate", "leiden")) == 4
