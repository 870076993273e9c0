"""`compare`, from the command line and from Python."""

import json
import shlex
import stat
from pathlib import Path

import networkx as nx
import pytest

import commbench
from commbench.bench.planning.comparison import comparison_suite
from commbench.bench.planning.planner import make_plan
from commbench.cli import main
from commbench.errors import InputError
from commbench.tracking.client import connect


def test_from_a_file_to_a_command_that_runs(home, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    graph = nx.planted_partition_graph(4, 15, 0.6, 0.05, seed=1)
    Path("it's $mine.csv").write_text("a;b;c\n" + "".join(f"n{u};x;n{v}\n" for u, v in graph.edges))
    Path("truth.csv").write_text("node;group\n" + "".join(f"n{node};{node // 15}\n" for node in graph))
    Path("halves.csv").write_text("node;group\n" + "".join(f"n{node};{node // 30}\n" for node in graph))
    words = ["compare", "it's $mine.csv", "--truth", "truth.csv", "--with", "<mine>=halves.csv", "--json"]
    words += [
        "--source-column",
        "a",
        "--target-column",
        "c",
        "--algorithm",
        "pleiden,cpm",
        "--workers",
        "1,2",
    ]
    assert main(words) == 0
    done = json.loads(capsys.readouterr().out)
    (answer,) = done["answers"]
    assert (answer["metric"], answer["structure"], answer["best"]) == ("ami", True, "pleiden")
    assert sorted(answer["ranking"]) == ["<mine>", "cpm", "pleiden"]
    assert answer["diagnosis"]["sizes"]["<mine>"] == {"communities": 2, "median": 30, "largest": 30}
    assert answer["diagnosis"]["stability"] == {"pleiden": 1}
    assert answer["diagnosis"]["agreement"]["pleiden"]["<mine>"] == pytest.approx(
        answer["scores"]["<mine>"]["mean"]
    )
    (mine,) = (trial for trial in done["trials"] if trial["variant"] == "<mine>")
    logged = connect()[0].get_run(mine["mlflow_run_id"]).data.metrics
    assert (
        mine["repeats"] == [] and logged["ami"] == mine["metrics"]["ami"] and "process_seconds" not in logged
    )
    page = Path(done["report"]).read_text()
    assert "What to run" in page and "&lt;mine&gt;" in page and "<mine>" not in page

    monkeypatch.chdir(home)
    assert len(make_plan(done["suite_file"]).trials) == len(done["trials"]) - 1
    assert done["advice"][-1] == done["command"] and "workers" in done["advice"][-2]
    assert main(shlex.split(done["command"])[1:]) == 0
    assert len(Path("communities.tsv").read_text().splitlines()) == 4


def test_a_random_graph_has_no_structure_and_so_no_best(home):
    graph = nx.gnm_random_graph(300, 400, seed=1)
    halves = {node: node % 2 for node in graph}
    done = commbench.compare(
        graph, algorithms=["lpa", "pleiden"], workers=1, results={"halves": halves}, quiet=True
    )
    (answer,) = done.answers
    assert answer["scores"]["pleiden"]["mean"] > 0.5
    assert (answer["metric"], answer["structure"], answer["best"]) == ("modularity", False, None)
    assert "no clear community structure" in done.advice[0] and done.recommended == "pleiden"
    assert "ccura" not in " ".join(done.advice) and "Most accurate" not in done.report.read_text()


def test_what_does_not_fit_the_budget_is_skipped_and_fails_nothing(home):
    algorithms = ["lpa", {"name": "infomap", "params": {"trials": 1000}}]
    suite = {"datasets": "lfr:n=2000", "algorithms": algorithms, "seeds": [0, 1], "repeats": 1, "budget": 6}
    record = commbench.run(suite | {"louvain": False, "metrics": "ami"}, quiet=True)
    assert [trial.status for trial in record.trials] == ["finished", "finished", "skipped", "skipped"]
    assert "its 3 do not fit in the budget of 6 s" in record.trials[-1].error and not record.failed
    assert connect()[0].get_run(record.run_id).info.status == "FINISHED"


def test_the_usual_suite(home):
    path = comparison_suite("karate", clusters=["spark-local"], workers=[1, 2], edges=78)
    plan = make_plan(path)
    algorithms = {trial.algorithm for trial in plan.trials}
    assert len(algorithms) >= 7 and {"pleiden", "plpac", "dicca", "pdicca", "cpm"} <= algorithms
    assert [session.label for session in plan.sessions] == [
        "local x1, x2",
        "spark-local x2",
        "spark-local x1",
    ]
    assert len({trial.seed for trial in plan.trials if trial.algorithm == "leiden"}) == 10
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    path.write_text("# edited")
    assert comparison_suite("karate", clusters=["spark-local"], workers=[1, 2], edges=78) != path
    assert path.read_text() == "# edited"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"algorithms": "lcd-mc"}, "community of one node"),
        ({"algorithms": "pleidn"}, "did you mean 'pleiden'"),
        ({"results": {"mine": "nowhere.tsv"}}, "nowhere.tsv: no such file"),
        ({"results": {"mine": [[0, 1], [2, 99]]}}, "99"),
        ({"results": {"leiden": [range(17), range(17, 34)]}}, "leiden runs here too"),
        ({"workers": 0}, "workers"),
        ({"budget": 0}, "budget"),
    ],
)
def test_a_mistake_stops_it_before_any_work(home, given, message):
    with pytest.raises(InputError, match=message):
        commbench.compare("karate", **given)
    assert not (home / "runs").exists() and not (home / "suites").exists()


def test_plouvain_as_the_reference_is_recorded(home):
    suite = {"datasets": "lfr:n=500,mu=0.6", "algorithms": "plouvain", "repeats": 1, "metrics": "louvain_ami"}
    record = commbench.run(suite | {"louvain": "plouvain", "rank_by": "conductance"}, quiet=True)
    (trial,), (dataset,) = record.trials, record.datasets.values()
    assert (trial.metrics["louvain_ami"], dataset.louvain_reference) == (1, "plouvain")
    assert "conductance" in trial.metrics and record.lower_is_better
    assert connect()[0].get_run(trial.mlflow_run_id).data.params["dataset.louvain_reference"] == "plouvain"
