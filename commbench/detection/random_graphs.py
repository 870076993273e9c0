"""The modularity of a graph, beside that of random graphs with its degrees."""

import statistics
import warnings

import numpy as np

from commbench import metrics
from commbench.detection import registry
from commbench.detection.execution import execute
from commbench.engines.local import local_engine
from commbench.graphs.graph import Graph
from commbench.support import settings
from commbench.support.libraries import seeded

_SWAPS_PER_EDGE = 5
_SPARSE_EDGES_PER_NODE = 2
# Random graphs differ less the larger they are, so fewer will do.
_EDGES_DRAWN, _FEWEST_GRAPHS, _MOST_GRAPHS = 200_000, 3, 20


def modularity_beside_random(graph: Graph) -> tuple[float, list[float]]:
    """One method optimises both sides, so that neither gains from a better search."""
    count = min(max(_EDGES_DRAWN // graph.edges, _FEWEST_GRAPHS), _MOST_GRAPHS)
    algorithm = registry.create("pleiden")
    with local_engine(settings.usable_cores()) as engine:

        def reached(of: Graph, seed: int) -> float:
            found = execute(algorithm, of, engine, seed).result
            return metrics.score(of, found, names=["modularity"]).values["modularity"]

        own = statistics.fmean(reached(graph, seed) for seed in range(_FEWEST_GRAPHS))
        return own, [reached(rewired(graph, seed), seed) for seed in range(count)]


def rewired(graph: Graph, seed: int) -> Graph:
    """A simple graph with the same degrees, by swapping the ends of edges. The weights are dealt out anew."""
    import igraph

    u, v, weights = graph.edge_arrays()
    linked = np.flatnonzero(graph.degrees)
    with seeded(seed), warnings.catch_warnings(action="ignore"):  # igraph warns where no other graph exists
        if len(linked) < 4:  # no swap is possible
            ends = np.column_stack((u, v))
        elif len(linked) - 1 <= graph.edges < _SPARSE_EDGES_PER_NODE * len(linked):
            # Free swaps would split leaves off and leave a denser core, so that any tree looked structured.
            connected = igraph.Graph.Degree_Sequence(graph.degrees[linked].tolist(), method="vl")
            ends = linked[np.array(connected.get_edgelist())]
        else:
            converted = igraph.Graph(graph.nodes, np.column_stack((u, v)))
            converted.rewire(_SWAPS_PER_EDGE * graph.edges)
            ends = np.array(converted.get_edgelist())
    dealt = np.random.default_rng(seed).permutation(weights) if graph.weighted else None
    return Graph.from_edges(graph.ids, ends[:, 0], ends[:, 1], dealt)
