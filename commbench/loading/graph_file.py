"""The file of a stored graph: a line of JSON, then the arrays that it lists, each at a multiple of 64 bytes.

The line holds a checksum of itself and one of the arrays. The first release wrote neither.
"""

import json
import mmap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array
from commbench.support.atomic import replacing, writing
from commbench.support.checksums import checksum, sealed, unsealed

FORMAT_VERSION = 1
_ALIGNMENT = 64
_FIRST_KEYS = ("format_version", "name", "notes", "digest", "source", "arrays")


@dataclass(frozen=True)
class GraphFile:
    header: dict[str, Any]
    arrays: dict[str, Array]
    checksum: str
    """Of the arrays as they were when the file was opened."""

    @property
    def is_sealed(self) -> bool:
        return "arrays_checksum" in self.header

    def is_unchanged(self) -> bool:
        """Mapped arrays change with their file, and when something writes to them."""
        return checksum(self.arrays.values()) == self.checksum


def write(path: Path, header: dict[str, Any], arrays: dict[str, Array], *, private: bool) -> None:
    arrays = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
    header = {
        "format_version": FORMAT_VERSION,
        **header,
        "arrays": [(name, array.dtype.str, len(array)) for name, array in arrays.items()],
        "arrays_checksum": checksum(arrays.values()),
    }
    with writing(path), replacing(path, private=private) as scratch, scratch.open("wb") as file:
        file.write(sealed(header).encode() + b"\n")
        for array in arrays.values():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(array.data)


def read(path: Path, *, mapped: bool) -> GraphFile:
    """Raises an InputError for a newer format, and some other error for damage."""
    with path.open("rb") as file:
        header = json.loads(file.readline(1 << 24))
        if (version := header["format_version"]) > FORMAT_VERSION and not _only_version_is_damaged(header):
            raise InputError(f"{path} has format version {version}; upgrade commbench")
        header = unsealed(header, _FIRST_KEYS)
        position, content = file.tell(), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    arrays = {}
    for name, dtype, length in header["arrays"]:
        position += -position % _ALIGNMENT
        arrays[name] = np.frombuffer(content, dtype, length, position)
        if not mapped:
            arrays[name] = arrays[name].copy()
        position += arrays[name].nbytes
    found = checksum(arrays.values())
    if found != header.get("arrays_checksum", found):
        raise ValueError("the checksum does not match the arrays")
    return GraphFile(header, arrays, found)


def _only_version_is_damaged(header: dict[str, Any]) -> bool:
    return json.loads(sealed(header | {"format_version": FORMAT_VERSION}))["checksum"] == header.get(
        "checksum"
    )
