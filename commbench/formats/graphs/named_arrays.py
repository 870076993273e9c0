"""A graph and its labels among the named arrays of a NumPy or MATLAB file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from commbench.errors import InputError, LimitError, unknown_name
from commbench.formats.assembly import RawGraph, index_integers
from commbench.formats.content import Content
from commbench.formats.graphs.matrices import from_adjacency
from commbench.formats.graphs.numbered import node_limit
from commbench.formats.options import ReadOptions

_GRAPH_NAME = re.compile(r"(.*\.)?(adj.*|network|graph|net|a|w|edge_index|edges)", re.I)
_EDGES_NAME = re.compile(r"edge_?(index|list)|edges", re.I)
_LABELS_NAME = re.compile(r"labels?|groups?|y|gnd|communit(y|ies)|membership|partition|clusters?|ci", re.I)


@dataclass
class NamedArrays:
    content: Content
    shapes: dict[str, tuple[int, ...]]
    load: Callable[[str], Any]
    """Gives a dense or sparse array."""
    first_id: int

    def graph(self, options: ReadOptions) -> RawGraph:
        graphs = [name for name, shape in self.shapes.items() if _is_graph(name, shape)]
        member = self.content.member
        name = self._one(member.name, graphs, _GRAPH_NAME, "square matrix", member.flag)
        where, shape = f"{self.content.name}, array {name}", self.shapes[name]
        if not _is_graph(name, shape):
            raise InputError(f"{where}: an adjacency matrix is square, not {_size(shape)}")
        array = self._get(name)
        if array.dtype.kind not in "biuf":
            raise InputError(f"{where}: an adjacency matrix holds real numbers, not {array.dtype}")
        if shape[0] == shape[1]:
            matrix = array if sparse.issparse(array) else sparse.coo_array(array.astype(np.float64))
            raw = from_adjacency(matrix, where, options, self.first_id)
        else:
            raw = _from_pairs(array, where)
        raw.notes["array"] = name
        nodes = len(raw.ids)
        raw.node_attributes = [key for key, shape in self.shapes.items() if key != name and nodes in shape]
        if raw.node_attributes:
            raw.notes["node_attributes"] = ", ".join(raw.node_attributes[:20])
        if options.truth_attribute:
            length, raw.labels = self.labels(options.truth_attribute, "--truth-attribute", nodes)[1:]
            if length != nodes:
                raise InputError(f"{where}: has {nodes} nodes, and {options.truth_attribute} {length} labels")
        return raw

    def labels(self, wanted: str | None, flag: str, nodes: int) -> tuple[str, int, list[tuple[int, str]]]:
        """An array's name, its length, and its (position, label) pairs. A matrix has a column per group."""
        fitting = [name for name, shape in self.shapes.items() if shape and not _is_graph(name, shape)]
        name = self._one(
            wanted, [n for n in fitting if max(self.shapes[n]) > 1], _LABELS_NAME, "labels", flag
        )
        array, where = self._get(name), f"{self.content.name}, array {name}"
        if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
            values = (array.toarray() if sparse.issparse(array) else array).ravel()
            if values.dtype.kind not in "biufUS" or (values.dtype.kind == "f" and _has_fractions(values)):
                raise InputError(f"{where}: labels are whole numbers or text, and these are not")
            pairs = [
                (at, str(value)) for at, value in enumerate(values.tolist()) if value == value and value != ""
            ]
            length = len(values)
        else:
            if array.ndim != 2 or array.dtype.kind not in "biuf":
                raise InputError(f"{where}: {_size(array.shape)} of {array.dtype} is no label per node")
            table = sparse.coo_array(
                (array.T if array.shape[1] == nodes != array.shape[0] else array).astype(float)
            )
            if not np.isin(table.data, (0, 1)).all():
                raise InputError(
                    f"{where}: a matrix of memberships holds only 0 and 1; save one label per node"
                )
            length, ones = table.shape[0], table.data == 1
            pairs = list(zip(table.row[ones].tolist(), map(str, table.col[ones].tolist()), strict=True))
        if not pairs:
            raise InputError(f"{where}: it is empty")
        return name, length, pairs

    def _get(self, name: str) -> Any:
        if max(self.shapes[name], default=0) > (limit := node_limit(len(self.content.data))):
            size = _size(self.shapes[name])
            raise LimitError(
                f"{self.content.name}: {name} is {size}; the limit for its size is {limit:,} nodes"
            )
        return self.load(name)

    def _one(
        self, wanted: str | None, fitting: list[str], usual: re.Pattern[str], what: str, flag: str
    ) -> str:
        where = self.content.name
        if wanted:
            for name in (wanted, *(name for name in self.shapes if name.lower() == wanted.lower())):
                if name in self.shapes:
                    return name
            raise InputError(f"{where}: {unknown_name('array', wanted, self.shapes)}")
        likely = list(filter(usual.fullmatch, fitting)) or fitting
        if len(likely) > 1:
            raise InputError(
                f"{where}: holds several arrays ({', '.join(likely[:10])}); choose one with {flag}"
            )
        if not likely:
            listed = ", ".join(f"{name} ({_size(shape)})" for name, shape in list(self.shapes.items())[:10])
            raise InputError(f"{where}: holds no {what}, only {listed or 'nothing'}")
        return likely[0]


def _is_graph(name: str, shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and (
        shape[0] == shape[1] > 1 or (2 in shape and bool(_EDGES_NAME.fullmatch(name)))
    )


def _size(shape: tuple[int, ...]) -> str:
    return " by ".join(map(str, shape)) or "one value"


def _has_fractions(values: Any) -> bool:
    known = values[~np.isnan(values)]
    return not np.isfinite(known).all() or bool((known != np.floor(known)).any())


def _from_pairs(array: Any, where: str) -> RawGraph:
    if (
        sparse.issparse(array)
        or not array.size
        or not (np.abs(array) < 2**53).all()
        or _has_fractions(array * 1.0)
    ):
        raise InputError(f"{where}: the ends of edges are whole numbers, and these are not")
    ids, u, v = index_integers(*(array if array.shape[0] == 2 else array.T).astype(np.int64))
    return RawGraph(ids=ids, u=u, v=v, mirrored=True, notes={"weight": "none"})
