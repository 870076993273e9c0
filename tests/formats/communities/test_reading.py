"""Random partitions, saved as other programs save them, come back the same or name the flag for it."""

import io
import json
import random
import shutil
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pandas
import pytest
import scipy.io

import commbench
from commbench.errors import InputError
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.loading import loader


def planted(seed, named):
    """A ring, and a table of its nodes in a shuffled order with their groups."""
    draw = random.Random(seed)
    size, groups = draw.choice([(9, 2), (30, 3), (200, 11)])
    first = draw.choice([0, 1, 1000])
    ids = [f"p{node}" if named else node for node in range(first, first + size)]
    table = pandas.DataFrame({"node": ids, "community": [at % groups + seed % 2 for at in range(size)]})
    return commbench.load(nx.cycle_graph(ids)), table.sample(frac=1, random_state=seed).reset_index(drop=True)


def groups_of(table):
    return sorted(map(sorted, table.groupby("community")["node"].agg(list)))


def grouped(table):
    return table.groupby("community")["node"].agg(lambda nodes: nodes.tolist())


def saved(write):
    def to_bytes(table, _):
        write(table, file := io.BytesIO())
        return file.getvalue()

    return to_bytes


def with_noise(table):
    draw = np.random.default_rng(1)
    return table.assign(degree=draw.integers(1, 9, len(table)), rank=draw.random(len(table)))


FORMS = {
    "pandas": lambda t, sep: t.to_csv(sep=sep),
    "no header": lambda t, sep: t.to_csv(sep=sep, header=False),
    "turned": lambda t, sep: with_noise(t).iloc[:, ::-1].to_csv(sep=sep, index=False),
    "other names": lambda t, sep: t.set_axis(["Person", "Lager"], axis=1).to_csv(sep=sep, index=False),
    "numbered columns": lambda t, _: t.set_axis([0, 1], axis=1).to_csv(index=False),
    "series": lambda t, _: pandas.Series(dict(t.to_numpy().tolist())).to_csv(),
    "upper case": lambda t, sep: with_noise(t).rename(columns=str.upper).to_csv(sep=sep, index=False),
    "comment": lambda t, sep: "# " + with_noise(t).to_csv(sep=sep, index=False),
    "R": lambda t, sep: (
        t.set_axis(["V1", "V2"], axis=1)
        .rename(lambda row: str(row + 1))
        .to_csv(sep=sep, index_label=False, quoting=2)
    ),
    "R vector": lambda t, _: '"x"\n' + "".join(f'"{node}" {label}\n' for node, label in t.to_numpy()),
    "flow": lambda t, sep: with_noise(t).drop(columns="degree").to_csv(sep=sep, index=False, header=False),
    "floats": lambda t, sep: t.astype({"community": float}).to_csv(sep=sep, index=False),
    "one-hot": lambda t, sep: pandas.get_dummies(t, columns=["community"]).to_csv(sep=sep, index=False),
    "bare one-hot": lambda t, sep: pandas.get_dummies(t, columns=["community"], dtype=int).to_csv(
        sep=sep, index=False, header=False
    ),
    "numbered one-hot": lambda t, sep: pandas.crosstab(t["node"], t["community"]).to_csv(sep=sep),
    "features": lambda t, sep: "".join(
        sep.join([str(node), *f"{row:012b}", f"topic{label}"]) + "\n"
        for row, (node, label) in enumerate(t.to_numpy())
    ),
    "lists in cells": lambda t, sep: grouped(t).rename("people").to_csv(sep=sep),
    "json lists": lambda t, _: json.dumps(grouped(t).tolist(), indent=1),
    "json of cdlib": lambda t, _: json.dumps(
        {"communities": grouped(t).tolist(), "params": {}, "overlap": False}
    ),
    "json map": lambda t, _: t.set_index("node")["community"].to_json(),
    "json members": lambda t, _: grouped(t).to_json(),
    "json labels": lambda t, _: t.set_index("node")["community"].map(lambda label: [label]).to_json(),
    "json columns": lambda t, _: t.to_json(),
    "json records": lambda t, _: with_noise(t).to_json(orient="records"),
    "json lines": lambda t, _: t.to_json(orient="records", lines=True),
    "json pairs": lambda t, _: t.to_json(orient="values"),
    "printed sets": lambda t, _: str(list(map(set, grouped(t)))),
    "printed lines": lambda t, _: "\n".join(map(str, grouped(t))),
    "parquet": lambda t, _: with_noise(t).set_index("node").to_parquet(),
    "parquet lists": lambda t, _: grouped(t).to_frame("members").to_parquet(),
    "xlsx": saved(lambda t, file: t.to_excel(file)),
    "gexf": saved(lambda t, file: nx.write_gexf(with_attribute(t), file)),
}


