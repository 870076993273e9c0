"""A result as arrays over node indices, for passing between the steps of a run."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.support.atomic import replacing

FORMAT_VERSION = 1
_ARRAYS = ("indptr", "members", "strongest", "sources")


def write_result(result: Result, folder: Path) -> Path:
    """Save under a name made from the content, so that equal results are stored and scored once."""
    arrays: dict[str, Any] = {
        name: array for name in _ARRAYS if (array := getattr(result, name, None)) is not None
    }
    content = hashlib.sha256(result.digest.encode() + bytes(arrays.get("strongest", b"")))
    path = folder / f"{content.hexdigest()[:32]}.npz"
    with replacing(path) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, nodes=result.nodes, **arrays)
    return path


def read_result(path: Path) -> Result:
    with np.load(path) as saved:
        if saved["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} has format version {saved['format_version']}; upgrade commbench")
        kind = LocalCommunities if "sources" in saved else Communities
        return kind(nodes=int(saved["nodes"]), **{name: saved[name] for name in _ARRAYS if name in saved})
