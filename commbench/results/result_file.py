"""A result as arrays over node indices, for passing between the steps of a run."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from commbench.errors import CommbenchError, InputError
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.support.atomic import replacing, writing

FORMAT_VERSION = 1
_ARRAYS = ("indptr", "members", "strongest", "sources")


class DamagedResult(CommbenchError):
    """A result's file is gone, or does not hold what its name says."""


def write_result(result: Result, folder: Path) -> Path:
    """Save under a name made from the content, so that equal results are stored and scored once."""
    path = folder / _name(result)
    with writing(path), replacing(path) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, nodes=result.nodes, **_arrays(result))
    return path


def read_result(path: Path) -> Result:
    try:
        with path.open("rb") as file, np.load(file) as saved:
            if (version := saved["format_version"]) <= FORMAT_VERSION:
                kind = LocalCommunities if "sources" in saved else Communities
                result = kind(
                    nodes=int(saved["nodes"]), **{key: saved[key] for key in _ARRAYS if key in saved}
                )
                if _name(result) != path.name:
                    raise ValueError("its content is not that of its name")
                return result
    except Exception:  # zipfile and NumPy have a dozen ways to say it
        raise DamagedResult(f"{path} is missing or damaged; run the suite again to replace it") from None
    raise InputError(f"{path} has format version {version}; upgrade commbench")


def is_whole(path: Path) -> bool:
    try:
        read_result(path)
    except DamagedResult:
        return False
    return True


def _arrays(result: Result) -> dict[str, Any]:
    return {name: array for name in _ARRAYS if (array := getattr(result, name, None)) is not None}


def _name(result: Result) -> str:
    content = hashlib.sha256(result.digest.encode() + bytes(_arrays(result).get("strongest", b"")))
    return f"{content.hexdigest()[:32]}.npz"
