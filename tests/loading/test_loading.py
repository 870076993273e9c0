import csv
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest

from commbench.errors import CommbenchError, InputError
from commbench.formats.options import ReadOptions
from commbench.loading import catalog, loader, origins, store

NOT_MIRRORED = {"com-amazon", "com-youtube"}


@pytest.mark.parametrize("name", sorted(set(catalog.entries()) - NOT_MIRRORED))
def test_the_catalog_holds_what_it_says(shared_data, name):
    entry, graph = catalog.entries()[name], loader.load(name)
    assert (graph.nodes, graph.edges, graph.truth is not None) == (entry.nodes, entry.edges, entry.has_truth)
    assert graph.weighted == (name in ("lesmis", "netscience", "yeast-collins") or name.startswith("sp-"))


def test_the_corpus_is_in_the_catalog_with_its_counts_and_addresses(shared_data):
    with (shared_data / "corpus.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len({row["graph"] for row in rows}) == 18
    for row in rows:
        entry = catalog.entries()[row["graph"]]
        *publisher, copy = (entry.graph if row["nodes"] else entry.truth).addresses
        assert [(each.url, each.sha256) for each in publisher] == [(row["publisher"], None)] * bool(
            row["publisher"]
        )
        assert (copy.url, copy.sha256 or copy.unpacked_sha256) == (row["copy"], row["sha256"])
        if row["nodes"]:
            graph = loader.load(row["graph"])
            assert [graph.nodes, graph.edges, len(graph.truth)] == [
                int(row[k]) for k in ("nodes", "edges", "groups")
            ]
            assert (graph.truth.overlapping, entry.licence) == (row["overlapping"] == "yes", row["licence"])


def test_the_largest_component_takes_its_truth_along(load_file):
    graph = load_file("1 2 5\n7 8 2\n8 9 3\n", truth="1 2 7\n8 9\n", largest_component=True)
    assert (graph.ids.tolist(), graph.weights.tolist()) == ([7, 8, 9], [2, 2, 3, 3])
    assert list(graph.truth) == [[8, 9], [7]]


def test_the_largest_component_of_polblogs(shared_data):
    options = ReadOptions(largest_component=True)
    graph = loader.load("polblogs", options)
    assert (graph.nodes, graph.edges) == (1222, 16714)
    u, v = loader.edges_in_order("polblogs", options)
    assert len(u) == graph.edges and graph.from_edges(graph.ids, u, v).digest == graph.digest


def test_generated_edges_arrive_in_a_fixed_mixed_order():
    spec = "lfr:n=300,k=10,maxk=20,minc=20,maxc=50"
    graph, (u, v) = loader.load(spec), loader.edges_in_order(spec)
    assert len(u) == graph.edges and graph.from_edges(graph.ids, u, v).digest == graph.digest
    assert (np.diff(u) < 0).any() and (loader.edges_in_order(spec)[0] == u).all()


@pytest.mark.parametrize(
    ("source", "truth", "message"),
    [
        ("karat", None, "did you mean 'karate'"),
        ("missing.txt", None, "no such file"),
        ("karate", "missing.txt", "no such file"),
        ("lfr:n=10,mu=2", None, "mu"),
    ],
)
def test_mistakes_show_before_any_work(source, truth, message):
    with pytest.raises(InputError, match=message):
        loader.check_source(source, ReadOptions(), truth)


def test_a_file_is_parsed_once_for_each_content_and_options(load_file, home, monkeypatch):
    first = load_file("a b 2\nb c 3\n")
    assert load_file("a b 2\nb c 4\n").digest != first.digest
    assert not load_file("a b 2\nb c 3\n", weight="none").weighted
    monkeypatch.delattr(origins.File, "read")
    again = load_file("a b 2\nb c 3\n")
    assert (again.digest, again.notes, again.ids.tolist()) == (first.digest, first.notes, ["a", "b", "c"])


def test_the_key_is_that_of_graph_and_truth(load_file, home):
    plain, reordered = load_file("1 2\n2 3\n"), load_file("3,2\n2,1\n", "other.csv")
    with_truth = load_file("1 2\n2 3\n", truth="1 2\n3\n")
    assert store.save(plain) == store.save(reordered) != store.save(with_truth)
    assert reordered.name == "other.csv"
    opened = store.open_graph(key := store.save(with_truth))
    assert list(opened.truth) == [[1, 2], [3]]
    opened.indices[0] = 2
    assert store.open_graph(key).indices[0] == 1


@pytest.mark.parametrize("pattern", ["*.graph", "recipes/*"])
@pytest.mark.parametrize("kept", [0, 20, -4])
def test_a_damaged_store_heals(load_file, home, edges_of, pattern, kept):
    load_file("1 2\n2 3\n")
    (path,) = (home / "graphs").glob(pattern)
    path.write_bytes(path.read_bytes()[:kept])
    assert edges_of(load_file("1 2\n2 3\n")) == {(1, 2): 1, (2, 3): 1}


def test_newer_formats_are_refused(load_file, home):
    key = store.save(load_file("1 2\n"))
    path = home / "graphs" / f"{key}.graph"
    path.write_text('{"format_version": 9}\n')
    with pytest.raises(InputError, match="upgrade"):
        store.open_graph(key)
    (home / "datasets").mkdir()
    (home / "datasets" / "mine.yaml").write_text("version: 9\ngraphs: {}\n")
    with pytest.raises(InputError, match=r"line 1: .*upgrade"):
        catalog.entries()


def test_a_write_that_runs_out_of_room_leaves_the_store_whole(tmp_path, home):
    (path := tmp_path / "path.txt").write_text("".join(f"{i} {i + 1}\n" for i in range(50_000)))
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 19, limits[1]))
    try:
        with pytest.raises(CommbenchError, match="cannot write"):
            loader.load(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list((home / "graphs").iterdir()) == []
    assert loader.load(path).edges == 50_000


def test_a_stored_graph_loads_without_heavy_imports(tmp_path):
    loader.load("karate")
    code = "import sys; from commbench.loading import loader; loader.load('karate'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert not {"networkx", "pandas", "pyarrow", "scipy", "numba", "requests"} & set(loaded)
