"""What every algorithm promises. A new file in algorithms/ is tested here without being named."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import commbench
from commbench.algorithm import DistributedAlgorithm
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.errors import InputError
from commbench.graphs.communities import Communities, LocalCommunities

NAMES = [name for name, algorithm in registry.algorithms().items() if not hasattr(algorithm, "member")]
DISTRIBUTED = [name for name in NAMES if issubclass(registry.find(name), DistributedAlgorithm)]
NAMES.append("cdlib:louvain")

TWO_CLIQUES = nx.disjoint_union_all([nx.complete_graph(5), nx.empty_graph(2), nx.complete_graph(6)])
SHAPES = {
    "empty": nx.Graph(),
    "no edges": nx.empty_graph(3),
    "one edge": nx.path_graph(2),
    "star": nx.star_graph(9),
    "clique": nx.complete_graph(6),
    "isolated nodes": TWO_CLIQUES,
    "text ids": nx.relabel_nodes(nx.karate_club_graph(), lambda u: f"né {u:02}"),
}


@pytest.fixture(scope="module")
def graphs():
    overlapping = "lfr:n=200,k=10,maxk=25,minc=15,maxc=40,mu=0.2,on=20,om=2,seed=3"
    return {"overlapping": commbench.load(overlapping), "weighted": commbench.load("lesmis")}


def assert_valid(result, graph, kind):
    assert isinstance(result, LocalCommunities if kind == "local" else Communities)
    assert result.nodes == graph.nodes
    sets = [result.members_of(position).tolist() for position in range(len(result))]
    for members in sets:
        assert members
        assert members == sorted(set(members))
        assert 0 <= members[0] <= members[-1] < graph.nodes
    if kind == "partition":
        assert sorted(result.members) == list(range(graph.nodes))
    if kind == "local":
        assert set(result.sources) == set(range(graph.nodes))
        assert all(source in members for source, members in zip(result.sources, sets, strict=True))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", NAMES)
def test_output_is_valid_and_speaks_in_the_users_ids(as_graph, run_local, name, shape):
    graph = as_graph(SHAPES[shape])
    result = run_local(name, graph, workers=3)
    assert_valid(result, graph, registry.find(name).kind)
    assert {node for members in result for node in members} <= set(SHAPES[shape])


@pytest.mark.parametrize("name", NAMES)
def test_no_community_spans_components(as_graph, run_local, name):
    components = list(nx.connected_components(TWO_CLIQUES))
    result = run_local(name, as_graph(TWO_CLIQUES))
    assert max(result.sizes) > 1
    assert all(any(set(members) <= component for component in components) for members in result)


@pytest.mark.parametrize("name", NAMES)
def test_result_is_repeatable_at_any_worker_count_and_leaves_the_input_alone(graphs, run_local, name):
    for graph in graphs.values():
        before = replace(graph).digest
        first, *others = (run_local(name, graph, workers=workers, seed=5) for workers in (1, 1, 2, 7))
        assert_valid(first, graph, registry.find(name).kind)
        assert others == [first] * 3
        assert replace(graph).digest == before


@pytest.mark.spark
@pytest.mark.parametrize("name", DISTRIBUTED)
def test_spark_finds_what_the_local_engine_finds(graphs, as_graph, run_local, spark_engine, name):
    for graph in (*graphs.values(), as_graph(SHAPES["empty"]), as_graph(SHAPES["one edge"])):
        sources = np.arange(graph.nodes, dtype=np.int32)
        on_spark = execute(registry.create(name), graph, spark_engine, 5, sources).result
        assert on_spark == run_local(name, graph, workers=1, seed=5)


@pytest.mark.parametrize("name", NAMES[:-1])
def test_parameters_are_described_and_checked(name):
    algorithm = registry.find(name)
    assert algorithm.__doc__
    assert all(field.description for field in algorithm.model_fields.values())
    with pytest.raises(InputError, match="unknown key 'no_such_parameter'"):
        registry.create(name, {"no_such_parameter": 1})
    # Suites pass parameters to the trial's process in this form.
    assert registry.create(name, algorithm().model_dump(mode="json", by_alias=True)) == algorithm()
