import numpy as np
import pytest

from commbench.graphs.communities import Communities, LocalCommunities
from commbench.verdicts.degeneracy import degeneracy

ALONE = [[node] for node in range(100)]


@pytest.mark.parametrize(
    ("sets", "expected"),
    [
        ([range(100)], "merged"),
        ([range(96), range(96, 100)], "merged"),
        ([range(94), range(94, 100)], None),
        ([range(98), range(2, 100)], "merged"),
        ([range(50), range(50, 100)], None),
        (ALONE, "alone"),
        ([range(30), *ALONE[30:]], "alone"),
        ([[0, 1, 2], [3, 4, 5]], "uncovered"),
        ([range(10), range(10, 20)], None),
        ([], "uncovered"),
    ],
)
def test_whole_graph_results(sets, expected):
    assert degeneracy(Communities.from_sets(100, sets), np.ones(100)) == expected


def test_nodes_without_edges_do_not_count():
    degrees = (np.arange(100) < 6).astype(int)
    assert degeneracy(Communities.from_sets(100, [[0, 1, 2], [3, 4, 5], *ALONE[6:]]), degrees) is None
    assert degeneracy(Communities.from_sets(100, [range(6), *ALONE[6:]]), degrees) == "merged"
    assert degeneracy(Communities.from_sets(100, ALONE), np.zeros(100)) is None


@pytest.mark.parametrize(("size", "expected"), [(1, "alone"), (5, None), (20, "merged")])
def test_local_results(size, expected):
    members = np.concatenate([(source + np.arange(size)) % 20 for source in range(3)])
    found = LocalCommunities.from_rows(20, np.arange(3), np.full(3, size), members)
    assert degeneracy(found, np.ones(20)) == expected
