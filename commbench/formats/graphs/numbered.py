"""What the formats that number their nodes from 1 have in common."""

import math
from array import array

import numpy as np

from commbench.errors import InputError, LimitError
from commbench.formats.assembly import RawGraph, bad_weight
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, shown

SPARE_NODES = 10_000_000
"""How many more nodes a file may declare than it has bytes."""


def count(text: str, name: str, line: int) -> int:
    if not (text.isascii() and text.isdigit()):
        raise mistake(name, line, f"expected a whole number, not {shown(text)}; see --format")
    if len(text) > 18:
        raise LimitError(f"{name}, line {line}: the number {shown(text)} is past the limit of 18 digits")
    return int(text)


def node_limit(file_bytes: int) -> int:
    return min(SPARE_NODES + file_bytes, 2**31 - 1)


def declared_nodes(text: str, data: bytes, name: str, line: int) -> int:
    nodes, limit = count(text, name, line), node_limit(len(data))
    if nodes > limit:
        raise LimitError(
            f"{name}, line {line}: declares {nodes:,} nodes; the limit for its size is {limit:,}"
        )
    return nodes


def refuse_attributes(options: ReadOptions, name: str, kind: str) -> None:
    if options.truth_attribute:
        raise InputError(f"{name}: {kind} has no node attributes; give the truth with --truth")


class NumberedEdges:
    """Collects edges between the nodes 1..n, checking each."""

    def __init__(self, name: str, nodes: int, options: ReadOptions) -> None:
        self.name, self.nodes = name, nodes
        self._use_weights, self._weighted = options.weight != "none", False
        self._u, self._v, self._weights = array("i"), array("i"), array("d")

    def __len__(self) -> int:
        return len(self._u)

    def index(self, text: str, line: int) -> int:
        number = count(text, self.name, line)
        if not 1 <= number <= self.nodes:
            raise mistake(self.name, line, f"node {number} is outside the declared 1 to {self.nodes}")
        return number - 1

    def add(self, u: int, v: int, weight: str | None, line: int) -> None:
        value = 1.0
        if weight is not None and self._use_weights:
            self._weighted = True
            try:
                value = float(weight)
            except ValueError:
                value = math.nan
            if not 0 <= value < math.inf:
                raise mistake(self.name, line, bad_weight(weight))
        self._u.append(u)
        self._v.append(v)
        self._weights.append(value)

    def raw(self, *, mirrored: bool = False) -> RawGraph:
        return RawGraph(
            ids=np.arange(1, self.nodes + 1),
            u=np.array(self._u, np.int32),
            v=np.array(self._v, np.int32),
            weights=np.array(self._weights) if self._weighted else None,
            mirrored=mirrored,
            notes={"weight": "the edge values" if self._weighted else "none"},
        )
