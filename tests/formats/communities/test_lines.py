import pytest

from commbench.errors import InputError
from commbench.loading import loader

RING = "".join(f"{node} {node % 6 + 1}\n" for node in range(1, 7))
NAMES = "source,target\nNew York,Rome\nRome,Oslo\nOslo,#1\n"
HALVES = [[1, 2, 3], [4, 5, 6]]


def lines(form, labels):
    return "".join(form.format(node, label, node - 1) + "\n" for node, label in enumerate(labels, 1))


@pytest.mark.parametrize(
    "truth",
    [
        "1 2 3\n4 5 6\n",
        "# groups\n3,1,2,,\n6,5,4,,\n",
        "The 2 groups\n\n1;2;3\n4;5;6\n",
        "left 1 2 3\nright 4 5 6\n",
        "left,1\nleft,2\nleft,3\nright,4\nright,5\nright,6\n",
        "0\n0\n0\n1\n1\n1\n",
        "0\t1 2 3\n1\t4 5 6\n",
        "1,4,5,6\n2,1,2,3\n",
        "community,members\nx,1,2,3\ny,4,5,6\n",
        lines("{} {}", "111222"),
        lines("{:.18e} {}.0", "111222"),
        lines("{},{}", ["é b", "e\u0301 b", "é\u00a0b", "c", "c", "c"]),
        lines("{}\t{} ", "000999"),
        lines("{},{}", ["Mr. Hi"] * 3 + ["Officer"] * 3),
        lines('{} "{}"', ["Mr. Hi"] * 3 + ["NA"] * 3),
        "node community\n" + lines("{} {}", "111222"),
        "Knoten;Lager\n" + lines("{};{}", "aaabbb"),
        "Results,\n,\ncluster_id,node\n" + lines("{1},{0}", "111222"),
        ",node,club\n" + lines("{2},{0},{1}", "aaabbb"),
        "Id,Label,timeset,modularity_class\n" + lines("{0},n{0},,{1}", "000111"),
        lines("{}\t{}\r", "aaabbb").encode("utf-16"),
    ],
)
def test_forms_of_one_partition(load_file, truth):
    assert sorted(load_file(RING, truth=truth).truth) == HALVES


@pytest.mark.parametrize(
    "truth",
    [
        "1 2 3 4\n3 4 5 6\n",
        lines("{}\t{}", ["1", "1", "1 2", "2 1", "2", "2"]),
        lines("{} {}", ["a", "a", "a b", "b a", "b", "b"]),
        lines("{},{}", ["a", "a", "a;b", '"b,a"', "b", "b"]),
        lines("{} {}", "111122") + "3 2\n4 2\n",
    ],
)
def test_forms_of_overlap(load_file, truth):
    assert sorted(load_file(RING, truth=truth).truth) == [[1, 2, 3, 4], [3, 4, 5, 6]]


def test_pairs_are_communities_when_nothing_repeats(load_file):
    assert sorted(load_file(RING, truth="1 2\n3 4\n5 6\n").truth) == [[1, 2], [3, 4], [5, 6]]


def test_pairs_that_could_be_labels_need_the_option(load_file):
    with pytest.raises(InputError, match="--truth-format"):
        load_file(RING, truth="1 2\n2 3\n4 5\n")
    assert len(load_file(RING, truth="1 2\n2 3\n4 5\n", truth_format="communities").truth) == 3


@pytest.mark.parametrize(
    "truth",
    [
        "New York\tRome\n#1\tOslo\n",
        "# remark\nNew York,x\nRome,x\nOslo,y\n#1,y\n",
        "city,side\nNew York,x\nRome,x\nOslo,y\n#1,y\n",
    ],
)
def test_text_ids(load_file, truth):
    assert sorted(load_file(NAMES, truth=truth).truth) == [["#1", "Oslo"], ["New York", "Rome"]]


def test_partial_truth_has_its_coverage_noted(load_file):
    graph = load_file(RING, truth="node,group\n1,a\n2,a\n3,\n6,b\n")
    assert (list(graph.truth), graph.notes["truth_coverage"]) == ([[1, 2], [6]], 0.5)


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("0 1 2\n3 4 5\n", "line 1: .*'0'.*off by one"),
        (lines("{2} {1}", "111222"), "off by one"),
        ("1 2 3\n04 05 06\n", "line 2: .*leading zeros"),
        ("1 2 3\n4 5 60\n", "line 2: .*--ignore-unknown-nodes"),
        ("a b c\nd e f\n", "no node 'a'"),
        ("0\n0\n1\n", "3 labels without ids"),
        ("", "no communities"),
        (lines("{},", "111222"), "without labels"),
        ("#REF!,1\n2,1\n3,1\n", "line 1: .*spreadsheet"),
        (RING + "1 3\n", "--truth-format"),
        ('1,"4 5 6"\n2,"1 2 3"\n', "more labels than nodes"),
        (lines("{} {}", ["Real Madrid"] * 3 + ["Real Betis"] * 3), "one label or several"),
    ],
)
def test_truth_that_does_not_match(load_file, truth, message):
    with pytest.raises(InputError, match=message):
        load_file(RING, truth=truth)


def test_na_among_numbers_is_no_label(load_file):
    assert list(load_file(RING, truth=lines("{},{}", ["1", "1", "1", "NA", "NA", "2"])).truth) == [
        [1, 2, 3],
        [6],
    ]


def test_accents_match_however_they_are_composed(load_file):
    assert list(load_file("é b\nb c\n", truth="e\u0301 b c\n").truth) == [["b", "c", "é"]]


def test_unknown_nodes_can_be_ignored(load_file):
    graph = load_file(RING, truth="1 2 3 70\n4 5 6\n", ignore_unknown_nodes=True)
    assert (sorted(graph.truth), graph.notes["truth_members_ignored"]) == (HALVES, 1)


def test_a_column_of_the_truth_can_be_chosen(load_file):
    truth = "id,group,side\n" + lines("{0},x,{1}", "aaabbb")
    assert sorted(load_file(RING, truth=truth, truth_attribute="side").truth) == HALVES


def test_samples(shared_data):
    samples = shared_data / "samples"
    karate = loader.load(samples / "karate.edges", truth=samples / "karate.clusters")
    assert (karate.digest, karate.truth) == (loader.load("karate").digest, loader.load("karate").truth)
    with pytest.raises(InputError, match="0-based"):
        loader.load(samples / "karate.gml", truth=samples / "karate.clusters")
    assert len(loader.load(samples / "lfr", truth=samples / "lfr/community.dat").truth) == 41
    cover = loader.load(samples / "lfr-overlapping", truth=samples / "lfr-overlapping/community.dat").truth
    assert (len(cover), (cover.memberships == 2).sum()) == (17, 30)
