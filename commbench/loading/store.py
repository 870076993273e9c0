"""Parsed graphs on disk: a file per graph and truth, named by its content, checked and mapped on reading."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from commbench.errors import CommbenchError, InputError
from commbench.graphs.communities import Communities
from commbench.graphs.flaws import flaw_of
from commbench.graphs.graph import Graph
from commbench.loading import graph_file
from commbench.loading.remote import RemoteGraph, RemoteSource
from commbench.support import settings
from commbench.support.atomic import write_text, writing
from commbench.support.checksums import sealed, unsealed
from commbench.support.secrets import public

_OWN_ARRAYS = {Graph: ("indptr", "indices", "weights"), RemoteGraph: ("node_degrees", "node_strengths")}
_TYPES = {"indices": "<i4", "truth_members": "<i4", "weights": "<f8", "node_strengths": "<f8"}
_TYPES |= {"indptr": "<i8", "truth_indptr": "<i8", "node_degrees": "<i8", "ids": "<i8", "text_ids": "|u1"}


class MissingGraph(CommbenchError):
    """The store has no whole file for a key."""


def save(graph: Graph | RemoteGraph) -> str:
    """Store a graph with its truth, unless it is there already and whole, and return its key."""
    if not is_whole(key := _key(graph)):
        _write(graph, _path(key))
    return key


def is_whole(key: str) -> bool:
    try:
        _opened(key, {})
    except MissingGraph:
        return False
    return True


def open_graph(key: str, *, mapped: bool = True) -> Graph | RemoteGraph:
    """The graph of a key from `save`, with the name and notes that it was first saved with.

    One that is not `mapped` is a copy, which later damage to the file cannot reach.
    """
    return _opened(key, {}, mapped)[0]


def open_watched(key: str) -> tuple[Graph | RemoteGraph, Callable[[], bool]]:
    """The graph, and a function that says whether its arrays are still those that were checked."""
    graph, file = _opened(key, {})
    return graph, file.is_unchanged


def remember(recipe: str, graph: Graph) -> Graph:
    """Store a graph as the outcome of `recipe`, a hash of all that went into it. Returns the mapped copy."""
    record = {"key": save(graph), "name": graph.name, "notes": graph.notes}
    with writing(path := _recipe_path(recipe)):
        write_text(path, sealed(record))
    return _opened(str(record["key"]), record)[0]


def recall(recipe: str) -> Graph | None:
    """The graph that was remembered for `recipe`; None if it is gone or damaged."""
    try:
        record = unsealed(json.loads(_recipe_path(recipe).read_bytes()), ("key", "name", "notes"))
        key = record["key"]
    except (OSError, ValueError, KeyError):
        return None
    try:
        return _opened(key, record)[0]
    except MissingGraph:
        return None


def _key(graph: Graph | RemoteGraph) -> str:
    truth = "" if graph.truth is None else graph.truth.digest
    files = graph.source.model_dump_json() if isinstance(graph, RemoteGraph) else ""
    return hashlib.sha256(f"{graph.digest} {truth}{files}".encode()).hexdigest()[:32]


def _path(key: str) -> Path:
    return settings.home() / "graphs" / f"{key}.graph"


def _recipe_path(recipe: str) -> Path:
    return settings.home() / "graphs" / "recipes" / f"{recipe}.json"


def _write(graph: Graph | RemoteGraph, path: Path) -> None:
    arrays = {name: getattr(graph, name) for name in _OWN_ARRAYS[type(graph)]}
    if graph.ids.dtype == object:
        arrays["text_ids"] = np.frombuffer(json.dumps(list(map(str, graph.ids))).encode(), np.uint8)
    else:
        arrays["ids"] = graph.ids
    if graph.truth is not None:
        arrays |= {"truth_indptr": graph.truth.indptr, "truth_members": graph.truth.members}
    source = graph.source.model_dump() if isinstance(graph, RemoteGraph) else None
    header = {"name": graph.name, "notes": graph.notes, "digest": graph.digest, "source": source}
    graph_file.write(path, header, arrays, private=bool(source and public(source["url"]) != source["url"]))


def _opened(key: str, record: dict[str, Any], mapped: bool = True) -> tuple[Any, graph_file.GraphFile]:
    path = _path(key)
    try:
        file = graph_file.read(path, mapped=mapped)
        graph = _graph_of(file.header | record, file.arrays)
        if file.is_sealed:
            vars(graph)["digest"] = file.header["digest"]  # spares hashing the arrays again
        else:
            _check_unsealed(graph, file, key)
        return graph, file
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, OverflowError, SyntaxError) as error:
        state = "missing" if isinstance(error, FileNotFoundError) else "damaged"
        raise MissingGraph(
            f"the stored graph {path} is {state}; load the graph or run the suite again to rebuild it"
        ) from None


def _graph_of(header: dict[str, Any], arrays: dict[str, Any]) -> Any:
    ids = arrays["ids"] if "ids" in arrays else np.array(json.loads(arrays["text_ids"].tobytes()), object)
    truth = None
    if "truth_indptr" in arrays:
        truth = Communities(nodes=len(ids), indptr=arrays["truth_indptr"], members=arrays["truth_members"])
    kind = RemoteGraph if header.get("source") else Graph
    own: dict[str, Any] = {name: arrays[name] for name in _OWN_ARRAYS[kind]}
    if kind is RemoteGraph:
        own |= {"source": RemoteSource(**header["source"]), "content_hash": header["digest"]}
    graph = kind(ids=ids, name=header["name"], notes=header["notes"], **own)
    return replace(graph, truth=None if truth is None else truth.of(graph))


def _check_unsealed(graph: Graph | RemoteGraph, file: graph_file.GraphFile, key: str) -> None:
    """A file of the first release. Its name is a hash of its arrays, unless its edges are on a cluster."""
    if any(array.dtype.str != _TYPES[name] for name, array in file.arrays.items()):
        raise ValueError("an array has the wrong type")
    if isinstance(graph, Graph):
        is_sound = _key(graph) == key
    else:
        degrees, truth = graph.node_degrees, graph.truth
        is_sound = bool(
            len(degrees) == graph.nodes
            and len(graph.node_strengths) in (0, graph.nodes)
            and ((degrees >= 0) & (degrees < graph.nodes)).all()
            and (graph.ids.dtype == object or (graph.ids[1:] > graph.ids[:-1]).all())
            and not (truth is not None and flaw_of(truth, graph.nodes))
        )
    if not is_sound:
        raise ValueError("its content is not that of its name")
