"""Each kind of text that can pass for an edge list, on random graphs with other names and separators."""

import random

import networkx as nx
import numpy as np
import pandas
import pytest

from commbench.errors import InputError

SEPARATORS = [",", ";", "\t", " "]


def made(seed, named=False):
    draw = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(draw.choice([7, 12, 45]), 4, 0.3, seed=seed)
    ids = draw.sample(range(1, 3 * len(graph)), len(graph))
    return nx.relabel_nodes(graph, {node: f"gene{at}" if named else at for node, at in enumerate(ids)})


def same(graph, source):
    return nx.utils.edges_equal(graph.to_networkx().edges(), source.edges()) and graph.nodes == len(source)


each_form = pytest.mark.parametrize(("seed", "sep"), list(enumerate(SEPARATORS * 3)))


@each_form
def test_row_numbers_never_become_nodes(load_file, seed, sep):
    for named in (False, True):
        source = made(seed, named)
        text = nx.to_pandas_edgelist(source).to_csv(sep=sep, header=False)
        if not named:
            with pytest.raises(InputError, match=r"row number.*--source-column 2 --target-column 3"):
                load_file(text)
        graph = load_file(text, **({} if named else {"source_column": 2, "target_column": 3}))
        assert same(graph, source) and not graph.weighted
        by_r = "".join(f'"{2 * row}"{sep}{u}{sep}{v}\n' for row, (u, v) in enumerate(source.edges))
        assert same(load_file(f'"ego"{sep}"peer"\n{by_r}'), source)


@each_form
def test_contacts_start_with_their_time(load_file, edges_of, seed, sep):
    source = made(seed)
    rows = [*source.edges, *(edge[::-1] for edge in source.edges)]
    text = "".join(f"{20 * (row // 3)}{sep}{u}{sep}{v}\n" for row, (u, v) in enumerate(rows))
    assert same(load_file(text), source) and set(
        edges_of(load_file(text, repeated_edges="sum")).values()
    ) == {2}
    steps = "".join(f"{row // 3}{sep}{u + 500}{sep}{v + 500}\n" for row, (u, v) in enumerate(rows))
    with pytest.raises(InputError, match=r"may be a time.*--source-column 2 --target-column 3 --weight none"):
        load_file(steps)


@each_form
def test_whole_weights_stay_weights(load_file, seed, sep):
    source, draw = made(seed), random.Random(seed)
    assert same(
        load_file("".join(f"{u}{sep}{v}{sep}{draw.randint(1, 30)}\n" for u, v in source.edges)), source
    )


@each_form
def test_adjacency_matrices(load_file, seed, sep):
    source = made(seed, named=seed % 2)
    table = nx.to_pandas_adjacency(source, dtype=[int, float, bool][seed % 3])
    forms = [table.to_csv(sep=sep, index_label="id"), table.to_csv(sep=sep, index_label=False)]
    forms += [table.iloc[:, ::-1].to_csv(sep=sep, index_label="id")]
    forms += [table.to_csv(sep=sep, index=False), table.to_csv(sep=sep, header=False)] * (seed % 2)
    for text in forms:
        assert same(load_file(text), source), text
    numbered = nx.convert_node_labels_to_integers(source)
    for values in (table.to_numpy(), np.triu(table.to_numpy()) * 2.5):
        assert same(load_file(pandas.DataFrame(values).to_csv(sep=sep, header=False, index=False)), numbered)
        assert same(load_file(pandas.DataFrame(values).to_csv(sep=sep, index=False)), numbered)


@each_form
def test_incidence_matrices(load_file, seed, sep):
    source = nx.bipartite.random_graph(9 + seed, 5, 0.5, seed)
    values = nx.bipartite.biadjacency_matrix(source, range(9 + seed)).toarray() * (1 + seed % 2)
    table = pandas.DataFrame(values).add_prefix("event").add_prefix("guest", axis=0)
    graph = load_file(table.to_csv(sep=sep, index_label="who"))
    assert (graph.nodes, graph.edges, graph.weighted) == (len(source), source.size(), bool(seed % 2))
    bare = table.to_csv(sep=sep, header=False, index=False)
    with pytest.raises(InputError, match=r"--format.* incidence"):
        load_file(bare)
    assert load_file(bare, format="incidence").edges == source.size()


def test_a_matrix_with_a_column_of_remarks_is_no_edge_list(load_file):
    rows = zip("abcdef", ["1,1,0,0", "1,0,0,0", "1,1,0,0", "0,1,1,0", "0,0,1,1", "0,0,1,1"], strict=True)
    text = ",p,q,r,s,Remarks\n" + "".join(f"{name},{entries},seen\n" for name, entries in rows)
    with pytest.raises(InputError, match="entries of a matrix"):
        load_file(text, "g.csv")


