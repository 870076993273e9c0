import random
from itertools import product

import networkx as nx
import pytest

from commbench.detection import registry
from commbench.detection.execution import warm_up
from commbench.engines.local import local_engine
from commbench.errors import InputError
from commbench.support.libraries import import_cdlib

SHUFFLED = random.Random(0).sample(range(24), 24)
ID_SETS = {
    "permuted": SHUFFLED,
    "sparse": [7 * n - 30 for n in SHUFFLED],
    "text": [f"\\{n}" for n in SHUFFLED],
}


def sets_of(result):
    return {frozenset(members) for members in result}


def ring(ids):
    """Four cliques in a ring, and their members."""
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 6), dict(enumerate(ids)))
    return graph, {frozenset(ids[start : start + 6]) for start in range(0, 24, 6)}


@pytest.mark.parametrize("ids", ID_SETS)
@pytest.mark.parametrize(
    ("name", "params"),
    [("walktrap", {}), ("leiden", {}), ("louvain", {}), ("paris", {}), ("kclique", {"k": 3})],
)
def test_ids_are_mapped_back(as_graph, run_local, ids, name, params):
    graph, cliques = ring(ID_SETS[ids])
    assert sets_of(run_local(f"cdlib:{name}", as_graph(graph), **params)) == cliques


def test_communities_of_edges_become_their_nodes(as_graph, run_local):
    graph = as_graph(nx.relabel_nodes(nx.windmill_graph(2, 4), dict(enumerate("gfedcba"))))
    found = run_local("cdlib:hierarchical_link_community", graph)
    assert sets_of(found) == {frozenset("gfed"), frozenset("gcba")}


def test_a_bipartite_graph_gets_its_sides(as_graph, run_local):
    graph = as_graph(nx.Graph([*product("ac", "xz"), *product("bd", "wy")]))
    assert sets_of(run_local("cdlib:bimlpa", graph)) == set(map(frozenset, ["ac", "xz", "bd", "wy"]))


def test_a_search_from_one_node_runs_for_each_source(as_graph, run_local):
    graph, cliques = ring(ID_SETS["sparse"])
    graph.add_node(999)
    converted = as_graph(graph)
    sources = converted.indices_of([ID_SETS["sparse"][3], ID_SETS["sparse"][9], 999])
    found = run_local("cdlib:mod_m", converted, sources=sources)
    assert found.sources.tolist() == sorted(sources)
    for source, members in zip(converted.ids[found.sources], found, strict=True):
        assert source in members
        assert frozenset(members) in cliques | {frozenset([999])}


def test_a_table_of_nodes_is_keyed_by_the_users_ids(as_graph, run_local):
    graph = as_graph(nx.complete_graph("abcdef"))
    labels = {node: {"side": int(node in "ace")} for node in "fedcba"}
    found = run_local("cdlib:eva", graph, labels=labels, alpha=0.9)
    assert all(len({labels[node]["side"] for node in members}) == 1 for members in found)
    with pytest.raises(InputError, match="has no node 'z'"):
        run_local("cdlib:eva", graph, labels={"z": {}})


@pytest.mark.parametrize("name", ["label_propagation", "louvain", "leiden", "slpa"])
def test_the_seed_alone_decides(as_graph, run_local, name):
    graph = as_graph(nx.gnm_random_graph(100, 150, seed=1))
    first, other, again = (run_local(f"cdlib:{name}", graph, seed=seed) for seed in (0, 1, 0))
    assert first == again != other


def test_every_algorithm_has_a_model_that_accepts_its_own_defaults():
    algorithms = import_cdlib("cdlib.algorithms")
    names = {*algorithms.crisp_partition.__all__, *algorithms.overlapping_partition.__all__}
    assert len(names) > 70
    for name in names:
        member = registry.find(f"cdlib:{name}")
        assert member.name == f"cdlib:{name}"
        if not any(field.is_required() for field in member.model_fields.values()):
            assert member.parse(member().model_dump(mode="json"), name) == member()


def test_kinds():
    kinds = [registry.find(f"cdlib:{name}").kind for name in ("walktrap", "demon", "lemon")]
    assert kinds == ["partition", "cover", "local"]


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("cdlib", {}, "after a colon"),
        ("cdlib:walktrp", {}, "did you mean 'cdlib:walktrap'"),
        ("cdlib:tiles", {}, "dynamic network"),
        ("cdlib:demon", {}, "epsilon: this key is required"),
        ("cdlib:demon", {"epsilom": 1}, "did you mean 'epsilon'"),
        ("cdlib:kclique", {"k": "many"}, "valid integer"),
    ],
)
def test_mistakes_are_refused_before_any_work(name, params, message):
    with pytest.raises(InputError, match=message):
        registry.create(name, params)


def test_a_failure_names_the_algorithm_and_the_cause(as_graph, run_local):
    with pytest.raises(InputError, match=r"cdlib:async_fluid failed on graph: .*connected"):
        run_local("cdlib:async_fluid", as_graph(nx.Graph([(0, 1), (2, 3)])), k=2)


def test_parameters_need_not_suit_the_warm_up_graph(as_graph, run_local):
    with local_engine(1) as engine:
        warm_up(registry.create("cdlib:async_fluid", {"k": 60}), engine)
    assert len(run_local("cdlib:async_fluid", as_graph(nx.cycle_graph(200)), k=60)) == 60
