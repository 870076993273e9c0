import numpy as np
import pytest

from commbench.errors import InputError, LimitError
from commbench.formats.options import ReadOptions
from commbench.formats.tables import table
from commbench.loading import loader

PLAIN = {(1, 2): 1, (2, 3): 1, (1, 3): 1}
WEIGHTED = {(1, 2): 0.5, (2, 3): 2, (1, 3): 1250}
NAMED = {("ann", "bob"): 1, ("bob", "cy"): 1, ("ann", "cy"): 1}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 1",
        "# a comment\n% another\n\n  1   2 \n2\t3\n// third\n3 1 # why\n",
        "1\t2\n2 3\n3\t1\n",
        "1\t\t2\n2\t\t3\n3\t\t1\n",
        "1, 2\n2, 3\n3, 1\n",
        "1|2\n2|3\n3|1\n",
        "1,2.0\n2,3.0\n3,1.0\n",
        "1,2,\n,,\n2,3,\n3,1,\n",
        ",1,2\n,2,3\n,3,1\n",
        "sep=;\n1;2\n2;3\n3;1\n",
        "left right\n1 2\n2 3\n3 1\n",
        "Club of 3, spring 2020\n\n1 2\n2 3\n3 1\n",
        "My graph,,\n,,\nleft,right,\n1,2,\n2,3,\n3,1,\n",
        "Id,TARGET,Type,source,Weight\n0,2,Undirected,1,1.0\n1,3,Undirected,2,1.0\n2,1,Undirected,3,1.0\n",
        ",p,q\n0,1,2\n1,2,3\n2,3,1\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 1\n',
        "source,target\n1,2\n2,3\nsource,target\n3,1\n",
        'source,target,remark\n1,2,"two\nlines"\n2,3\n3,1,x\n',
        "1 2 {}\n2 3 {}\n3 1 {}\n",
        "1 2 1082040961\n2 3 1082155839\n3 1 1082014391\n",
        "1 2 2020-01-31 12:00\n2 3 2020-02-01 09:00\n3 1 2020-02-01 08:00\n",
        "1,2,20200131\n2,3,20200201\n3,1,20191224\n",
        "from,to,year\n1,2,7\n2,3,5\n3,1,9\n",
        "# source target time\n1 2 7\n2 3 5\n3 1 9\n",
        "% sym unweighted\n% 3 3 3\n1 2 1 7\n2 3 1 5\n3 1 1 9\n",
    ],
)
def test_forms_of_a_triangle(load_file, edges_of, text):
    assert edges_of(load_file(text)) == PLAIN


@pytest.mark.parametrize(
    "text",
    [
        "1 2 0.5\n2 3 2\n3 1 1.25e3\n",
        "My weighted triangle\n1 2 0.5\n2 3 2\n3 1 1250\n",
        ",0,1,2\n0,1,2,0.5\n1,2,3,2\n2,3,1,1250\n3,1,3,1250\n",
        "1 2 0,5\n2 3 2,0\n3 1 1250,0\n",
        "1 2\t0.5\n2 3\t2\n3 1\t1250\n",
        "1;2;0,5\n2;3;2\n3;1;1.250,00\n",
        "1;2;0,5\n2;3;2\n3;1;1\u00a0250\n",
        '1,2,0.5\n2,3,2\n3,1,"1,250"\n',
        "1 2 0.5 1082040961\n2 3 2 1082155839\n3 1 1250 1082014391\n",
        "1 2 1082040961 0.5\n2 3 1082155839 2\n3 1 1082014391 1250\n",
        "Weight;Target;Source\n0,5;2;1\n2;3;2\n1250;1;3\n",
        "p,q,count,Edge weight\n1,2,9,0.5\n2,3,9,2\n3,1,9,1250\n",
        "1 2 {'weight': 0.5, 'c': 'red'}\n2 3 {'weight': np.int64(2)}\n3 1 {'weight': 1250}\n",
        "1 2 0.5\n2 1 0.5\n2 3 2\n2 3 1\n3 1 1250\n3 3 7\n",
    ],
)
def test_forms_of_weights(load_file, edges_of, text):
    assert edges_of(load_file(text)) == WEIGHTED


