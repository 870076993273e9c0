import pytest

from commbench.errors import InputError
from commbench.services.form import Form


def plan_of(**params):
    return Form.filled(params).plan()


def test_an_untouched_form_runs_the_demo():
    assert plan_of(suite=None, datasets=[], graph=" ", workers=None).suite == "demo"


def test_the_nightly_suite_is_valid():
    assert {"plpac", "cpm"} <= {trial.algorithm for trial in plan_of(suite="nightly").trials}


def test_lists_and_an_own_graph_make_a_grid(tmp_path):
    graph, truth = tmp_path / "my graph.txt", tmp_path / "truth.txt"
    graph.write_text("1 2\n2 3\n")
    truth.write_text("1 2 3\n")
    plan = plan_of(
        datasets=["karate"], graph=str(graph), truth=str(truth), algorithms=["lpa"], workers=["1", 4]
    )
    assert [dataset.truth for dataset in plan.datasets] == [None, str(truth)]
    assert [session.label for session in plan.sessions] == ["local x1, x4"]
    assert len(plan.trials) == 4
    assert {trial.seed for trial in plan_of(datasets=["karate"], seeds=["3", 5]).trials} == {3, 5}


def test_local_only_leaves_out_spark():
    assert {session.cluster for session in plan_of(suite="demo", local_only=True).sessions} == {"local"}


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"suite": "demo", "workers": ["4"]}, "a suite sets its own workers"),
        ({"truth": "truth.txt"}, "give `graph` too"),
        ({"algorithms": ["lpa"]}, "choose `datasets`"),
        ({"graph": "/no/such/graph.txt"}, "/no/such/graph.txt"),
        ({"cluster": ["local"]}, "did you mean 'clusters'"),
        ({"datasets": ["karate"], "repeats": 5000}, "repeats"),
        (
            {"datasets": ["karate"], "algorithms": ["lpa"], "clusters": ["spark-local"], "local_only": True},
            "no trial on the `local` engine",
        ),
    ],
)
def test_mistakes_are_refused_with_their_cause(params, cause):
    with pytest.raises(InputError, match=cause):
        plan_of(**params)
