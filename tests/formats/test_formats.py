import io

import igraph
import networkx as nx
import pandas
import pytest
import scipy.sparse

from commbench.errors import InputError, LimitError
from commbench.formats.options import ReadOptions
from commbench.loading import loader

TRIANGLE = {(1, 2): 1, (2, 3): 1, (1, 3): 1}
MTX = "%%MatrixMarket matrix coordinate real general\n"
GRAPHML = '<graphml><graph><node id="a"/><node id="b"/>{}</graph></graphml>'


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "weighted"),
    [
        ("karate.gml", 34, 78, False),
        ("karate.edges", 34, 78, False),
        ("football_pre2014.gml", 115, 613, False),
        ("../mirror/polblogs.gml", 1490, 16715, False),
        ("../mirror/jazz.net", 198, 2742, False),
        ("../mirror/CollegeMsg.txt", 1899, 13838, False),
        ("soc-dolphins.mtx", 62, 159, False),
        ("out.moreno_lesmis", 77, 254, True),
        ("lesmis.graph", 77, 254, True),
        ("polblogs.graph", 1490, 16715, False),
        ("lfr/network.dat", 1000, 7622, False),
        ("lfr-overlapping/network.dat", 150, 795, False),
    ],
)
def test_samples_read_by_name_and_by_content(shared_data, load_file, name, nodes, edges, weighted):
    path = shared_data / "samples" / name
    graph = loader.load(path)
    assert (graph.nodes, graph.edges, graph.weighted) == (nodes, edges, weighted)
    assert load_file(path.read_bytes(), "nameless").digest == graph.digest


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("*Vertices 3\n*Edgeslist\n1 2 3\n2 3\n", "g"),
        ("% c\n*Network x\n*vertices 3\n*Matrix\n0 1 1\n1 0 1\n1 1 0\n", "g"),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2 c Blue\n2 3 1 c Red\n*Edges\n3 1\n', "g"),
        ("% c\n3 3\n2 3\n1 3\n1 2\n", "g"),
        ("3 3 11\n9 2 1 3 1\n9 1 1 3 1\n9 1 1 2 1\n", "g"),
        ("3 3 100\n9 2 3\n9 1 3\n9 1 2\n", "sizes.graph"),
        ("3 3 110 2\n9 8 7 2 3\n9 8 7 1 3\n9 8 7 1 2\n", "sizes-and-weights.graph"),
        ("p edge 3 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 1 3\ne 3 1\n", "listed-twice.col"),
        ("p edge 3 6\ne 1 2\ne 2 3\ne 1 3\n", "counted-twice.col"),
        ("1 2\n2 3\n3 1\n", "edges.graph"),
        ("1 2\n2 3\n3 1\n", "edges.net"),
        ("3 3 3\n2 1\n3 1\n3 2\n", "bare.mtx"),
    ],
)
def test_dialects(load_file, edges_of, text, name):
    assert edges_of(load_file(text, name)) == TRIANGLE


def test_the_format_can_be_forced(load_file):
    assert load_file("3 3\n2 3\n1 3\n1 2\n", format="edges").notes["loops_dropped"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph [\nnode [ id 1 ]\nnode [ id", "line 3: .*truncated"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: .*'2'"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: .*twice"),
        ("graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1 target 2 value -1 ] ]", "line 2: .*weight"),
        ('graph [ node [ id 1 note "two\nlines" ]\nnode [ id 1 ] ]', "line 3: .*twice"),
        (GRAPHML.format("")[:-5], "truncated or broken XML"),
        (GRAPHML.format('\n<edge source="a" target="b"><data key="weight">NaN</data></edge>'), "line 2"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]>' + GRAPHML.format("&a;"), "entities"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "graph.txt">]>' + GRAPHML.format("&a;"), "entities"),
        ('<?xml version="1.0"?><svg/>', "not GraphML"),
        ("*Vertices 2\n*Edges\n0 1\n", "line 3: node 0 is outside"),
        ("*Vertices 2\n*Matrix\n0 1\n", "truncated"),
        (MTX + "3 3 2\n1 2 1\n", "truncated"),
        (MTX + "3 4 1\n1 2 1\n", "square"),
        (MTX + "3 3 1\n1 4 1\n", "line 3: node '4'"),
        (MTX + "3 3 1\n1 2.5 1\n", "line 3: node '2.5'"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "3 edges are declared, and 2 follow: it is truncated"),
        (MTX + "3 3 1\n1 2 -1\n", "line 3: the weight"),
        (b"PAR1\x15\x04 cut", "corrupt Parquet"),
    ],
)
def test_broken_files(load_file, text, message):
    with pytest.raises(InputError, match=message):
        load_file(text)


