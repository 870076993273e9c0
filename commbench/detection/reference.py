"""The communities that the `louvain_` scores compare with."""

from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.detection import registry
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable


def louvain_reference(graph: NodeTable) -> Communities | None:
    """What the `louvain_` scores compare with: Louvain at seed 0. None if the edges are on a cluster."""
    louvain = registry.create("louvain")
    assert isinstance(louvain, SingleMachineAlgorithm)
    found = louvain.run(graph, Context()) if isinstance(graph, Graph) else None
    return found if isinstance(found, Communities) else None
