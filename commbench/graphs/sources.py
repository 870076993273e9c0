"""Choosing the sources of a local algorithm: by name, all of them, or as seeded samples."""

from collections.abc import Sequence

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, scramble
from commbench.graphs.graph import Graph, NodeTable

CLASSES = ("leaf", "inter", "hub")
BY_CENTRALITY = "centrality_"
"""Before a class: ranked by DLCD-CCE's centrality rather than by degree."""
_SAMPLES = ("sample", *CLASSES, *(BY_CENTRALITY + name for name in CLASSES))
_FORMS = (
    "a node id, node:ID, all, min_degree:N, sample:N, leaf:N, inter:N or hub:N, "
    "or those three after centrality_"
)


def source_classes(graph: NodeTable, *, by_centrality: bool = False) -> Array:
    """Each node's position in `CLASSES` (int8).

    Nodes are ranked by degree or centrality, then id. The lowest tenth, rounded up, are leaves, and the
    highest are hubs.
    """
    if not by_centrality:
        ranked = np.argsort(graph.degrees, kind="stable")
    elif isinstance(graph, Graph):
        from commbench.graphs.centrality import centrality_ranking  # Numba is slow to import

        ranked = centrality_ranking(graph)
    else:
        raise InputError(
            f"classes by centrality need the edges, and those of {graph.name} stay on the cluster"
        )
    tenth = -(-graph.nodes // 10)
    classes = np.full(graph.nodes, CLASSES.index("inter"), np.int8)
    classes[ranked[graph.nodes - tenth :]] = CLASSES.index("hub")
    classes[ranked[:tenth]] = CLASSES.index("leaf")
    return classes


def check_sources(specs: Sequence[str | int]) -> None:
    """Raise an InputError for a mistake that shows without the graph."""
    for spec in specs:
        _parse(spec)


def are_drawn(specs: Sequence[str | int]) -> bool:
    """Whether the seed has a say in these sources."""
    return any(_parse(spec)[0] in _SAMPLES for spec in specs)


def select_sources(graph: NodeTable, specs: Sequence[str | int], seed: int) -> Array:
    """The nodes that any of `specs` names, as distinct ascending indices (int32).

    A spec is a node id, `all`, or `sample:N`, `leaf:N`, `inter:N` or `hub:N` for N nodes drawn from the
    graph or from one class (all of them, if there are fewer). The classes go by degree, and with the prefix
    `centrality_` by centrality. `min_degree:N` is every node with N neighbours or more. `node:ID` names a
    node whatever its id.
    """
    parsed = [_parse(spec) for spec in specs]
    chosen = np.full(graph.nodes, any(kind == "all" for kind, _ in parsed))
    chosen[_named(graph, [value for kind, value in parsed if kind == "node"])] = True
    for kind, value in parsed:
        if kind in _SAMPLES:
            chosen[_sample(graph, kind, int(value), seed)] = True
        elif kind == "min_degree":
            chosen[graph.degrees >= int(value)] = True
    return np.flatnonzero(chosen).astype(np.int32)


def _parse(spec: str | int) -> tuple[str, str]:
    if isinstance(spec, bool) or not isinstance(spec, str | int | np.integer):
        raise InputError(f"source {spec!r}: expected {_FORMS}; quote an id that is not a whole number")
    text = str(spec)
    kind, colon, value = text.partition(":")
    if text == "all":
        return "all", ""
    if not colon or kind not in ("node", "min_degree", *_SAMPLES):
        return "node", text
    if kind != "node" and not (value.isascii() and value.isdigit() and len(value) < 19 and int(value) > 0):
        raise InputError(
            f"source {text!r}: {kind}:N needs a whole number N of 1 or more; "
            f"write {'node:' + text!r} for a node with this id"
        )
    return kind, value


def _named(graph: NodeTable, ids: list[str]) -> Array:
    indices = graph.indices_of(ids)
    unknown = list(dict.fromkeys(ids[position] for position in np.flatnonzero(indices < 0)))
    if unknown:
        names = ", ".join(map(repr, unknown[:10]))
        if len(unknown) > 10:
            names += f" and {len(unknown) - 10} more"
        raise InputError(f"unknown source {names}: {graph.name} has no such node; a source is {_FORMS}")
    return indices


def _sample(graph: NodeTable, kind: str, size: int, seed: int) -> Array:
    """The nodes with the lowest hashes, so that a larger sample holds a smaller one of the same seed."""
    pool = np.arange(graph.nodes)
    if kind != "sample":
        classes = source_classes(graph, by_centrality=kind.startswith(BY_CENTRALITY))
        pool = pool[classes == CLASSES.index(kind.removeprefix(BY_CENTRALITY))]
    if size >= len(pool):
        return pool
    return pool[np.argpartition(scramble(pool, seed), size)[:size]]
