"""From whatever the user names to a graph, which is parsed or generated once and then kept in the store."""

import hashlib
import json
from pathlib import Path
from typing import Any, cast

import numpy as np

from commbench.formats import assembly
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array, scramble
from commbench.graphs.graph import Graph, NodeTable
from commbench.loading import store
from commbench.loading.origins import File, Origin, file_at, origin_of
from commbench.support.text import check_encoding

READER_VERSION = 6
"""Raised whenever a file starts to read differently, so that stored graphs are parsed anew."""


def load(source: Any, options: ReadOptions | None = None, truth: str | Path | None = None) -> Graph:
    """The graph of a catalog name, path, URL, `lfr:...`, networkx graph, pandas table or SciPy matrix.

    `truth` is a path or URL, and takes the place of any truth that the source has.
    """
    options = options or ReadOptions()
    if isinstance(source, NodeTable) and not truth and not options.largest_component:
        return cast(Graph, source)
    origin, truth_file = _origins(source, options, truth)
    identities = [part.identity() for part in (origin, truth_file) if part]
    if None in identities:
        return _built(origin, truth_file)
    parts = [READER_VERSION, identities, origin.options.model_dump(exclude_defaults=True)]
    recipe = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]
    return store.recall(recipe) or store.remember(recipe, _built(origin, truth_file))


def check_source(text: str, options: ReadOptions | None = None, truth: str | Path | None = None) -> None:
    """Refuse a mistyped name, a missing file or impossible parameters, without fetching or reading."""
    _origins(text, options or ReadOptions(), truth)


def edges_in_order(source: Any, options: ReadOptions | None = None) -> tuple[Array, Array]:
    """The edges of `load(source, options)` as index arrays, in the order of their arrival.

    That is by the time column if there is one, or else as the file lists them. A generated graph
    has a fixed pseudo-random order.
    """
    graph, origin = load(source, options), origin_of(source, options or ReadOptions())
    raw = origin.read() if origin.lists_edges else graph
    if isinstance(raw, Graph):
        u, v, _ = graph.edge_arrays()
        order = np.argsort(scramble(u.astype(np.int64) << 32 | v))
        return u[order], v[order]
    u, v = assembly.arrival_order(raw)
    if len(raw.ids) == graph.nodes:
        return u, v
    index = graph.indices_of(raw.ids.tolist())
    kept = index[u] >= 0
    return index[u[kept]], index[v[kept]]


def _origins(source: Any, options: ReadOptions, truth: str | Path | None) -> tuple[Origin, File | None]:
    if options.encoding:
        check_encoding(options.encoding)
    return origin_of(source, options, bool(truth)), file_at(truth, options, is_truth=True) if truth else None


def _built(origin: Origin, other_truth: File | None) -> Graph:
    from commbench.formats.communities.truth import parse_communities

    options = origin.options
    if other_truth:  # `truth_attribute` then names a column of that file
        origin.options = options.model_copy(update={"truth_attribute": None})
    raw = origin.read()
    graph = raw if isinstance(raw, Graph) else assembly.assemble(raw, origin.name)
    del raw
    if truth_file := other_truth or origin.own_truth():
        with truth_file.opened() as content:
            truth, notes = parse_communities(content, graph, options, is_truth=True)
        graph = assembly.with_truth(graph, truth, **notes)
    origin.verify(graph, with_own_truth=other_truth is None)
    return assembly.largest_component(graph) if options.largest_component else graph