def with_attribute(table):
    graph = nx.Graph()
    graph.add_nodes_from(
        (node, {"Modularity Class": label, "size": 3}) for node, label in table.to_numpy().tolist()
    )
    return graph


@pytest.fixture
def read(tmp_path):
    def read(content, graph, is_truth=False, **options):
        (tmp_path / "result").write_bytes(content if isinstance(content, bytes) else content.encode())
        return sorted(
            loader.read_result(tmp_path / "result", graph, ReadOptions(**options), is_truth=is_truth)[0]
        )

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_partition(read, form):
    for seed in range(12):
        graph, table = planted(seed, named=seed % 3 == 0)
        content = FORMS[form](table, ",;\t "[seed % 4])
        if isinstance(content, str):
            encoding, newline = [("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r")][seed // 4]
            content = content.replace("\n", newline).encode(encoding)
        assert read(content, graph, is_truth=seed % 5 == 0) == groups_of(table), seed


IN_ORDER = {
    "row": lambda labels: " ".join(map(str, labels)),
    "csvwrite": lambda labels: ",".join(map(str, labels)) + "\n",
    "savetxt": lambda labels: "".join(f"{label:.18e}\n" for label in labels),
    "named column": lambda labels: pandas.Series(labels, name="x").to_csv(index=False),
    "printed by R": lambda labels: (
        "[1] " + " ".join(map(str, labels[:5])) + "\n[6] " + " ".join(map(str, labels[5:]))
    ),
    "printed by NumPy": lambda labels: str(np.array(labels)),
    "json": lambda labels: json.dumps({"membership": labels, "modularity": 0.3}),
    "one-hot": lambda labels: pandas.get_dummies(labels, dtype=int).to_csv(index=False, header=False),
    "npy": lambda labels: saved(lambda _, file: np.save(file, labels))(None, None),
}


@pytest.mark.parametrize("form", IN_ORDER)
def test_labels_alone_follow_the_ids(read, form):
    for seed in range(6):
        graph, table = planted(seed, named=False)
        assert read(IN_ORDER[form](table.sort_values("node")["community"].tolist()), graph) == groups_of(
            table
        ), seed


PAJEK = '*Vertices 4\n1 "{}"\n2 "{}"\n3 "{}"\n4 "{}"\n*Edges\n1 2\n2 3\n3 4\n'


def test_labels_alone_follow_the_file_that_declares_its_nodes(load_file, read, home):
    first, second = (load_file(PAJEK.format(*names)) for names in ("dacb", "bcad"))
    assert first.digest == second.digest
    assert (read("1\n1\n1\n2\n", first), read("1\n1\n1\n2\n", second)) == (
        [["a", "c", "d"], ["b"]],
        [["a", "b", "c"], ["d"]],
    )
    shutil.rmtree(home / "graphs" / "orders")
    with pytest.raises(InputError, match="load it again"):
        read("1\n1\n1\n2\n", first)
    assert read("1\n1\n1\n2\n", load_file(PAJEK.format(*"dacb"))) == [["a", "c", "d"], ["b"]]


@pytest.mark.parametrize("text", ["1\n1\n2\n2\n", "# node_id module flow\n1 1 .2\n2 1 .3\n3 2 .3\n4 2 .2\n"])
def test_numbers_as_labels_leave_two_orders(load_file, read, text):
    graph = load_file(PAJEK.format(4, 1, 3, 2))
    with pytest.raises(InputError, match="--label-order file or --label-order ids"):
        read(text, graph)
    assert read(text, graph, label_order="file") == [[1, 4], [2, 3]]
    assert read(text, graph, label_order="ids") == [[1, 2], [3, 4]]


def test_labels_of_isolated_nodes(load_file, read):
    graph = load_file("1 2\n2 4\n4 5\n")
    assert read("7 0 0 8 1 1", graph) == read("0 0 8 1 1 9", graph) == [[1, 2], [4, 5]]
    with pytest.raises(InputError, match=r"isolated.*from-0 or --label-order from-1"):
        read("0 0 0 1 1 1", graph)
    assert read("0 0 0 1 1 1", graph, label_order="from-0") == [[1, 2], [4, 5]]


def test_the_levels_of_an_infomap_tree(load_file, read):
    tree = '# path flow name node_id\n1:1:1 .2 "d" 1\n1:2:1 .3 "a" 2\n2:1 .3 "c" 3\n2:2 .2 "b" 4\n'
    tree += "*Links undirected\n1 2 .1\n"
    graph = load_file(PAJEK.format(*"dacb"))
    assert read(tree, graph) == [["a", "d"], ["b", "c"]]
    assert read(tree, graph, communities_column=2) == [["a"], ["b", "c"], ["d"]]


RING = "".join(f"{node} {node % 6 + 1}\n" for node in range(1, 7))


def test_columns_by_number_and_nodes_on_several_rows(load_file, read):
    rows = "".join(
        f"{node} x{node % 2} {side}\n" for node, side in zip([1, 2, 3, 3, 4, 5, 6], "aaabbbb", strict=True)
    )
    graph = load_file(RING, truth=rows, truth_attribute=3)
    assert sorted(graph.truth) == read(rows, graph, communities_column=3) == [[1, 2, 3], [3, 4, 5, 6]]
    assert graph.notes["truth_column"] == "column 3; nodes from column 1"


def test_overlapping_one_hot_has_to_be_said(load_file, read):
    text = "id,a,b\n1,1,0\n2,1,0\n3,1,1\n4,0,1\n5,0,1\n6,0,0\n"
    with pytest.raises(InputError, match=r"a, b.*--communities-column.*--communities-format one-hot"):
        read(text, load_file(RING))
    assert read(text, load_file(RING), communities_format="one-hot") == [[1, 2, 3], [3, 4, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\n" + RING.replace(" ", ","), "table of edges"),
        ("Id,Label\n1,a\n2,b\n3,c\n4,d\n5,e\n6,f\n", "holds names"),
        ("Id,Label,degree\n1,a,2\n2,b,2\n3,c,2\n4,d,3\n", "Label, degree"),
        ("".join(f"{node},0.{node}\n" for node in range(1, 7)), "fractions"),
        ("".join(f"{node},0.{node},0.{10 - node}\n" for node in range(1, 7)), "fractions"),
        ("1 1 1 2 2 2\n1 1 2 2 3 3\n", "repeats its values"),
        ("1 1 2 2", "4 labels without ids"),
        ("[[1, 1, 1, 2, 2, 2], [1, 1, 2, 2, 3, 3]]", "holds a value twice"),
        ('{"communities": [[1, 2], [3, 4', "broken JSON"),
        ("1 2 3\n4 5 6]\n", "hardly a node"),
        ("1 22 33\n7 8 9 10 11 12\n20 30 40 50\n", "over other nodes"),
        ("0 a\n1 a\n2 a\n3 b\n9 b\n", "off by one"),
    ],
)
def test_refusals_name_the_cause_and_no_flag_that_hides_it(load_file, read, text, message):
    with pytest.raises(InputError, match=message) as raised:
        read(text, load_file(RING))
    assert "--ignore-unknown-nodes" not in str(raised.value)


@pytest.mark.parametrize(
    "result",
    [
        [0, 0, 0, 1, 1, 1],
        np.array([0, 0, 0, 1, 1, 1]),
        pandas.Series([0, 0, 0, 1, 1, 1]),
        pandas.DataFrame({"community": [0, 0, 0, 1, 1, 1]}),
        igraph.Graph.Ring(6).community_multilevel(),
        igraph.Graph.Ring(6),
        nx.cycle_graph(range(1, 7)),
        [["a", "b"], ["c"]],
        [[1, 2], 3],
        {1: {"a": {}}},
        np.array(1),
        b"1 2 3",
        5,
        None,
        object(),
    ],
    ids=lambda result: type(result).__name__,
)
def test_what_is_over_other_nodes_or_not_understood(load_file, result):
    with pytest.raises(InputError):
        commbench.score(load_file(RING), result)


def test_our_own_result_is_matched_by_id():
    numbers = commbench.load(nx.ring_of_cliques(4, 4))
    as_text = replace(numbers, ids=np.array(sorted(map(str, range(16))), object))  # 0, 1, 10, 11, ...
    found = commbench.detect(numbers, "leiden")
    moved = loader.read_result(found, as_text)[0]
    assert sorted(map(sorted, moved)) == sorted(sorted(map(str, members)) for members in found)
    assert moved != found


def test_matlab_labels(load_file, read):
    scipy.io.savemat(file := io.BytesIO(), {"Ci": [[1.0], [1], [1], [2], [2], [2]], "Q": 0.3})
    assert read(file.getvalue(), load_file(RING)) == [[1, 2, 3], [4, 5, 6]]


def test_labels_whose_nodes_are_blank_are_refused(load_file):
    with pytest.raises(InputError, match=r"column 1 \(node\) should hold the nodes"):
        load_file("a b\nb c\n", truth="node,group\n,blue\n,red\n,red\n")


def test_a_wide_header_is_not_read_again_for_each_column(tmp_path, monkeypatch):
    graph, table = planted(0, named=True)
    features = pandas.DataFrame({f"x{number}": 0.5 for number in range(300)}, table.index)
    table.join(features).to_csv(tmp_path / "wide.csv", index=False)
    read, words = [], names.words
    monkeypatch.setattr(names, "words", lambda name: read.append(name) or words(name))
    found = commbench.load(graph, truth=tmp_path / "wide.csv").truth
    assert len(found) == table["community"].nunique()
    assert read.count("x7") < 100