@pytest.mark.parametrize(
    "text",
    [
        "ann bob\nbob cy\ncy ann\n",
        "person,friend\nann,bob\nbob,cy\ncy,ann\n",
        "u v\nann bob\nbob cy\ncy ann\n",
        "0,1\nann,bob\nbob,cy\ncy,ann\n",
        "node1 node2\nann bob\nbob cy\ncy ann\n",
        "Who knows whom\nann,bob\nbob,cy\ncy,ann\n",
        "Exported,Monday\nSource,Target\nann,bob\nbob,cy\ncy,ann\n",
        "p,q,r\nann,bob,1\nbob,cy,1\ncy,ann,1\n",
        "ann,bob,likes\nbob,cy,likes\ncy,ann,knows\n",
    ],
)
def test_headers_over_text_ids(load_file, edges_of, text):
    assert edges_of(load_file(text)) == NAMED


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("NA null\n1 2\n", ["1", "2", "NA", "null"]),
        ("-5 9007199254740993\n9007199254740992 -5\n", [-5, 9007199254740992, 9007199254740993]),
        ("1 18446744073709551616\n", ["1", "18446744073709551616"]),
        ('"Doe, J",O\'Neil\nO\'Neil,"say ""hi"""\n', ["Doe, J", "O'Neil", 'say "hi"']),
        ('"New York" Rome\nRome Oslo\n', ["New York", "Oslo", "Rome"]),
        ("New York\tLos Angeles\nNew York\tRome\n", ["Los Angeles", "New York", "Rome"]),
        ("# tags\n#a,#b\nann,#a\n", ["#a", "#b", "ann"]),
        ("ann,bob\n#tag,ann\n#bob,cy\n#see,above\n", ["#tag", "ann", "bob"]),
        ("a,b\nc,d\nd,e\n", ["a", "b", "c", "d", "e"]),
        ("0,1,2\n1,2,5\n", [0, 1, 2]),
        ("n1,n2\nn3,n4\nn4,n5\n", ["n1", "n2", "n3", "n4", "n5"]),
        ("the from\nfrom to\nto the\n", ["from", "the", "to"]),
        ("% bip unweighted\n1 1\n2 1\n", ["L1", "L2", "R1"]),
    ],
)
def test_ids_stay_the_users(load_file, text, ids):
    assert load_file(text).ids.tolist() == ids


STEPS = "".join(f"{i % 7} {i % 5 + 7} {i}\n" for i in range(30))


@pytest.mark.parametrize(
    ("text", "message", "options", "edges"),
    [
        ("1 2 1999\n2 3 1987\n", "line 1: .*years.*--time 3", {"time": 3}, 2),
        (STEPS, "never decrease.*--weight 3", {"weight": 3}, 30),
        ("1 2 5 7\n2 3 6 2\n", "columns 3, 4.*--weight", {"weight": 4}, 2),
        ("1082040961 1 2\n1082040962 2 3\n", "--source-column", {"source_column": 2, "target_column": 3}, 2),
        ("Chef,Lehrling\nann,bob\nbob,cy\n", "line 1: .*--header", {"header": True}, 2),
        ("ann,bob\ncy,dee\ndee,eve\n", "--no-header", {"header": False}, 3),
        ("0,1,2\n5,6,0.5\n6,7,1.0\n", "pandas", {"header": True}, 2),
        ("1;2;1.250\n2;3;4\n", "line 1: .*--decimal", {"decimal": "comma"}, 2),
        ("a b 0,5\nb c 1,5\n", "--delimiter", {"delimiter": "space"}, 2),
        ("1\t2\t1,250\n2\t3\t4\n", "line 1: .*--decimal", {"decimal": "comma"}, 2),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "--skip-lines 1", {"skip_lines": 1}, 5),
        ("1 2\n2 3 4\n3 1\n", "line 2: .*3 columns", {"weight": "none"}, 3),
        ("1 2 1\n# x\n\n2 3 -1\n", "line 4: the weight '-1'", {"weight": "none"}, 2),
        ("#a #b\n#b #c\n", "--comments none", {"comments": "none"}, 2),
        ("а б\nб вгде\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, 2),  # noqa: RUF001
    ],
)
def test_a_doubt_names_the_option_that_settles_it(load_file, text, message, options, edges):
    with pytest.raises(InputError, match=message):
        load_file(text)
    assert load_file(text, **options).edges == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no edges"),
        ("source,target\n", "no edges"),
        ("1 2\n2 3\n4", "line 3: an edge needs two nodes"),
        ("1,2\n,3\n2,3\n", "line 2: .*missing"),
        ("1 2 1\n2 3 nan\n", "line 2: the weight 'nan'"),
        ("1 2 inf\n2 3 1\n", "line 1: the weight 'inf'"),
        ("1 2 1\n2 3 1e999\n", "line 2: the weight"),
        ("source,target,weight\n1,2,3\n2,3,\n", "line 3: the weight is missing"),
        ("1 2 3\n2 3 heavy\n3 4 1\n", "line 2: the weight 'heavy'"),
        ('source,target\n1,2\n"3,4\n5,6\n', "line 3: a quote is never closed"),
        ("John Smith Mary Jones\nMary Jones Bob Ray\n", "quote names"),
        ("1.23457E+15,5\n5,6\n", "rounded"),
        ("a,b\nb,#N/A\n", "line 2: .*spreadsheet"),
        ("Source,Type,Weight\na,Directed,1\nb,Directed,2\n", "hardly a node"),
        ("<!DOCTYPE html>\n<html>Not Found</html>\n", "HTML page"),
        (b"1 2\n2 3\n3 4\n5 6\n7 8\n9 10\n11 12\n\0\0\0\0", "line 8: a zero byte"),
    ],
)
def test_mistakes_are_refused_with_their_line(load_file, text, message):
    with pytest.raises(InputError, match=message):
        load_file(text)


