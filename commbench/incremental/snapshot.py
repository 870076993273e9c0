"""A whole state as one archive of arrays: all of format 1, and what format 2 starts from."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from commbench.algorithm import Algorithm
from commbench.detection import registry
from commbench.graphs.arrays import Array, row_of_each
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph

_TRACKER = "tracker."


class State(NamedTuple):
    algorithm: Algorithm
    graph: Graph
    arrays: dict[str, Array]
    """The tracker's."""


def write_archive(path: Path, header: dict[str, Any], **arrays: Any) -> None:
    np.savez(path, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)


def read_header(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        return json.loads(_array(archive, "header.npy").tobytes())


def write_snapshot(state: State, path: Path) -> None:
    algorithm, graph = state.algorithm, state.graph
    header = {
        "algorithm": algorithm.name,
        "params": algorithm.model_dump(mode="json", by_alias=True),
        "graph": graph.name,
    }
    arrays = {"indptr": graph.indptr, "indices": graph.indices, "weights": graph.weights}
    if graph.ids.dtype == object:
        header["ids"] = [str(node) for node in graph.ids.tolist()]
    else:
        arrays["ids"] = graph.ids
    if graph.truth is not None:
        arrays |= {"truth_indptr": graph.truth.indptr, "truth_members": graph.truth.members}
    write_archive(path, header, **arrays, **{_TRACKER + name: array for name, array in state.arrays.items()})


def read_snapshot(path: Path) -> State:
    with zipfile.ZipFile(path) as archive:
        arrays = {name.removesuffix(".npy"): _array(archive, name) for name in archive.namelist()}
    header = json.loads(arrays["header"].tobytes())
    own = {name.removeprefix(_TRACKER): arrays[name] for name in arrays if name.startswith(_TRACKER)}
    return State(registry.create(header["algorithm"], header["params"]), _graph(header, arrays), own)


def check_structure(state: State) -> None:
    """Raise ValueError unless graph and truth are what kernels take them for."""
    graph, ids = state.graph, state.graph.ids
    # The tracker's arrays come last, so an archive that lost its tail, and perhaps the truth, lacks them.
    _require(bool(state.arrays), "the communities are missing")
    _require(ids.ndim == 1 and ids.dtype in (np.int64, object), "the ids are of another type")
    _require(len(set(ids.tolist())) == len(ids), "an id stands twice")
    _require(ids.dtype == object or bool((ids[1:] > ids[:-1]).all()), "the ids are out of order")
    _require(len(graph.indptr) == len(ids) + 1, "the ids and the edges differ in their nodes")
    arcs = _checked_pairs("edges", graph.indptr, graph.indices, len(ids))
    reversed_arcs = arcs << 32 | arcs >> 32
    _require(not (arcs == reversed_arcs).any(), "an edge is a loop")
    _require(np.array_equal(arcs, np.sort(reversed_arcs)), "an edge stands at only one of its ends")
    weights = graph.weights
    _require(weights.dtype == np.float64 and weights.shape in ((0,), arcs.shape), "the weights do not fit")
    _require(bool((np.isfinite(weights) & (weights >= 0)).all()), "a weight is negative or not finite")
    if graph.truth is not None:
        _checked_pairs("true communities", graph.truth.indptr, graph.truth.members, len(ids))


def _checked_pairs(what: str, indptr: Array, nodes: Array, limit: int) -> Array:
    """`row << 32 | node` for rows of ascending nodes below `limit`."""
    typed = (indptr.dtype, indptr.ndim, nodes.dtype, nodes.ndim) == (np.int64, 1, np.int32, 1)
    _require(typed, f"the {what} are of another type")
    framed = len(indptr) > 0 and indptr[0] == 0 and indptr[-1] == len(nodes) and (np.diff(indptr) >= 0).all()
    _require(bool(framed), f"the rows of the {what} do not fit")
    _require(bool(((nodes >= 0) & (nodes < limit)).all()), f"the {what} name a node that is not there")
    pairs = row_of_each(indptr).astype(np.uint64) << 32 | nodes.astype(np.uint64)
    _require(bool((pairs[1:] > pairs[:-1]).all()), f"the {what} are out of order")
    return pairs


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def _array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(name) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1):  # the checksum is tested only at the member's end
            raise ValueError(f"{name} is too long")
    return array


def _graph(header: dict[str, Any], arrays: dict[str, Array]) -> Graph:
    ids = np.array(header["ids"], object) if "ids" in header else arrays["ids"]
    graph = Graph(
        ids=ids,
        name=header["graph"],
        indptr=arrays["indptr"],
        indices=arrays["indices"],
        weights=arrays["weights"],
    )
    if "truth_indptr" not in arrays:
        return graph
    truth = Communities(nodes=len(ids), indptr=arrays["truth_indptr"], members=arrays["truth_members"])
    return replace(graph, truth=truth.of(graph))
