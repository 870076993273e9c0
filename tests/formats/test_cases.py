"""Small made-up files in the forms that other tools write. `cases/cases.tsv` has their right values."""

import csv
import json
import re
import shlex
from pathlib import Path

import igraph
import networkx as nx
import pandas
import pytest

import commbench
from commbench.cli import main
from commbench.errors import InputError
from commbench.support.libraries import import_cdlib

FOLDER = Path(__file__).parent / "cases"
with (FOLDER / "cases.tsv").open() as file:
    CASES = {row["case"]: row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)}
SIDES = [[1, 2, 4, 7], [3, 5, 6, 8]]
LABELS = {node: side for side, nodes in enumerate(SIDES) for node in nodes}

# The cases that may be refused and are, each with the flags that its message names and that read it right.
SETTLED_BY = {
    "netzschleuder-plain": "--truth-attribute value",
    "incidence-bare": "--format incidence",
    "pandas-no-header": "--source-column 2 --target-column 3",
    "flags-no-header": "--truth-attribute 4",
    "two-algorithms": "--communities-column louvain",
    "two-usual-names": "--communities-column community",
    "two-algorithms-numbers": "--communities-column leiden",
}
ONCE_SETTLED = {"incidence-bare": "nodes=10 edges=11"}


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FOLDER)


def assert_right(right, values):
    for key, wanted in (pair.split("=") for pair in right.split()):
        found = values[key]
        if isinstance(found, str | bool):
            assert str(found).lower() == wanted, key
        else:
            assert found == pytest.approx(float(wanted), abs=1e-4), key


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if case["command"].startswith("commbench")]
)
def test_command_line(name, capfd):
    case = CASES[name]
    words = [*shlex.split(case["command"])[1:], "--json"]
    if name in SETTLED_BY:
        assert main(words) == 2
        message = capfd.readouterr().err.split(": ", 2)[2]  # a file's name is no cause
        assert re.search(case["or_a_refusal_matching"], message) and SETTLED_BY[name].split()[0] in message
        words += SETTLED_BY[name].split()
    code, printed = main(words), capfd.readouterr()
    assert code == 0, printed.err
    answer = json.loads(printed.out)
    right = case["right"] or ONCE_SETTLED.get(name, "communities=2 nmi=1")
    assert_right(right, answer["notes"] | answer.get("metrics", {}) | answer)


def named_igraph():
    return igraph.Graph.TupleList(pandas.read_csv("graph-names.csv").itertuples(index=False))


RESULTS = {
    "lists": lambda graph: [SIDES, list(map(set, SIDES)), frozenset(map(frozenset, SIDES)), iter(SIDES)],
    "dict": lambda graph: [LABELS, pandas.Series(LABELS), dict(enumerate(SIDES)), list(LABELS.items())],
    "dataframe": lambda graph: [
        pandas.DataFrame(LABELS.items(), columns=["node", "community"]),
        commbench.detect(graph, "leiden").to_pandas(),
    ],
    "nodeclustering": lambda graph: [
        import_cdlib().NodeClustering(SIDES, graph.to_networkx()),
        commbench.detect(graph, "leiden").to_cdlib(),
    ],
    "path": lambda graph: ["found-numbers.tsv", FOLDER / "found-numbers.tsv"],
}


@pytest.mark.parametrize("name", RESULTS)
def test_results_in_python(name):
    graph = commbench.load("graph-numbers.txt", truth="truth-numbers.txt")
    for result in RESULTS[name](graph):
        assert_right(CASES[name]["right"], commbench.score(graph, result).values)


@pytest.mark.parametrize("truth", [SIDES, LABELS, pandas.Series(LABELS), pandas.Series(LABELS).to_frame("x")])
def test_truth_in_memory(truth):
    graph = commbench.load(nx.read_edgelist("graph-numbers.txt", nodetype=int), truth=truth)
    assert (graph.nodes, graph.edges, sorted(graph.truth)) == (8, 13, SIDES)


def test_other_graph():
    found = commbench.detect("graph-numbers.txt", "leiden")
    with pytest.raises(InputError, match="over other nodes"):
        commbench.score(commbench.load("graph-names.csv", truth="truth-names.csv"), found)


def test_igraph():
    assert commbench.load(named_igraph()).digest == commbench.load("graph-names.csv").digest


def test_vertex_clustering():
    graph = commbench.load("graph-names.csv", truth="truth-names.csv")
    scores = commbench.score(graph, named_igraph().community_multilevel())
    assert_right(CASES["vertex-clustering"]["right"], scores.values)


def test_sum_repeats():
    graph = commbench.load("repeated-edges.csv", repeated_edges="sum")
    values = {"nodes": graph.nodes, "edges": graph.edges, "weighted": graph.weighted}
    assert_right(CASES["sum-repeats"]["right"], values | {"total_weight": graph.weights.sum() / 2})


@pytest.mark.parametrize(("name", "read"), [("t.csv", pandas.read_csv), ("t.parquet", pandas.read_parquet)])
def test_node_community_output(tmp_path, name, read):
    outputs = ["--table", str(tmp_path / name), "--output", str(tmp_path / "lines.csv")]
    assert main(["detect", "graph-names.csv", "--algorithm", "leiden", *outputs]) == 0
    table = read(tmp_path / name)
    assert (len(table), list(table), table["community"].nunique()) == (8, ["node", "community"], 2)
    assert (tmp_path / "lines.csv").read_text() == "ash\tbox\telm\toak\nbay\tfig\tfir\tyew\n"


@pytest.mark.parametrize("algorithm", ["louvain", "leiden", "fastgreedy", "infomap"])
def test_tiny_weights(algorithm):
    found = commbench.detect("graph-tiny-weights.txt", algorithm)
    modularity = commbench.score("graph-tiny-weights.txt", found).values["modularity"]
    assert (sorted(found), modularity) == (SIDES, pytest.approx(0.4128, abs=1e-4))


def test_score_and_detect_give_the_notes_of_info(capfd):
    notes = []
    for command in ("info {}", "detect {} --algorithm leiden", "score {} found-numbers.tsv"):
        assert main([*command.format("graph-with-self-loops.txt").split(), "--json"]) == 0
        notes.append(json.loads(capfd.readouterr().out)["notes"])
    assert notes[0] == notes[1] and notes[0]["loops_dropped"] == 3
    assert notes[2] == notes[0] | {"communities_format": "communities", "communities_coverage": 1}
