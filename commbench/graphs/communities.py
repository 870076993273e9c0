"""What an algorithm returns: communities of the whole graph, or of given sources."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from commbench.graphs.arrays import (
    Array,
    offsets_of,
    row_of_each,
    row_sums,
    scramble,
    sorted_unique,
    take_rows,
)
from commbench.graphs.nodes import Nodes
from commbench.graphs.spark_tables import spark_frame
from commbench.support.libraries import import_cdlib

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NodeSets:
    """Sets of node indices, each sorted. Iterating gives each set as a list of the user's ids."""

    nodes: int
    """Nodes in the graph, covered or not."""
    indptr: Array
    """int64."""
    members: Array
    """int32."""
    graph: Nodes | None = None
    """Set by `of`; without it, indices stand in for ids."""

    def of(self, graph: Nodes) -> Self:
        """The same sets, speaking in this graph's ids."""
        return replace(self, graph=graph)

    @property
    def ids(self) -> Array:
        return np.arange(self.nodes) if self.graph is None else self.graph.ids

    @property
    def sizes(self) -> Array:
        return np.diff(self.indptr)

    @property
    def digest(self) -> str:
        """Equal for equal results on one graph."""
        content = hashlib.sha256(str((self.nodes, len(self))).encode())
        for array in self._identity():
            content.update(array.tobytes())
        return content.hexdigest()[:32]

    def _identity(self) -> tuple[Array, ...]:
        return self.indptr, self.members

    def members_of(self, position: int) -> Array:
        return self.members[self.indptr[position] : self.indptr[position + 1]]

    def __len__(self) -> int:
        return len(self.indptr) - 1

    def __iter__(self) -> Iterator[list[Any]]:
        ids = self.ids
        return (ids[self.members_of(position)].tolist() for position in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.digest == other.digest

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} on {self.nodes} nodes>"

    def to_pandas(self) -> pandas.DataFrame:
        """One row per membership, with the columns `node` and `community`."""
        import pandas

        return pandas.DataFrame({"node": self.ids[self.members], "community": row_of_each(self.indptr)})

    def to_spark(self, spark: Any) -> Any:
        """The table of `to_pandas` as a DataFrame of this SparkSession."""
        return spark_frame(spark, self.to_pandas())

    def to_cdlib(self) -> Any:
        """A cdlib `NodeClustering` over the user's ids."""
        graph = self.graph.to_networkx() if self.graph and hasattr(self.graph, "to_networkx") else None
        overlap = len(sorted_unique(self.members)) < len(self.members)
        return import_cdlib().NodeClustering(list(self), graph, method_name="commbench", overlap=overlap)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Communities(NodeSets):
    """A partition or a cover, whole or partial: distinct, non-empty sets, the largest first."""

    strongest: Array | None = None
    """For a cover with strengths, a label per node (int32) that names its strongest community."""
    merges: tuple[Array, ...] = ()
    """For a hierarchy: each node's label on the finest level, then each of those labels' on the next, ..."""

    @classmethod
    def from_labels(cls, labels: Array) -> Communities:
        """From a label per node; a negative label leaves the node out."""
        covered = np.flatnonzero(labels >= 0)
        pairs = np.sort(labels[covered].astype(np.int64) << 32 | covered)
        members = pairs.astype(np.int32)
        indptr = np.append(np.flatnonzero(np.diff(pairs >> 32, prepend=-1)), len(pairs))
        # The sets are disjoint, so size and first member settle their order.
        indptr, positions = take_rows(indptr, np.argsort(members[indptr[:-1]] - (np.diff(indptr) << 32)))
        return cls(nodes=len(labels), indptr=indptr, members=members[positions])

    @classmethod
    def from_sets(cls, nodes: int, sets: Iterable[Iterable[int]]) -> Communities:
        """From collections of node indices."""
        rows = [np.fromiter(members, np.int64) for members in sets]
        labels = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        return cls.from_memberships(nodes, labels, np.concatenate([np.empty(0, np.int64), *rows]))

    @classmethod
    def from_memberships(
        cls, nodes: int, labels: Array, members: Array, strongest: Array | None = None
    ) -> Communities:
        """From (label, node) pairs in any order, repeats allowed. Labels lie in 0..2^31-1."""
        pairs = sorted_unique(labels.astype(np.int64) << 32 | members.astype(np.int64))
        members = pairs.astype(np.int32)
        indptr = np.append(np.flatnonzero(np.diff(pairs >> 32, prepend=-1)), len(pairs))
        keys = np.stack(
            (row_sums(indptr, scramble(members)).view(np.int64), members[indptr[:-1]], -np.diff(indptr))
        )
        order = np.lexsort(keys)
        distinct = np.ones(len(order), bool)
        distinct[1:] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
        indptr, positions = take_rows(indptr, order[distinct])
        if strongest is not None:
            strongest = strongest.astype(np.int32)
        return cls(nodes=nodes, indptr=indptr, members=members[positions], strongest=strongest)

    @cached_property
    def levels(self) -> tuple[Communities, ...]:
        """The nested partitions of a hierarchy, the finest first. Any other result is its own only level."""
        labels = accumulate(self.merges, lambda finer, merged_into: merged_into[finer])
        return tuple(replace(Communities.from_labels(each), graph=self.graph) for each in labels) or (self,)

    @cached_property
    def memberships(self) -> Array:
        """How many communities hold each node."""
        return np.bincount(self.members, minlength=self.nodes)

    @property
    def overlapping(self) -> bool:
        return bool((self.memberships > 1).any())

    def labels(self) -> Array | None:
        """One label per node, -1 if it has none; None for overlap without strengths."""
        if self.overlapping:
            return self.strongest
        labels = np.full(self.nodes, -1, np.int32)
        labels[self.members] = row_of_each(self.indptr)
        return labels


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LocalCommunities(NodeSets):
    """Communities of sources, ordered by source. A source may have several, best first."""

    sources: Array
    """int32: the source of each set."""

    @classmethod
    def from_rows(cls, nodes: int, sources: Array, sizes: Array, members: Array) -> LocalCommunities:
        """From packed rows in any order; the rows of one source keep their order."""
        order = np.argsort(sources, kind="stable")
        indptr, positions = take_rows(offsets_of(sizes), order)
        pairs = np.sort(row_of_each(indptr).astype(np.int64) << 32 | members[positions])
        return cls(
            nodes=nodes,
            indptr=indptr,
            members=pairs.astype(np.int32),
            sources=sources[order].astype(np.int32),
        )

    def _identity(self) -> tuple[Array, ...]:
        return self.indptr, self.members, self.sources

    def to_pandas(self) -> pandas.DataFrame:
        """One row per membership, with the columns `source`, `node` and `community`."""
        table = super().to_pandas()
        table.insert(0, "source", self.ids[np.repeat(self.sources, self.sizes)])
        return table


Result: TypeAlias = Communities | LocalCommunities
