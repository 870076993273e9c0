"""MATLAB's .mat, up to version 7.2.

SciPy's reader trusts the types and sizes that a file states: a damaged one crashes it or fills the memory.
So it runs in a process of its own, which this file is as well, and hands over plain arrays.
"""

import io
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from commbench.errors import InputError, LimitError

if TYPE_CHECKING:
    from commbench.formats.assembly import RawGraph
    from commbench.formats.communities.matching import Found, Matcher
    from commbench.formats.content import Content
    from commbench.formats.graphs.named_arrays import NamedArrays
    from commbench.formats.options import ReadOptions

_OUT_OF_MEMORY = 3
_SPARE_BYTES = 256 << 20


def read_graph(content: "Content", options: "ReadOptions") -> "RawGraph":
    return _arrays(content).graph(options)


def read_communities(content: "Content", matcher: "Matcher") -> "Found":
    from commbench.formats.communities.positions import from_array

    return from_array(_arrays(content), matcher)


def _arrays(content: "Content") -> "NamedArrays":
    from commbench.formats.archives import expansion_limit
    from commbench.formats.binary.npz import arrays_in

    if content.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{content.name}: version 7.3 of .mat is HDF5, which is not read; save it with -v7")
    limit = expansion_limit(len(content.data))
    command = [sys.executable, "-P", "-m", __name__, str(limit)]
    done = subprocess.run(command, input=content.data, capture_output=True, check=False)
    if done.returncode == _OUT_OF_MEMORY:
        raise LimitError(f"{content.name}: expands past the limit of {limit:,} bytes, or is corrupt")
    if done.returncode:
        cause = (done.stderr.decode(errors="replace").strip().splitlines() or ["its reader crashed"])[-1]
        raise InputError(f"{content.name}: truncated or corrupt .mat file ({cause[:200]!r})")
    return arrays_in(content, done.stdout, first_id=1)


def _plain(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """A variable as arrays without objects. The fields of a structure are named as in `Problem.A`."""
    if hasattr(value, "indptr"):
        yield f"{name}.format", np.array("csc")
        yield from (
            (f"{name}.{part}", getattr(value, part)) for part in ("data", "indices", "indptr", "shape")
        )
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names and value.size == 1 and depth < 3:
        for field in value.dtype.names:
            yield from _plain(f"{name}.{field}", value.flat[0][field], depth + 1)
    elif not value.dtype.hasobject:
        yield name, value
    elif all(
        isinstance(cell, np.ndarray) and cell.size < 2 and cell.dtype.kind == "U" for cell in value.flat
    ):
        yield name, np.array(["".join(cell.flat) for cell in value.flat])


def _convert(limit: int) -> None:
    import resource

    import psutil
    from scipy.io import loadmat

    data = sys.stdin.buffer.read()
    with suppress(ValueError, OSError):  # macOS has no such limit
        most = psutil.Process().memory_info().vms + 3 * limit + _SPARE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        variables = loadmat(io.BytesIO(data)).items()
        arrays = {
            key: each for name, value in variables if name[:2] != "__" for key, each in _plain(name, value)
        }
        if sum(np.asarray(array).nbytes for array in arrays.values()) > limit:
            raise MemoryError
        np.savez(converted := io.BytesIO(), **arrays)
    except MemoryError:
        sys.exit(_OUT_OF_MEMORY)
    sys.stdout.buffer.write(converted.getbuffer())


if __name__ == "__main__":
    _convert(int(sys.argv[1]))
