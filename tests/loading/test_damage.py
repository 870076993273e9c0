"""With bits changed anywhere, a stored graph is refused or is the same graph, and loading rebuilds it."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from commbench.formats.options import ReadOptions
from commbench.loading import loader, store
from commbench.loading.remote import RemoteGraph, RemoteSource

GRAPHS = {
    "numbers": ("1 2\n2 3\n3 1\n3 9\n", "1 2\n3 9\n"),
    "text": ("a b 2\nb c 3\nc c 1\n", "a b c\nb c\n"),
}


def content_of(graph):
    arrays = graph.ids, graph.indptr, graph.indices, graph.weights, graph.truth.indptr, graph.truth.members
    return [(array.dtype.str, array.tolist()) for array in arrays], graph.digest


def flipped(data, bits):
    changed = bytearray(data)
    for bit in bits:
        changed[bit // 8] ^= 1 << bit % 8
    return changed


def as_the_first_release_wrote(data):
    line, _, rest = data.partition(b"\n")
    header = {key: value for key, value in json.loads(line).items() if "checksum" not in key}
    return json.dumps(header).encode().ljust(len(line)) + b"\n" + rest


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("has_checksums", [True, False], ids=["today's", "the first release's"])
def test_no_changed_bit_gives_another_graph(load_file, home, kind, has_checksums):
    edges, truth = GRAPHS[kind]
    graph = load_file(edges, truth=truth)
    expected, (path,) = content_of(graph), (home / "graphs").glob("*.graph")
    whole = path.read_bytes() if has_checksums else as_the_first_release_wrote(path.read_bytes())
    version = whole.index(b"1")  # without a checksum, a higher one is taken at its word
    path.write_bytes(whole)
    assert content_of(store.open_graph(path.stem)) == expected
    for bit in (bit for bit in range(8 * len(whole)) if has_checksums or bit // 8 != version):
        with path.open("r+b") as file:
            file.write(flipped(whole, [bit]))
        with suppress(store.MissingGraph):
            opened = store.open_graph(path.stem)
            assert content_of(opened) == expected, bit
            assert not has_checksums or (opened.name, opened.notes) == (graph.name, graph.notes)


@pytest.mark.parametrize("pattern", ["*.graph", "recipes/*"])
def test_loading_rebuilds_what_is_damaged(load_file, home, pattern):
    edges, truth = GRAPHS["text"]
    graph, draw = load_file(edges, truth=truth), random.Random(0)
    expected, (path,) = (content_of(graph), graph.name, graph.notes), (home / "graphs").glob(pattern)
    whole = path.read_bytes()
    for _ in range(20):
        path.write_bytes(flipped(whole, draw.sample(range(8 * len(whole)), 3)))
        again = load_file(edges, truth=truth)
        assert (content_of(again), again.name, again.notes) == expected


def test_the_message_names_the_file_and_the_remedy(load_file, home):
    path = home / "graphs" / f"{store.save(load_file(GRAPHS['text'][0]))}.graph"
    path.write_bytes(flipped(path.read_bytes(), [-1]))
    with pytest.raises(store.MissingGraph, match=f"{path} is damaged; load the graph or run the suite again"):
        store.open_graph(path.stem)


def test_a_change_after_opening_is_noticed(load_file, home):
    key = store.save(load_file("1 2\n2 3\n"))
    graph, is_unchanged = store.open_watched(key)
    _, other_is_unchanged = store.open_watched(key)
    copy = store.open_graph(key, mapped=False)
    graph.indices[0] = 2
    assert (is_unchanged(), other_is_unchanged()) == (False, True)
    with (home / "graphs" / f"{key}.graph").open("r+b") as file:
        file.seek(-1, 2)
        file.write(b"\x01")
    assert not other_is_unchanged()
    assert copy.indices.tolist() == [1, 0, 2, 1]


def test_a_graph_on_a_cluster_keeps_its_login_private_and_its_structure_checked(home):
    source = RemoteSource(url="s3a://id:key-of-the-bucket@bucket/edges", files=[], options=ReadOptions())
    truth = loader.load("karate").truth
    own = {"node_degrees": np.ones(34, np.int64), "node_strengths": np.empty(0), "content_hash": "0"}
    graph = RemoteGraph(ids=np.arange(34), source=source, truth=truth, **own)
    for members, is_whole in ((truth.members, True), (truth.members + 1, False)):
        key = store.save(replace(graph, truth=replace(truth, members=members)))
        path = home / "graphs" / f"{key}.graph"
        assert path.stat().st_mode & 0o077 == 0
        path.write_bytes(as_the_first_release_wrote(path.read_bytes()))
        assert store.is_whole(key) == is_whole
