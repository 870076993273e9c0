import networkx as nx
import numpy as np

from commbench.formats.communities.renumbering import on_graph
from commbench.graphs.communities import Communities, LocalCommunities

# As text these sort 10, 11, 2, 3, 9: an order that is not its own inverse.
NUMBERS = [2, 3, 9, 10, 11]


def test_a_cover_keeps_its_members_and_their_strongest_communities(as_graph):
    by_number, by_text = as_graph(nx.path_graph(NUMBERS)), as_graph(nx.path_graph(map(str, NUMBERS)))
    labels, members = np.array([0, 0, 0, 0, 1, 1, 1]), np.array([0, 1, 2, 3, 2, 3, 4])
    cover = Communities.from_memberships(5, labels, members, np.array([0, 0, 0, 1, 1])).of(by_number)
    moved = on_graph(cover, by_text, "the result")
    assert list(map(set, moved)) == [{"2", "3", "9", "10"}, {"9", "10", "11"}]
    assert dict(zip(by_text.ids, moved.labels(), strict=True)) == {"2": 0, "3": 0, "9": 0, "10": 1, "11": 1}


def test_a_local_result_keeps_its_sources(as_graph):
    by_number, by_text = as_graph(nx.path_graph(NUMBERS)), as_graph(nx.path_graph(map(str, NUMBERS)))
    found = LocalCommunities.from_rows(5, np.array([1], np.int32), np.array([2]), np.array([1, 4], np.int32))
    moved = on_graph(found.of(by_number), by_text, "the result")
    assert by_text.ids[moved.sources].tolist() == ["3"]
    assert set(by_text.ids[moved.members_of(0)]) == {"3", "11"}