@pytest.mark.parametrize(
    ("text", "message"), [("4 4\n2 4\n1 3\n", "truncated"), ("3 1\n2\n3\n\n", "does not list it")]
)
def test_broken_metis(load_file, text, message):
    with pytest.raises(InputError, match=message):
        load_file(text, "g.graph")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("graph [" + "a [" * 100, "g"),
        ("<graphml>" + "<a>" * 100, "g"),
        ("*Vertices 2000000000\n", "g"),
        (MTX + "99999999999 99999999999 0\n", "g"),
        ("3000000000 1\n2\n1\n", "g.graph"),
    ],
)
def test_limits(load_file, text, name):
    with pytest.raises(LimitError):
        load_file(text, name)


def test_parquet_cannot_expand_without_limit(load_file):
    column = pandas.Categorical(["x" * 100_000] * 1000)
    with pytest.raises(LimitError, match="expands past"):
        load_file(pandas.DataFrame({"source": column, "target": column}).to_parquet())


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek])
def test_truth_from_a_node_attribute(load_file, write):
    source, file = nx.path_graph(["a", "b", "c", "d"]), io.BytesIO()
    nx.set_node_attributes(source, {"a": "x", "b": "x", "c": "y z"}, "side")
    write(source, file)
    graph = load_file(file.getvalue(), truth_attribute="side")
    assert (list(graph.truth), graph.notes["truth_coverage"]) == ([["a", "b"], ["c"]], 0.75)
    with pytest.raises(InputError, match="unknown"):
        load_file(file.getvalue(), truth_attribute="sid")


def test_truth_from_a_pajek_partition(load_file):
    text = '*Vertices 3\n1 "c"\n2 "b"\n3 "a"\n*Edges\n1 2\n*Partition p.clu\n*Vertices 3\n1\n1\n2\n'
    assert list(load_file(text, truth_attribute="partition").truth) == [["b", "c"], ["a"]]
    assert load_file(text, id_attribute="id").ids.tolist() == [1, 2, 3]


@pytest.mark.parametrize("kind", ["gml", "graphml"])
def test_igraph_files_keep_their_names(tmp_path, edges_of, kind):
    igraph.Graph.TupleList([("b", "a", 2.5)], weights=True).write(str(tmp_path / "g"), kind)
    assert edges_of(loader.load(tmp_path / "g")) == {("a", "b"): 2.5}


def test_graphml_defaults_and_declared_encoding(load_file, edges_of):
    text = (
        '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><key id="d" for="edge" attr.name="Weight">'
        '<default>3</default></key><graph><node id="Łódź"/><node id="a"/><edge source="a" target="Łódź"/>'
        "</graph></graphml>"
    )
    assert edges_of(load_file(text.encode("iso-8859-2"))) == {("a", "Łódź"): 3}
    assert edges_of(load_file(text)) == {("a", "Łódź"): 3}


def test_networkx_nodes_come_back_as_they_were(edges_of):
    assert loader.load(nx.grid_2d_graph(1, 2)).ids.tolist() == [(0, 0), (0, 1)]
    assert loader.load(nx.Graph([("1", "2")])).ids.tolist() == ["1", "2"]
    assert edges_of(loader.load(nx.MultiDiGraph([(2, 1, {"weight": 3}), (1, 2, {"weight": 3})]))) == {
        (1, 2): 3
    }
    with pytest.raises(InputError, match="print alike"):
        loader.load(nx.Graph([(1, "1")]))


def test_pandas_tables(edges_of):
    big = 2**53 + 1
    frame = pandas.DataFrame({"Weight": [0.1, 2], "Target": [big, 3], "Source": [1, big], "x": [[1], [2]]})
    assert edges_of(loader.load(frame)) == {(1, big): 0.1, (3, big): 2}
    assert edges_of(loader.load(frame, ReadOptions(weight="none"))) == {(1, big): 1, (3, big): 1}
    assert edges_of(loader.load(pandas.DataFrame([("7", "8", 2)]))) == {("7", "8"): 2}
    with pytest.raises(InputError, match=r"row 2: .*missing"):
        loader.load(pandas.DataFrame({"source": [1, 2], "target": [2, None]}))


def test_scipy_matrices(edges_of):
    graph = loader.load(scipy.sparse.csr_array([[0, 2, 0], [2, 0, 0], [0, 0, 0]]))
    assert (graph.nodes, edges_of(graph)) == (3, {(0, 1): 2})
    for wrong in (scipy.sparse.csr_array([[0, -1], [0, 0]]), scipy.sparse.csr_array([[0, 1]]), 5):
        with pytest.raises(InputError):
            loader.load(wrong)
