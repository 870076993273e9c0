"""Parsed graphs on disk: one file per graph and truth, named by its content and mapped on reading.

A file is a line of JSON, then the arrays that it lists, each at a multiple of 64 bytes.
"""

import hashlib
import json
import mmap
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from commbench.errors import CommbenchError, InputError
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.loading.remote import RemoteGraph, RemoteSource
from commbench.support import settings
from commbench.support.atomic import replacing, write_text, writing

FORMAT_VERSION = 1
_ALIGNMENT = 64
_OWN_ARRAYS = {Graph: ("indptr", "indices", "weights"), RemoteGraph: ("node_degrees", "node_strengths")}


class MissingGraph(CommbenchError):
    """The store has no whole file for a key."""


def save(graph: Graph | RemoteGraph) -> str:
    """Store a graph with its truth, unless it is there already, and return its key."""
    truth = "" if graph.truth is None else graph.truth.digest
    files = graph.source.model_dump_json() if isinstance(graph, RemoteGraph) else ""
    key = hashlib.sha256(f"{graph.digest} {truth}{files}".encode()).hexdigest()[:32]
    try:
        _mapped(key)
    except MissingGraph:
        _write(graph, _path(key))
    return key


def open_graph(key: str) -> Graph | RemoteGraph:
    """The graph of a key from `save`, with the name and notes that it was first saved with."""
    return _opened(key, {})


def remember(recipe: str, graph: Graph) -> Graph:
    """Store a graph as the outcome of `recipe`, a hash of all that went into it. Returns the mapped copy."""
    record = {"key": save(graph), "name": graph.name, "notes": graph.notes}
    with writing(path := _recipe_path(recipe)):
        write_text(path, json.dumps(record))
    return _opened(str(record["key"]), record)


def recall(recipe: str) -> Graph | None:
    """The graph that was remembered for `recipe`; None if it is gone or damaged."""
    try:
        record = json.loads(_recipe_path(recipe).read_bytes())
        key = record["key"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    try:
        return _opened(key, record)
    except MissingGraph:
        return None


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
    header = {
        "format_version": FORMAT_VERSION,
        "name": graph.name,
        "notes": graph.notes,
        "digest": graph.digest,
        "source": graph.source.model_dump() if isinstance(graph, RemoteGraph) else None,
        "arrays": [(name, array.dtype.str, len(array)) for name, array in arrays.items()],
    }
    with writing(path), replacing(path) as scratch, scratch.open("wb") as file:
        file.write(json.dumps(header).encode() + b"\n")
        for array in arrays.values():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(np.ascontiguousarray(array).data)


def _mapped(key: str) -> tuple[dict[str, Any], dict[str, Array]]:
    path, arrays = _path(key), {}
    try:
        with path.open("rb") as file:
            header = json.loads(file.readline(1 << 24))
            if (version := header["format_version"]) <= FORMAT_VERSION:
                position, content = file.tell(), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
                for name, dtype, length in header["arrays"]:
                    position += -position % _ALIGNMENT
                    arrays[name] = np.frombuffer(content, dtype, length, position)
                    position += arrays[name].nbytes
                return header, arrays
    except (OSError, ValueError, KeyError, TypeError):
        raise MissingGraph(f"{path} is missing or damaged; load the graph again to restore it") from None
    raise InputError(f"{path} has format version {version}; upgrade commbench")


def _opened(key: str, record: dict[str, Any]) -> Any:
    header, arrays = _mapped(key)
    header |= record
    ids = arrays["ids"] if "ids" in arrays else np.array(json.loads(arrays["text_ids"].tobytes()), object)
    truth = None
    if "truth_indptr" in arrays:
        truth = Communities(nodes=len(ids), indptr=arrays["truth_indptr"], members=arrays["truth_members"])
    kind = RemoteGraph if header.get("source") else Graph
    own: dict[str, Any] = {name: arrays[name] for name in _OWN_ARRAYS[kind]}
    if kind is RemoteGraph:
        own |= {"source": RemoteSource(**header["source"]), "content_hash": header["digest"]}
    graph = kind(ids=ids, name=header["name"], notes=header["notes"], **own)
    graph = replace(graph, truth=None if truth is None else truth.of(graph))
    vars(graph)["digest"] = header["digest"]  # spares hashing the arrays again
    return graph
