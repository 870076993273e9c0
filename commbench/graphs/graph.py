"""The graph type: CSR arrays over dense indices, with the user's ids beside them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, sorted_unique

if TYPE_CHECKING:
    import networkx

    from commbench.graphs.communities import Communities


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NodeTable:
    """What is known of a graph without its edges: all that a cluster's driver has to hold."""

    ids: Array
    """The user's id of each node, sorted: int64, or objects (text, as a rule)."""
    name: str = "graph"
    truth: Communities | None = None
    notes: dict[str, Any] = field(default_factory=dict)
    """What reading or generating did, as JSON values: loops dropped, realised mixing and so on."""

    @property
    def nodes(self) -> int:
        return len(self.ids)

    @property
    def edges(self) -> int:
        raise NotImplementedError

    @property
    def weighted(self) -> bool:
        raise NotImplementedError

    @cached_property
    def degrees(self) -> Array:
        """Neighbours of each node (int64)."""
        raise NotImplementedError

    @cached_property
    def strengths(self) -> Array:
        """Weighted degree of each node (float64)."""
        raise NotImplementedError

    @cached_property
    def digest(self) -> str:
        """A hash of the ids, edges and weights."""
        raise NotImplementedError

    def indices_of(self, ids: Iterable[object]) -> Array:
        """The index of each id, given as itself or as its text; -1 where there is no such node."""
        texts = [str(node) for node in ids]
        if self.ids.dtype == object:
            return np.array([self._index_by_text.get(text, -1) for text in texts], np.int32)
        found = np.full(len(texts), -1, np.int32)
        numeric = [position for position, text in enumerate(texts) if is_integer_id(text)]
        if numeric and self.nodes:
            wanted = np.array([int(texts[position]) for position in numeric], np.int64)
            nearest = np.minimum(np.searchsorted(self.ids, wanted), self.nodes - 1)
            found[numeric] = np.where(self.ids[nearest] == wanted, nearest, -1)
        return found

    @cached_property
    def _index_by_text(self) -> dict[str, int]:
        return {str(node): index for index, node in enumerate(self.ids.tolist())}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: {self.nodes} nodes, {self.edges} edges>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Graph(NodeTable):
    """A simple undirected graph. Each edge stands in both its rows, and rows are sorted.

    The arrays always have these types and are flagged writable (mapped copy-on-write), so that a
    Numba kernel compiles once. Nothing may write to them.
    """

    indptr: Array
    """int64, one more than the nodes."""
    indices: Array
    """int32."""
    weights: Array
    """float64 beside `indices`; empty for an unweighted graph."""

    @classmethod
    def from_edges(
        cls, ids: Array, u: Array, v: Array, weights: Array | None = None, name: str = "graph"
    ) -> Graph:
        """Build from pairs of indices into the sorted `ids`.

        Loops are dropped; a pair that stands twice keeps its largest weight.
        """
        proper = u != v
        u, v = u[proper].astype(np.int64), v[proper].astype(np.int64)
        arcs = np.concatenate((u << 32 | v, v << 32 | u))
        if weights is None:
            arcs, kept = sorted_unique(arcs), np.empty(0)
        else:
            doubled = np.tile(np.asarray(weights, np.float64)[proper], 2)
            order = np.argsort(arcs)
            arcs = arcs[order]
            firsts = np.flatnonzero(np.diff(arcs, prepend=-1))
            arcs, kept = arcs[firsts], np.maximum.reduceat(doubled[order], firsts)
        indptr = offsets_of(np.bincount(arcs >> 32, minlength=len(ids)))
        return cls(ids=ids, name=name, indptr=indptr, indices=arcs.astype(np.int32), weights=kept)

    @property
    def edges(self) -> int:
        return len(self.indices) // 2

    @property
    def weighted(self) -> bool:
        return len(self.weights) > 0

    @cached_property
    def degrees(self) -> Array:
        return np.diff(self.indptr)

    @cached_property
    def strengths(self) -> Array:
        return row_sums(self.indptr, self.weights) if self.weighted else self.degrees.astype(np.float64)

    @cached_property
    def digest(self) -> str:
        content = hashlib.sha256(f"{self.nodes} {self.edges} {self.ids.dtype.kind}".encode())
        if self.ids.dtype == object:
            content.update("\0".join(map(str, self.ids.tolist())).encode(errors="surrogatepass"))
        else:
            content.update(np.ascontiguousarray(self.ids).data)
        for array in (self.indptr, self.indices, self.weights):
            content.update(array.data)
        return content.hexdigest()[:32]

    def edge_arrays(self) -> tuple[Array, Array, Array]:
        """Each edge once, as (smaller index, larger index, weight); weight 1 if unweighted."""
        rows = row_of_each(self.indptr)
        upper = rows < self.indices
        weights = self.weights[upper] if self.weighted else np.ones(self.edges)
        return rows[upper], self.indices[upper], weights

    def to_networkx(self, *, by_index: bool = False) -> networkx.Graph:
        """A networkx graph over the user's ids or, with `by_index`, over 0..n-1 in order."""
        import networkx

        names = np.arange(self.nodes) if by_index else self.ids
        u, v, weights = self.edge_arrays()
        converted = networkx.Graph()
        converted.add_nodes_from(names.tolist())
        ends = names[u].tolist(), names[v].tolist()
        if self.weighted:
            converted.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        else:
            converted.add_edges_from(zip(*ends, strict=True))
        return converted


def is_integer_id(text: str) -> bool:
    """Whether an id survives a round trip through int64: "7" does, "007" and "+7" do not."""
    digits = text.removeprefix("-")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 19):
        return False
    return str(int(text)) == text and -(2**63) <= int(text) < 2**63
