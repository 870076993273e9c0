"""Seeded samples with a given number of nodes and of edges."""

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, scramble
from commbench.graphs.graph import Graph
from commbench.loading.sampling import induced

TOLERANCE = 0.01
_LARGEST_POWER = 32.0
_HALVINGS = 30


def sample_with_edges(graph: Graph, nodes: int, edges: int, seed: int = 0) -> Graph:
    """An induced subgraph, with its truth, whose nodes are drawn in proportion to a power of their degree.

    The power is found by bisection, so that the sample comes within `TOLERANCE` of `edges`.
    """
    if not 1 <= nodes <= graph.nodes:
        raise InputError(f"cannot sample {nodes:,} nodes: {graph.name} has {graph.nodes:,}")
    # The largest keys with Gumbel noise are a weighted draw without replacement.
    uniform = ((scramble(scramble(np.arange(graph.nodes), seed)) >> np.uint64(12)) + 0.5) / 2**52
    noise, log_degrees = -np.log(-np.log(uniform)), np.log(np.maximum(graph.degrees, 0.5))
    u, v, _ = graph.edge_arrays()

    def draw(power: float) -> Array:
        kept = np.zeros(graph.nodes, bool)
        kept[np.argpartition(-noise - power * log_degrees, nodes - 1)[:nodes]] = True
        return kept

    low, high, reached = -_LARGEST_POWER, _LARGEST_POWER, {}
    for _ in range(_HALVINGS):
        power = (low + high) / 2
        kept = draw(power)
        reached[power] = int(np.count_nonzero(kept[u] & kept[v]))
        low, high = (power, high) if reached[power] < edges else (low, power)
    power = min(reached, key=lambda power: abs(reached[power] - edges))
    if abs(reached[power] - edges) > TOLERANCE * edges:
        raise InputError(
            f"cannot sample {nodes:,} nodes of {graph.name} with {edges:,} edges: "
            f"the nearest sample has {reached[power]:,}"
        )
    return induced(graph, np.flatnonzero(draw(power)), sample_seed=seed, sample_degree_power=round(power, 3))
