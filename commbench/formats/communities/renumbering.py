"""One of our own results, brought to another copy of its graph."""

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, row_of_each
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.graphs.graph import NodeTable


def on_graph(sets: Result, graph: NodeTable, name: str) -> Result:
    """It has to be over the graph's nodes, in whatever order."""
    if sets.nodes != graph.nodes:
        raise InputError(f"{name} is over other nodes: {sets.nodes}, and {graph.name} has {graph.nodes}")
    if sets.graph is None or sets.ids is graph.ids or np.array_equal(sets.ids, graph.ids):
        return sets.of(graph)
    index = graph.indices_of(sets.ids.tolist())
    if (index < 0).any():
        cause = f"{graph.name} has no node {sets.ids[index.argmin()]!s}"
        raise InputError(f"{name} is over other nodes, those of {sets.graph.name}: {cause}")
    return sets.of(graph) if (np.diff(index) > 0).all() else _renumbered(sets, index).of(graph)


def _renumbered(sets: Result, index: Array) -> Result:
    if isinstance(sets, LocalCommunities):
        return LocalCommunities.from_rows(sets.nodes, index[sets.sources], sets.sizes, index[sets.members])
    strongest = None if sets.strongest is None else sets.strongest[np.argsort(index)]
    return Communities.from_memberships(sets.nodes, row_of_each(sets.indptr), index[sets.members], strongest)
