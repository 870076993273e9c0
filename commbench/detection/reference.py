"""The communities that the `louvain_` scores compare with."""

from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.profiles import Profile
from commbench.engines.start import open_engine
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable


def louvain_reference(graph: NodeTable) -> Communities | None:
    """What the `louvain_` scores compare with: Louvain at seed 0. None if the edges are on a cluster."""
    louvain = registry.create("louvain")
    assert isinstance(louvain, SingleMachineAlgorithm)
    found = louvain.run(graph, Context()) if isinstance(graph, Graph) else None
    return found if isinstance(found, Communities) else None


def plouvain_reference(graph: NodeTable, profile: Profile, workers: int) -> Communities:
    """In its place, for a graph that is too large for one thread or one machine."""
    with open_engine(profile, workers) as engine:
        found = execute(registry.create("plouvain"), graph, engine).result
    assert isinstance(found, Communities)
    return found
