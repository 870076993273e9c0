import json
import re
import subprocess
import sys

import networkx as nx
import pytest

from commbench.cli import main


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def answer(capfd):
    """The one JSON object that a successful command prints."""

    def answer(command):
        code = main([*command.split(), "--json"])
        printed = capfd.readouterr()
        assert code == 0, printed.err
        return json.loads(printed.out)

    return answer


def test_info(answer):
    assert {"nodes": 77, "edges": 254, "weighted": True}.items() <= answer("info lesmis").items()


def test_generate_detect_and_score_fit_together(answer, tmp_path):
    generated = answer("generate lfr:n=500,mu=0.2 --output made")
    graph = "made/edges.txt --truth made/communities.txt"
    assert answer(f"info {graph}")["digest"] == generated["digest"]
    detected = answer(f"detect {graph} --algorithm lpa --param subsets=3 --workers 2 --output found.tsv")
    assert list(detected["seconds"]) == ["startup", "load", "process", "total"]
    found = [line.split("\t") for line in (tmp_path / "found.tsv").read_text().splitlines()]
    assert detected["communities"] == len(found)
    expected = nx.community.modularity(nx.read_edgelist(tmp_path / "made" / "edges.txt"), found)
    assert detected["metrics"]["modularity"] == pytest.approx(expected)
    assert answer(f"score {graph} found.tsv")["metrics"] == pytest.approx(detected["metrics"])


def test_a_local_result_starts_each_line_with_its_source(answer, tmp_path):
    detected = answer("detect karate --algorithm lcd-mc --source 33 --source 5 --output found.tsv")
    lines = [line.split("\t") for line in (tmp_path / "found.tsv").read_text().splitlines()]
    assert [line[0] for line in lines] == ["5", "33"]
    assert all(line[0] in line[1:] for line in lines)
    assert answer("score karate found.tsv --local")["metrics"] == detected["metrics"]


def test_update_continues_a_saved_state(answer, tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n1 3\n2 3\n3 4\n3 6\n4 6\n5 7\n")
    (tmp_path / "events.txt").write_text("2 4\n+ 5 6\n6 7\n")
    assert answer("detect edges.txt --algorithm cpm --state state")["communities"] == 2
    updated = answer("update state events.txt --output found.tsv")
    assert (updated["changes"]["merged"], updated["changes"]["founded"]) == (1, 1)
    assert (tmp_path / "found.tsv").read_text() == "1\t2\t3\t4\t6\n5\t6\t7\n"


@pytest.mark.parametrize(
    ("what", "name"),
    [
        ("algorithms", "plpac"),
        ("datasets", "com-dblp"),
        ("suites", "demo"),
        ("clusters", "spark-local"),
        ("metrics", "onmi_lfk"),
    ],
)
def test_list(answer, capfd, what, name):
    assert name in [row["name"] for row in answer(f"list {what}")[what]]
    assert main(["list", what]) == 0
    assert name in capfd.readouterr().out


def test_a_dry_run_lists_trials_and_does_nothing(answer, home):
    assert len(answer("run nightly --dry-run")["trials"]) == 3 * (5 * 2 + 1) + 4 * 2 + 2 * (4 * 3 + 1)
    assert not home.exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info karat", "did you mean 'karate'"),
        ("info lfr:n=10,k=30", "lfr:n=10,k=30"),
        ("detect karate --algorithm plapc", "did you mean 'plpac'"),
        ("detect karate --algorithm lpa --param subsets=1", "subsets: .*2"),
        ("detect karate --algorithm lpa --param subsets", "KEY=VALUE"),
        ("detect karate --algorithm lpa --workers 0", "workers must be"),
        ("detect karate --algorithm lpa --seed -1", "seed must be"),
        ("detect karate --algorithm lpa --cluster spark", "unknown cluster"),
        ("detect karate --algorithm lpa --source 1", "takes no source"),
        ("detect karate --algorithm lpa --state here", "lpa"),
        ("detect karate --algorithm lpa --output .", "is a folder"),
        ("detect karate --algorithm clauset", "give a source"),
        ("detect karate --algorithm clauset --source 99", "unknown source '99'"),
        ("detect edges.txt --algorithm lpa --output edges.txt", "would overwrite"),
        ("score karate missing.tsv", "missing.tsv"),
        ("update nowhere edges.txt", "nowhere"),
        ("run dmeo", "did you mean 'demo'"),
        ("report", "no run with results"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capfd, tmp_path, home, command, message):
    (tmp_path / "edges.txt").write_text("1 2\n")
    assert main([*command.split(), "--json"]) == 2
    printed = capfd.readouterr()
    assert printed.out == ""
    assert len(printed.err.splitlines()) == 1
    assert re.search(message, printed.err)
    assert (tmp_path / "edges.txt").read_text() == "1 2\n"


def test_without_java_spark_says_so(capfd, monkeypatch, tmp_path):
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    assert main(["detect", "karate", "--algorithm", "lpa", "--cluster", "spark-local"]) == 1
    assert "need Java 17" in capfd.readouterr().err


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "commbench", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_quick_commands_leave_the_slow_libraries_alone(answer):
    slow = {"airflow", "cdlib", "matplotlib", "mlflow", "networkit", "pyspark", "sklearn"}
    assert not imported_by("--help") & (slow | {"numba", "pandas"})
    answer("info karate")
    assert not imported_by("detect", "karate", "--algorithm", "plpac") & slow
