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


@pytest.mark.parametrize(
    ("graphs", "name"),
    [
        (["karate"], "karate"),
        (["karate", "lesmis"], "karate, lesmis"),
        (["karate", "lesmis", "lfr:n=500", "lfr:n=600"], "karate, lesmis and 2 more"),
    ],
)
def test_a_run_is_named_after_its_graphs(graphs, name):
    assert plan_of(datasets=graphs).suite == name


def test_a_form_that_shows_local_starts_no_spark():
    def clusters(**params):
        return {session.cluster for session in plan_of(**params).sessions}

    assert clusters(clusters=["local"]) == clusters(suite="demo", clusters=["local"]) == {"local"}
    released = {"algorithms": ["plpac", "lpa", "louvain"], "workers": ["1", "2"], "repeats": 3}
    assert clusters() == clusters(clusters=["local"], **released) == {"local", "spark-local"}


def test_a_comparison_of_one_graph(home):
    plan = plan_of(datasets=["karate"], compare=True)
    assert (plan.suite, plan.diagnose) == ("compare karate", True)
    assert len({trial.algorithm for trial in plan.trials}) >= 7
    narrowed = plan_of(graph="karate", compare=True, algorithms=["lpa"], workers=["3"])
    assert {(trial.algorithm, trial.workers) for trial in narrowed.trials} == {("lpa", 3)}


def test_local_only_leaves_out_spark():
    assert {session.cluster for session in plan_of(suite="demo", local_only=True).sessions} == {"local"}


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"suite": "demo", "workers": ["4"]}, "a suite sets its own workers"),
        ({"suite": "demo", "compare": True}, "a suite sets its own compare"),
        ({"compare": True}, "choose `datasets`"),
        ({"compare": True, "datasets": ["karate", "lesmis"]}, "takes one graph, not 2"),
        ({"compare": True, "graph": "karate", "seeds": ["1"]}, "chooses its own seeds"),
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
