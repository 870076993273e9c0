import networkx as nx
import numpy as np
import pytest

import commbench
from commbench.algorithms.cpm.updates.triangle_tracker import TriangleTracker
from commbench.bench.running.dynamic import measure_updates
from commbench.detection import registry
from commbench.engines.local import local_engine
from commbench.errors import CommbenchError, InputError
from commbench.graphs.communities import Communities
from commbench.loading import loader

# The paper's example, with a repeat, a loop and a late node.
ARRIVALS = [
    (1, 2),
    (1, 3),
    (2, 3),
    (3, 4),
    (3, 6),
    (4, 6),
    (5, 7),
    (2, 4),
    (2, 1),
    (5, 6),
    (4, 4),
    (6, 7),
    (0, 7),
]


@pytest.fixture
def example(as_graph):
    return as_graph(nx.Graph(ARRIVALS)), tuple(np.array(ARRIVALS).T)


def measure(graph, arrivals, **options):
    with local_engine(2) as engine:
        return measure_updates(registry.create("cpm"), graph, arrivals, engine, **options)


def test_holding_back_applies_the_last_edges(example):
    metrics, series = measure(*example, hold_back=4)
    assert [metrics[name] for name in ("edges_added", "nodes_added", "founded", "merged")] == [4, 1, 1, 1]
    assert metrics["update_speedup"] == metrics["recompute_seconds"] / metrics["update_seconds"]
    assert (series["edges"], series["communities"]) == ([11], [2])


def test_replaying_a_temporal_graph(shared_data):
    graph = commbench.load("CollegeMsg")
    metrics, series = measure(graph, loader.edges_in_order("CollegeMsg"), batches=7)
    assert (metrics["nodes_added"], metrics["edges_added"]) == (1899, 13838)
    assert len(series["update_seconds"]) == 7
    assert series["communities"][-1] == len(commbench.detect(graph, "cpm"))


def test_a_wrong_update_is_an_error_and_not_a_time(example, monkeypatch):
    monkeypatch.setattr(TriangleTracker, "communities", lambda _: Communities.from_sets(8, [[1, 2, 3]]))
    with pytest.raises(CommbenchError, match="differs from a fresh run"):
        measure(*example, hold_back=4)


@pytest.mark.parametrize("options", [{"hold_back": 12}, {"batches": 12}, {"hold_back": 2, "batches": 3}])
def test_asking_for_more_edges_than_there_are(example, options):
    with pytest.raises(InputError, match="cannot"):
        measure(*example, **options)
