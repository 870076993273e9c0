"""Seeded samples of a graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, scramble, take_rows
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph


def sample_nodes(graph: Graph, count: int, seed: int = 0) -> Graph:
    """The subgraph that `count` uniformly drawn nodes induce, with its truth.

    For one seed, a smaller sample lies inside a larger one.
    """
    if not 1 <= count <= graph.nodes:
        raise InputError(f"cannot sample {count:,} nodes: {graph.name} has {graph.nodes:,}")
    draws = scramble(scramble(np.arange(graph.nodes), seed))
    return induced(graph, np.sort(np.argpartition(draws, count - 1)[:count]), sample_seed=seed)


def induced(graph: Graph, chosen: Array, **notes: Any) -> Graph:
    """The subgraph on these ascending nodes, with its truth."""
    index, count = np.full(graph.nodes, -1, np.int32), len(chosen)
    index[chosen] = np.arange(count)
    offsets, positions = take_rows(graph.indptr, chosen)
    inside = index[graph.indices[positions]] >= 0
    positions = positions[inside]
    sample = Graph(
        ids=graph.ids[chosen],
        name=graph.name,
        indptr=offsets_of(row_sums(offsets, inside.astype(np.int64))),
        indices=index[graph.indices[positions]],
        weights=graph.weights[positions] if graph.weighted else np.empty(0),
        notes={"sampled_from_nodes": graph.nodes, **notes},
    )
    truth = None if graph.truth is None else _restricted(graph.truth, index, count)
    return replace(sample, truth=truth.of(sample)) if truth else sample


def _restricted(truth: Communities, index: Array, nodes: int) -> Communities:
    members = index[truth.members]
    return Communities.from_memberships(nodes, row_of_each(truth.indptr)[members >= 0], members[members >= 0])
