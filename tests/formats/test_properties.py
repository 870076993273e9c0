"""Random graphs, written by other libraries where one can, read back the same; damaged files fail cleanly."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile
from contextlib import suppress

import networkx as nx
import pandas
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from commbench.errors import InputError

AWKWARD = ["007", "7", "NA", "null", "-3", "9007199254740993", "a b", "Doe, J", "é", "x;y", "1e3", "<&>"]


def by_networkx(writer):
    def write(graph):
        writer(graph, file := io.BytesIO())
        return file.getvalue()

    return write


def as_csv(delimiter, decimal="."):
    def write(graph):
        rows = [(str(w).replace(".", decimal), v, u) for u, v, w in graph.edges(data="weight")]
        csv.writer(file := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(
            [("Weight", "target", "SOURCE"), *rows]
        )
        return file.getvalue().encode()

    return write


def as_metis(graph):
    lines = (" ".join(f"{v} {graph[u][v]['weight']}" for v in graph[u]) for u in sorted(graph))
    return "\n".join([f"{len(graph)} {graph.size()} 1", *lines, ""]).encode()


def as_matrix_market(graph):
    scipy.io.mmwrite(file := io.BytesIO(), nx.to_scipy_sparse_array(graph, sorted(graph)))
    return file.getvalue()


def as_gdf(graph):
    nodes = "".join(f"'{node}',\"x\"\n" for node in graph)
    edges = "".join(f"'{u}','{v}',false,{w}\n" for u, v, w in graph.edges(data="weight"))
    columns = "node1,node2,directed BOOLEAN,weight DOUBLE"
    return f"nodedef>name VARCHAR,label VARCHAR\n{nodes}edgedef>{columns}\n{edges}".encode()


def as_dimacs(graph):
    edges = "".join(f"a {u} {v} {w}\n" for u, v, w in graph.edges(data="weight"))
    return f"c made up\np sp {len(graph)} {graph.size()}\n{edges}".encode()


def as_matrix(delimiter, decimal="."):
    def write(graph):
        graph = nx.compose(graph, nx.empty_graph(["-1", "-2"]))  # two by two could as well be edges
        return nx.to_pandas_adjacency(graph).to_csv(sep=delimiter, decimal=decimal).encode()

    return write


def as_json(convert):
    return lambda graph: json.dumps(convert(graph), indent=1).encode()


def as_workbook(graph):
    nx.to_pandas_edgelist(graph).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def as_npz(graph):
    matrix = nx.to_scipy_sparse_array(nx.compose(graph, nx.empty_graph(1)), range(len(graph) + 1))
    scipy.sparse.save_npz(file := io.BytesIO(), matrix.asformat(["csr", "csc", "coo"][len(graph) % 3]), False)
    return file.getvalue()


def as_matlab(graph):
    scipy.io.savemat(file := io.BytesIO(), {"G": nx.to_scipy_sparse_array(graph, sorted(graph))})
    return file.getvalue()


def without_weights(write):
    def unweighted(graph):
        nx.set_edge_attributes(graph, 1, "weight")
        return write(graph)

    return unweighted


def as_sif(graph):
    return "".join("\t".join([node, "pp", *graph[node]]) + "\n" for node in graph).encode()


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/g", data)
        archive.writestr("README.txt", "about")
    return file.getvalue()


def tarred(data):
    entry = tarfile.TarInfo("g")
    entry.size = len(data)
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


ANY_IDS = {
    "csv": as_csv(","),
    "tsv": as_csv("\t"),
    "excel": as_csv(";", ","),
    "gml": by_networkx(nx.write_gml),
    "graphml": by_networkx(nx.write_graphml),
    "pajek": by_networkx(nx.write_pajek),
    "gexf": by_networkx(nx.write_gexf),
    "gdf": as_gdf,
    "sif": without_weights(as_sif),
    "node-link": as_json(nx.node_link_data),
    "json-adjacency": as_json(nx.adjacency_data),
    "json-neighbours": as_json(nx.to_dict_of_dicts),
    "cytoscape": as_json(nx.cytoscape_data),
    "matrix": as_matrix(","),
    "excel-matrix": as_matrix(";", ","),
    "xlsx": as_workbook,
    "parquet": lambda graph: pandas.DataFrame(nx.to_pandas_edgelist(graph)).to_parquet(),
}
NUMBERED = {
    "edges": by_networkx(nx.write_weighted_edgelist),
    "dictionaries": by_networkx(nx.write_edgelist),
    "konect": lambda graph: b"% sym posweighted\n" + by_networkx(nx.write_weighted_edgelist)(graph),
    "lfr": lambda graph: "".join(
        f"{u}\t{v}\t{w}\n" for u, v, w in graph.to_directed().edges(data="weight")
    ).encode(),
    "metis": as_metis,
    "dimacs": as_dimacs,
    "adjlist": without_weights(by_networkx(nx.write_adjlist)),
    "multiline": by_networkx(nx.write_multiline_adjlist),
    "npz": as_npz,
    "mat": as_matlab,
    "mtx": as_matrix_market,
}
WRITERS = ANY_IDS | NUMBERED
BINARY = ("parquet", "xlsx", "npz", "mat")
PACKINGS = [
    bytes,
    gzip.compress,
    bz2.compress,
    lzma.compress,
    zipped,
    tarred,
    lambda d: gzip.compress(tarred(d)),
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def random_graph(kind, seed):
    draw = random.Random(seed)
    size = draw.randint(2, len(AWKWARD))
    ids = draw.sample(AWKWARD if kind in ANY_IDS else range(1, size + 1), size)
    graph = nx.path_graph(ids)
    graph.add_edges_from(draw.sample(ids, 2) for _ in range(draw.randint(0, 8)))
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = draw.choice([0.25, 1.0, 3.0, round(draw.random(), 15), 1e-7])
    return graph


@pytest.mark.parametrize("kind", sorted(WRITERS.keys() - {"mat"}))
@settings(max_examples=20)
@given(
    seed=st.integers(0, 10**6),
    pack=st.sampled_from(PACKINGS),
    encoding=st.sampled_from(ENCODINGS),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_format_and_form_reads_back(load_file, edges_of, kind, seed, pack, encoding, newline):
    source = random_graph(kind, seed)
    data = WRITERS[kind](source)
    if kind not in BINARY:
        data = data.decode().replace("\n", newline).encode(encoding)
    found = {frozenset(map(str, ends)): weight for ends, weight in edges_of(load_file(pack(data))).items()}
    assert found == {frozenset((str(u), str(v))): weight for u, v, weight in source.edges(data="weight")}


@pytest.mark.parametrize("kind", ["gexf", "gdf", "sif", "node-link", "matrix", "dimacs", "adjlist", "pajek"])
@pytest.mark.parametrize("change", [bytes.upper, bytes.lower])
def test_keywords_read_in_any_letter_case(load_file, kind, change):
    source = nx.relabel_nodes(random_graph("edges", 5), str if kind in ANY_IDS else int)
    data = WRITERS[kind](source)
    declaration, rest = data.split(b"\n", 1) if kind == "gexf" else (b"", data)  # XML allows no other
    changed = declaration + change(rest).replace(b"FALSE", b"false")
    assert load_file(changed).digest == load_file(data).digest


def mutated(data, draw):
    data = bytearray(data)
    for _ in range(draw.randint(1, 3)):
        at, span = draw.randrange(len(data) + 1), draw.choice([0, 1, 1, 5, 10**6])
        pieces = [b"", b"", b"\n", b" ", b",", b'"', b"-", b"#", b"[", b"\xff", b"9" * 25, draw.randbytes(2)]
        data[at : at + span] = draw.choice(pieces)
    return bytes(data)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_mutated_file_gives_a_graph_or_our_error(load_file, kind):
    draw = random.Random(kind)
    for seed in range(4 if kind == "mat" else 60):  # each .mat file starts a process
        data = WRITERS[kind](random_graph(kind, seed))
        data = mutated(data if seed % 4 else draw.choice(PACKINGS)(data), draw)
        with suppress(InputError):
            graph = load_file(data, f"g.{kind}")
            assert graph.indptr[-1] == 2 * graph.edges and (graph.weights >= 0).all()


@pytest.mark.parametrize(
    "truth", [b"node,group\n1,a\n2,a\n3,b\n4,b\n", b"1\t2\t3\n3\t4\n", b"1 1 2\n2 1\n3 2\n4 2\n"]
)
def test_a_mutated_truth_gives_communities_or_our_error(load_file, truth):
    draw = random.Random(truth)
    for _ in range(100):
        with suppress(InputError):
            found = load_file("1 2\n2 3\n3 4\n", truth=mutated(truth, draw)).truth
            assert len(found) and 0 <= found.members.min() <= found.members.max() < 4
