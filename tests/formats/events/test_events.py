from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from commbench.errors import InputError, LimitError
from commbench.formats.events import reading as events_module
from commbench.formats.events.reading import read_events
from commbench.incremental.resolution import resolve

EXPECTED = [("+", "1", "2"), ("-", "2", "3"), ("+", "-4", "007")]


@pytest.fixture(scope="module")
def read(tmp_path_factory, as_graph):
    path = tmp_path_factory.mktemp("events") / "events.txt"

    def run(content, source=None, encoding=None, weight=None):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        graph = as_graph(source or nx.path_graph(5), weight)
        events = read_events(path, graph, encoding)
        return events, resolve(graph, events, path)

    return run


def triples(events):
    return list(
        zip(("+" if add else "-" for add in events.adds), events.ends[::2], events.ends[1::2], strict=True)
    )


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n- 2 3\n+ -4 007",
        "# today\n\n  1   2 # new\r\n-\t2\t3\t\r% old\n-4 007\n",
        "1,2\n- 2,3\n+,-4,007,\n,,\n",
        ",1,2\n-,2,3\n,-4,007\n",
        '"+";"1";"2"\n"-";"2";"3"\n"+";"-4";"007"\n',
        "add 1 2\nRemove 2 3\nadd -4 007\n",
        "1 2\n\N{EN DASH} 2 3\n+ -4 007",
        "Changes of May;;\n;;\nAction;Source;Target\n+;1;2\n-;2;3\nAction;Source;Target\n;-4;007\n",
        "Target,Time,Source,Op\n2,9,1,add\n3,9,2,-\n007,9,-4\n",
        "op\tu\tv\tweight\ttime\n\t1\t2\t\t-9\n-\t2\t3\n+\t-4\t007\t\t-9\n",
        "\t1\t\t2\n-\t2\t\t3\n+\t-4\t007\n",
        "source target\n1 2\n- 2 3\n-4 007\n",
        "1 2\n- 2 3\n+ -4 007".encode("utf-16"),
        "1 2\n- 2 3\n+ -4 007".encode("utf-8-sig"),
    ],
)
def test_forms_of_one_file(read, content):
    assert triples(read(content)[0]) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        '+ "Smith, J" "José B"\nNA null',
        "+\tSmith, J\tJosé B\nNA\tnull",
        '+,"Smith, J",José B\nNA,null'.encode("cp1252"),
        "+;Smith, J;José B\nNA;null",
    ],
)
def test_text_ids_stay_as_they_are(read, content):
    events, resolution = read(content, nx.Graph([("NA", "x")]))
    assert triples(events) == [("+", "Smith, J", "José B"), ("+", "NA", "null")]
    assert resolution.later.ids.tolist() == ["José B", "NA", "Smith, J", "null", "x"]


def test_nodes_called_like_a_header_are_an_event(read):
    assert triples(read("u v\n", nx.Graph([("u", "w")]))[0]) == [("+", "u", "v")]


def test_a_known_id_may_start_like_a_comment(read):
    events, _ = read("#tag a\n#note this\n+ #new a\n", nx.Graph([("#tag", "b")]))
    assert triples(events) == [("+", "#tag", "a"), ("+", "#new", "a")]
    assert events.notes == {"comment_lines": 1}


def test_a_text_id_among_integers_is_pointed_out(read):
    assert read("1 2\n3 n/a\n")[0].notes == {"text_id": "'n/a' on line 2, among integers"}


def test_times_are_ignored_aloud_and_never_weights(read):
    events, resolution = read("0 2 1082040961\n0 3 1082155839\n")
    assert "ignored_columns" in events.notes
    assert (resolution.later.edges, resolution.later.weighted) == (6, False)


def test_a_weight_may_be_zero(read):
    assert read("u,v,weight\n0,2,0\n")[0].weights == {0: 0}


def test_weights_need_a_header(read):
    source = nx.Graph([(0, 1, {"w": 2}), (1, 2, {"w": 3}), (2, 3, {"w": 4})])
    later = read("source;target;weight\n0;2;0,5\n0;9\n2;3;7\n- 0;1", source, weight="w")[1].later
    assert sorted(later.to_networkx().edges(data="weight")) == [(0, 2, 0.5), (0, 9, 1), (1, 2, 3), (2, 3, 7)]
    with pytest.raises(InputError, match=r"line 1.*header"):
        read("0 2 5\n", source, weight="w")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n\n3\n", "line 3: '3': an event is"),
        ("1 2\n+ 3\n", "line 2.*an event is"),
        ("1 2\n-\n", "line 2.*an event is"),
        ("* 1 2\n", "line 1.*an event is"),
        ("x 1 2\n", "line 1.*an event is"),
        ("1 2\n1 2 3\n", "line 2.*header"),
        ("1 2 3\n1 2\n", "line 1.*header"),
        ("1,2\n,3\n", "line 2.*empty"),
        ("-1 2\n", "line 1: write `- 1 2`"),
        ("+1 2\n", "line 1.*plain integers"),
        ("1.0,2.0\n", "line 1.*plain integers"),
        ("left right\n1 2\n", "line 1.*header or an event"),
        ('1 "2\n', "line 1.*quote"),
        ("op,u,v\nflip,1,2\n", "line 2.*'flip' is none of"),
        ("u,v,kind\n1,2,remove\n", "line 2.*`action`"),
        ("u,v,kind\n1,2,-\n", "line 2.*`action`"),
        ("u,v,weight\n1,2,nan\n", "line 2.*weight"),
        ("u,v,weight\n1,2,-1\n", "line 2.*weight"),
        ("u,v\n1,2,3\n", "line 2.*2 columns"),
        ("<!DOCTYPE html>\n<html lang=en>\n<p>Not found</p>\n</html>", "line"),
        (b"1 2\n\x00\x01\x02", "zero byte|not valid"),
    ],
)
def test_mistakes_name_their_line(read, content, message):
    with pytest.raises(InputError, match=f"events.txt.*({message})"):
        read(content)


def test_limits(read, monkeypatch):
    with pytest.raises(LimitError, match="line 2: longer"):
        read("1 2\n1 " + "2" * 100_000)
    monkeypatch.setattr(events_module, "MAX_EVENTS", 2)
    with pytest.raises(LimitError, match="line 3: more than 2 events"):
        read("1 2\n" * 3)
    monkeypatch.setattr(events_module, "MAX_BYTES", 5)
    with pytest.raises(LimitError, match="5 bytes"):
        read("1 2\n" * 2)


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*'12 \t\n\n,;"+-#é', "1 2", "u,v", "op", ",weight", "add"]), max_size=14))
def test_any_text_gives_events_or_our_error(read, parts):
    with suppress(InputError):
        events, resolution = read("".join(parts))
        assert len(events.ends) == 2 * len(events.adds)
        assert resolution.later.edges == 4 + len(resolution.batch.added) - len(resolution.batch.removed)
