"""A state folder: one file, replaced whole under a lock, so it is always the old state or the new."""

import fcntl
import json
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from commbench.algorithm import Algorithm
from commbench.detection import registry
from commbench.errors import CommbenchError, InputError
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.support.atomic import replacing

FORMAT_VERSION = 1
FILE_NAME = "commbench-state.npz"
_SCRATCH = re.compile(rf"\.[0-9a-f]+\.{re.escape(FILE_NAME)}")
_TRACKER = "tracker."


class State(NamedTuple):
    algorithm: Algorithm
    graph: Graph
    arrays: dict[str, Array]
    """The tracker's."""


def check_usable(folder: Path) -> None:
    """Refuse a place where saving would mix a state with other things."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; a state needs one")
    if not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        raise InputError(f"cannot save a state in {nearest}: permission denied")
    if nearest == folder and not (folder / FILE_NAME).is_file():
        others = sorted(path.name for path in folder.iterdir() if not _SCRATCH.fullmatch(path.name))
        if others:
            raise InputError(
                f"{folder} holds other things, such as {others[0]}; give the state a new or empty folder"
            )


def check_exists(folder: Path) -> None:
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder} holds no saved state; make one with `commbench detect ... --state DIR`")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for other writers. The system frees the lock of a killed one, and this clears what it left."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        for path in folder.iterdir():
            if _SCRATCH.fullmatch(path.name):
                path.unlink()
        yield
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_state(state: State, folder: Path) -> None:
    algorithm, graph = state.algorithm, state.graph
    header = {
        "format_version": FORMAT_VERSION,
        "algorithm": algorithm.name,
        "params": algorithm.model_dump(mode="json", by_alias=True),
        "graph": graph.name,
    }
    arrays: dict[str, Any] = {"indptr": graph.indptr, "indices": graph.indices, "weights": graph.weights}
    if graph.ids.dtype == object:
        header["ids"] = [str(node) for node in graph.ids.tolist()]
    else:
        arrays["ids"] = graph.ids
    if graph.truth is not None:
        arrays |= {"truth_indptr": graph.truth.indptr, "truth_members": graph.truth.members}
    arrays |= {_TRACKER + name: array for name, array in state.arrays.items()}
    try:
        with replacing(folder / FILE_NAME) as scratch:
            np.savez(scratch, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    except OSError as error:
        raise CommbenchError(f"cannot write to {folder}: {error.strerror}; the state is unchanged") from None


def read_state(folder: Path) -> State:
    path = folder / FILE_NAME
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(_array(archive, "header.npy").tobytes())
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {header['format_version']}, and this commbench reads "
                    f"{FORMAT_VERSION}; upgrade commbench"
                )
            arrays = {name.removesuffix(".npy"): _array(archive, name) for name in archive.namelist()}
        own = {name.removeprefix(_TRACKER): arrays[name] for name in arrays if name.startswith(_TRACKER)}
        return State(registry.create(header["algorithm"], header["params"]), _graph(header, arrays), own)
    except (InputError, MemoryError):
        raise
    except PermissionError:
        raise InputError(f"cannot read {path}: permission denied") from None
    except Exception as error:  # zipfile and NumPy raise a dozen types for a damaged file
        raise InputError(f"{path} is damaged ({error}); save it again with `detect --state`") from None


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
