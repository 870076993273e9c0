"""From whatever the user names to a graph, which is parsed or generated once and then kept in the store."""

import hashlib
import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from commbench.errors import InputError
from commbench.formats import assembly
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array, scramble
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.loading import node_order, store
from commbench.loading.files import File, Origin, file_at
from commbench.loading.origins import origin_of
from commbench.support.text import check_encoding

READER_VERSION = 7
"""Raised whenever a file starts to read differently, so that stored graphs are parsed anew."""
_OF_RESULTS = {"communities_column", "communities_format", "communities_member"}


def load(source: Any, options: ReadOptions | None = None, truth: Any = None) -> Graph:
    """The graph of a catalog name, path, URL, `lfr:...`, or another library's graph, table or matrix.

    `truth` is anything that `read_result` takes, and replaces any truth that the source has.
    """
    options = options or ReadOptions()
    truth = None if isinstance(truth, str) and not truth else truth
    if isinstance(source, NodeTable) and truth is None and not options.largest_component:
        return cast(Graph, source)
    origin, truth = _origins(source, options, truth)
    parts = [origin] if truth is None else [origin, truth]
    identities = [part.identity() if isinstance(part, Origin) else None for part in parts]
    if None in identities:
        return _built(origin, truth)
    used = origin.options.model_dump(exclude_defaults=True, exclude=_OF_RESULTS)
    recipe = hashlib.sha256(
        json.dumps([READER_VERSION, identities, used], sort_keys=True).encode()
    ).hexdigest()[:32]
    if (stored := store.recall(recipe)) and node_order.is_at_hand(stored):
        return stored
    return store.remember(recipe, _built(origin, truth))


def read_result(
    source: Any, graph: NodeTable, options: ReadOptions | None = None, *, is_truth: bool = False
) -> tuple[Communities, dict[str, Any]]:
    """Communities made elsewhere, from a path, a URL or a Python object, and notes on how they were read."""
    from commbench.formats.communities import reading
    from commbench.formats.communities.matching import Matcher

    options = options or ReadOptions()
    matcher = Matcher(graph, options, is_truth=is_truth, file_order=partial(node_order.recall, graph))
    if isinstance(source, str | os.PathLike):
        source = file_at(os.fspath(source), options, f"--{matcher.role}-member")
    if not isinstance(source, File):
        return reading.from_memory(source, matcher)
    with source.opened() as content:
        return reading.from_file(content, matcher)


def check_source(text: str, options: ReadOptions | None = None, truth: str | Path | None = None) -> None:
    """Refuse a mistyped name, a missing file or impossible parameters, without fetching or reading."""
    _origins(text, options or ReadOptions(), truth or None)


def edges_in_order(source: Any, options: ReadOptions | None = None) -> tuple[Array, Array]:
    """The edges of `load(source, options)` as index arrays, in the order of their arrival.

    That is by the time column if there is one, or else as the file lists them. A generated graph
    has a fixed pseudo-random order.
    """
    graph, origin = load(source, options), origin_of(source, options or ReadOptions())
    raw = _read(origin, origin.own_truth()) if origin.lists_edges else graph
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


def _origins(source: Any, options: ReadOptions, truth: Any) -> tuple[Origin, Any]:
    if options.encoding:
        check_encoding(options.encoding)
    origin = origin_of(source, options, truth is not None)
    if isinstance(truth, str | os.PathLike):
        return origin, file_at(os.fspath(truth), options, "--truth-member")
    return origin, truth


def _read(origin: Origin, truth: Any) -> assembly.RawGraph | Graph:
    """Beside a truth of its own, `truth_attribute` names a column there, and no attribute of the graph."""
    options = origin.options
    try:
        origin.options = options if truth is None else options.model_copy(update={"truth_attribute": None})
        return origin.read()
    finally:
        origin.options = options


def _built(origin: Origin, other_truth: Any) -> Graph:
    while True:
        try:
            graph = _whole(origin, other_truth)
            return assembly.largest_component(graph) if origin.options.largest_component else graph
        except InputError as error:
            if not origin.fall_back(error):
                raise


def _whole(origin: Origin, other_truth: Any) -> Graph:
    options, truth = origin.options, origin.own_truth() if other_truth is None else other_truth
    graph = _read(origin, truth)
    if not isinstance(graph, Graph):
        notes = node_order.remember(graph)
        graph = assembly.assemble(graph, origin.name, summed=options.repeated_edges == "sum")
        graph = replace(graph, notes=graph.notes | notes)
    if truth is not None:
        communities, notes = read_result(truth, graph, options, is_truth=True)
        graph = assembly.with_truth(graph, communities, **notes)
    origin.verify(graph, with_own_truth=other_truth is None)
    return graph
