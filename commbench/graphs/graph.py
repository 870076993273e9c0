"""The graph type: CSR arrays over dense indices, with the user's ids beside them."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, sorted_unique
from commbench.graphs.communities import Communities
from commbench.graphs.nodes import Nodes

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NodeTable(Nodes):
    """What is known of a graph without its edges: all that a cluster's driver has to hold."""

    truth: Communities | None = None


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