def test_a_column_for_each_edge_has_to_be_said(load_file):
    source = nx.convert_node_labels_to_integers(made(1))
    table = pandas.DataFrame(nx.incidence_matrix(source).toarray()).add_prefix("e")
    with pytest.raises(InputError, match=r"--format edge-incidence.*--format incidence"):
        load_file(table.to_csv())
    assert same(load_file(table.to_csv(), format="edge-incidence"), source)


@each_form
def test_lists_of_neighbours(load_file, seed, sep):
    source = made(seed, named=seed % 2)
    text = "\n".join(nx.generate_adjlist(source, sep))
    assert same(load_file(text, "g.adjlist"), source) and same(load_file(text, format="adjlist"), source)
    with pytest.raises(InputError, match="--format adjlist"):
        load_file(text)
    assert same(load_file("".join(f"{u}: {sep.join(map(str, source[u]))}\n" for u in source)), source)
    triples = "".join(f"{u}{sep}binds{sep}{v}\n" for u, v in source.edges)
    assert same(load_file(triples, "g.sif"), source)
    with pytest.raises(InputError, match=r"kind of edge.*--source-column 1 --target-column 3"):
        load_file(triples)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("1e+05 2\n100000 3.0\n", [2, 3, 100000]),
        ("1.0 1.5\n1.5 1\n", ["1", "1.0", "1.5"]),
        ("1e3 1000\n", ["1000", "1e3"]),
        ("a b;\nb c ;\n", ["a", "b", "c"]),
        ("% from a survey\n% BIP\n1 1\n", ["L1", "R1"]),
    ],
)
def test_spellings_of_ids(load_file, text, ids):
    assert load_file(text).ids.tolist() == ids


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("1.23457e+06 5\n5 6\n", "g", "rounded"),
        ("p edge 3 3\ne 1 2\n", "g", "line 2: .*truncated"),
        ("p edge 3 1\ne 1 4\n", "g", "line 2: node 4 is outside"),
        ("p cnf 3 1\n1 -2 0\n", "g", "not a graph"),
        ("nodedef>name\na\nb\n", "g", "no `edgedef>`"),
        ("nodedef>name\na\nedgedef>node1,node2\na,b\n", "g", "line 4: .*not a declared node"),
        ("a b\nb c\n", "g.sif", "--format edges"),
        ("a pp b 0.5\n", "g.sif", "no weights"),
        ("1 2:0.5 3:1\n2 3:1\n", "g.adjlist", "with weights"),
        (",a,b,c\na,1,-0.5,0\nb,-0.5,1,0\nc,0,0,1\n", "g", "line 2: the weight '-0.5'"),
        (",a,b,c,d\na,0,1,0,1\nb,1,0,1,0\nc,0,1,0,1\n", "g", "truncated"),
        (
            "1,.2,.3,.4,.5\n.2,1,.6,oops,.7\n.3,.6,1,.8,.9\n.4,.1,.8,1,.2\n.5,.7,.9,.2,1\n",
            "g",
            "line 2: 'oops'",
        ),
        ("p,q,r,s,note\n" + "0.1,0.2,0.3,0.4,x\n" * 4, "g", "entries of a matrix"),
        (",x,y,z\na,1,0,0\nb,0,2,0\nc,0,0,3\nAll,1,2,3\n", "g", "without totals"),
        ("who,x,y\na,1,2\nb,3,4\nc,5,6\n", "g", "--format incidence, or --source-column"),
        ("# node_id module flow\n1 1 0.5\n2 1 0.5\n", "g", "communities .infomap., not a graph"),
        ("*Vertices 3\n1\n1\n2\n", "g", "partition, and no network"),
        ("*Network a\n*Vertices 1\n*Network b\n*Vertices 2\n", "g", r"\(a, b\).*--member"),
    ],
)
def test_refusals_name_the_cause(load_file, text, name, message):
    with pytest.raises(InputError, match=message):
        load_file(text, name)


def test_sums_count_rows_but_not_the_mirror_of_a_matrix(load_file, edges_of):
    graph = load_file("1 2 0.5\n2 1 2\n1 2 1\n2 3 4\n3 3 9\n", repeated_edges="sum")
    assert edges_of(graph) == {(1, 2): 3.5, (2, 3): 4} and "weights_differed" not in graph.notes
    assert [graph.notes[key] for key in ("directions_merged", "repeats_summed", "repeats_dropped")] == [
        1,
        1,
        0,
    ]
    assert edges_of(load_file("0,2,0\n2,0,3\n0,3,0\n", repeated_edges="sum")) == {(0, 1): 2, (1, 2): 3}
    assert edges_of(load_file(",a,b,c\na,0,2,0\nb,1,0,3\nc,0,0,0\n", repeated_edges="sum"))["a", "b"] == 3
    with pytest.raises(InputError, match="largest number"):
        load_file("1 2 1e308\n1 2 1e308\n", weight=3, repeated_edges="sum")
