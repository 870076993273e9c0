"""NumPy's .npz and .npy, with sparse matrices spread over arrays as SciPy and others do it."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from numpy.lib import format as npy
from scipy import sparse

from commbench.errors import InputError, LimitError
from commbench.formats.archives import expansion_limit
from commbench.formats.assembly import RawGraph
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.positions import from_array
from commbench.formats.content import Content
from commbench.formats.graphs.named_arrays import NamedArrays
from commbench.formats.options import ReadOptions

_SPARSE_PART = re.compile(r"(?:(.*)([_.]))?(data|indices|indptr|shape|format|row|col|offsets|_is_array)")


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    return arrays_in(content, content.data, first_id=0).graph(options)


def read_communities(content: Content, matcher: Matcher) -> Found:
    return from_array(arrays_in(content, content.data, first_id=0), matcher)


def arrays_in(content: Content, data: bytes, first_id: int) -> NamedArrays:
    with _as_damage(content.name):
        file = _File(content.name, data)
        return NamedArrays(content, file.shapes(), file.load, first_id)


@contextmanager
def _as_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged header makes NumPy's, SciPy's and Python's parsers raise anything
        raise InputError(f"{name}: truncated or corrupt arrays ({str(error)[:200]!r})") from None


class _File:
    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._data = name, data
        self._zip = None if data.startswith(npy.MAGIC_PREFIX) else zipfile.ZipFile(io.BytesIO(data))
        self._keys = [key.removesuffix(".npy") for key in self._zip.namelist()] if self._zip else ["array"]
        groups: dict[str, dict[str, str]] = {}
        for key in self._keys:
            if part := _SPARSE_PART.fullmatch(key):
                groups.setdefault(part[1] or "matrix", {})[part[3]] = key
        self._sparse = {
            name: keys
            for name, keys in groups.items()
            if keys.keys() & {"indptr", "row", "offsets"} and len(keys) > 2
        }

    def shapes(self) -> dict[str, tuple[int, ...]]:
        spread = {key for keys in self._sparse.values() for key in keys.values()} | {"_is_array"}
        dense = {key: self._header(key)[0] for key in self._keys if key not in spread}
        return {name: self._sparse_shape(keys) for name, keys in self._sparse.items()} | dense

    def load(self, name: str) -> Any:
        with _as_damage(self._name):
            return self._matrix(self._sparse[name]) if name in self._sparse else self._array(name)

    def _open(self, key: str) -> IO[bytes]:
        return self._zip.open(f"{key}.npy") if self._zip else io.BytesIO(self._data)

    def _header(self, key: str) -> tuple[tuple[int, ...], Any]:
        with self._open(key) as stream:
            read = (
                npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
            )
            shape, _, dtype = read(stream)
        return shape, dtype

    def _array(self, key: str) -> Any:
        shape, dtype = self._header(key)
        if dtype.hasobject:
            cause = "holds pickled objects, which could run any code; save plain arrays, or use save_npz"
            raise InputError(f"{self._name}: the array {key} {cause}")
        if math.prod(shape) * max(dtype.itemsize, 1) > (limit := expansion_limit(len(self._data))):
            raise LimitError(f"{self._name}: the array {key} expands past the limit of {limit:,} bytes")
        with self._open(key) as stream:
            return npy.read_array(stream, allow_pickle=False)

    def _sparse_shape(self, keys: dict[str, str]) -> tuple[int, ...]:
        if "shape" in keys:
            return tuple(map(int, self._array(keys["shape"]).ravel()[:3]))
        return (self._header(keys["indptr"])[0][0] - 1,) * 2

    def _matrix(self, keys: dict[str, str]) -> Any:
        parts = {part: self._array(key) for part, key in keys.items()}
        shape, values = self._sparse_shape(keys), parts["data"]
        if "row" in parts:
            return sparse.coo_array((values, (parts["row"], parts["col"])), shape)
        if "offsets" in parts:
            return sparse.dia_array((values, parts["offsets"]), shape).tocoo()
        by_columns = "csc" in str(parts.get("format"))
        kind = sparse.bsr_array if values.ndim == 3 else sparse.csc_array if by_columns else sparse.csr_array
        matrix = kind((values, parts["indices"], parts["indptr"]), shape)
        # SciPy's compiled code trusts the indices, and its own check passes over a matrix without entries.
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the rows' offsets decrease")
        return matrix.tocoo()