def test_an_overlong_row_is_refused(load_file):
    with pytest.raises(LimitError, match="line 302"):
        load_file("1 2\n" * 301 + "1 " + "2" * (1 << 20) + "\n")
    with pytest.raises(LimitError, match="1 MiB of comments"):
        load_file(("#" * 1023 + "\n") * 1030 + "1 2\n")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2\n2 3\n3 4\n4 5\nTotal 4\n", "text_ids"),
        ("é b\nb e\u0301\n", "ids_alike"),
        ("ann bob\ncy dee\n", "first_row"),
        ("# Nodes: 3 Edges: 2\n1 2\n", "truncated"),
    ],
)
def test_what_looks_wrong_is_noted(load_file, text, note):
    assert note in load_file(text).notes


def test_notes_say_what_was_done(load_file):
    notes = load_file("from to weight kind\n1 2 3 x\n2 1 4 x\n1 2 3 x\n5 5 1 x\n2 3 0 x\n").notes
    assert notes == {
        "format": "edges",
        "ends": "column 1 (from) and column 2 (to)",
        "weight": "column 3 (weight)",
        "unused_columns": "column 4 (kind)",
        "directions_merged": 1,
        "repeats_dropped": 1,
        "loops_dropped": 1,
        "isolated_nodes": 1,
        "weights_differed": "on 1 edges listed more than once; each keeps its largest",
        "zero_weights": 1,
    }


@pytest.mark.parametrize(
    "times", [("30", "10", "20", "5"), ("13/01/2020", "02/01/2020", "03/01/2020", "31/12/2019")]
)
def test_edges_arrive_in_time_order(tmp_path, times):
    path = tmp_path / "timed.csv"
    path.write_text("from,to,time\n0,1,{}\n1,2,{}\n2,3,{}\n3,2,{}\n".format(*times))
    assert np.transpose(loader.edges_in_order(path)).tolist() == [[3, 2], [1, 2], [0, 1]]
    assert np.transpose(loader.edges_in_order(path, ReadOptions(time="none"))).tolist()[0] == [0, 1]


@pytest.mark.parametrize(
    "late_line", ["", "# remark", "007 5 1.5", "0x10 5 1", "+5 -0 2", " 3  4 .5", "é 1 1"]
)
def test_the_fast_path_gives_the_same_graph(load_file, monkeypatch, late_line):
    random = np.random.default_rng(1)
    lines = [f"{u} {v} {random.random()!r}" for u, v in random.integers(-50, 900, (600, 2))]
    text = "\n".join([*lines[:400], late_line, *lines[400:]])
    monkeypatch.setattr(table, "BLOCK_BYTES", 1000)
    plain_block, taken = table.TextTable._plain_block, []
    monkeypatch.setattr(
        table.TextTable, "_plain_block", lambda *a: taken.append(plain_block(*a)) or taken[-1]
    )
    fast = load_file(text, "fast.txt")
    assert sum(map(bool, taken)) >= len(taken) - 1 > 10
    with pytest.raises(InputError, match="line 602: the weight"):
        load_file(text + "\n1 2 -1")
    monkeypatch.setattr(table.TextTable, "_plain_block", lambda *_: None)
    general = load_file(text, "general.txt")
    assert (fast.digest, fast.notes) == (general.digest, general.notes)
    expected = {field for line in text.split("\n") if "#" not in line for field in line.split()[:2]}
    assert set(map(str, fast.ids.tolist())) == expected
