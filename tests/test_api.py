import doctest

import networkx as nx
import pandas as pd
import pytest

import commbench
from commbench.errors import InputError

NAMED = nx.relabel_nodes(nx.barbell_graph(4, 0), dict(enumerate("hgfedcba")))
HALVES = [list("abcd"), list("efgh")]


def test_the_package_example_runs():
    assert tuple(doctest.testmod(commbench)) == (0, 3)


@pytest.mark.parametrize("source", [NAMED, nx.to_pandas_edgelist(NAMED)], ids=["networkx", "pandas"])
def test_communities_come_back_in_the_users_ids(source):
    found = commbench.detect(source, "cpm")
    assert list(found) == HALVES
    expected = pd.DataFrame({"node": list("abcdefgh"), "community": [0] * 4 + [1] * 4})
    pd.testing.assert_frame_equal(found.to_pandas(), expected, check_dtype=False)


def test_cdlib_scores_a_converted_result_as_we_do():
    graph = commbench.load(nx.to_scipy_sparse_array(NAMED))
    found = commbench.detect(graph, "louvain")
    theirs = found.to_cdlib().newman_girvan_modularity().score
    assert commbench.score(graph, found).values["modularity"] == pytest.approx(theirs)


def test_sources_are_one_id_or_several():
    assert list(commbench.detect(NAMED, "lcd-mc", sources="a")) == HALVES[:1]
    table = commbench.detect(NAMED, "lcd-mc", sources=["h", "a"]).to_pandas()
    assert table.groupby("source")["node"].agg(list).to_dict() == {"a": HALVES[0], "h": HALVES[1]}


def test_a_mistyped_keyword_is_named():
    with pytest.raises(InputError, match="did you mean 'inflation'"):
        commbench.detect("karate", "plpac", inflaton=3)
