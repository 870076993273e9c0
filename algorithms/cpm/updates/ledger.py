"""The members of each community, by label, and what an update did to the communities."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums, scramble, sorted_unique
from commbench.graphs.communities import Communities

from .rows import LOW, NO_KEYS, Rows, keys_of


class Edit(NamedTuple):
    """One update. Labels from the ledger's `count` on are new."""

    roots: Array
    """The label that each label ends in."""
    lost: Array
    """Keys (label, node), in any order: taken out first."""
    gained: Array
    inherited: Array
    """Keys (old label, label) that share a k-clique, where the label is not the old one itself."""


class Ledger:
    def __init__(self, nodes: int, indptr: Array, members: Array) -> None:
        self._nodes = nodes
        self._rows = Rows(indptr, members)
        self._order = np.arange(self.count)

    @classmethod
    def of_memberships(cls, nodes: int, count: int, keys: Array) -> Self:
        """From keys (label, node), with labels below `count`."""
        keys = sorted_unique(keys)
        return cls(nodes, offsets_of(np.bincount(keys >> 32, minlength=count)), keys.astype(np.int32))

    @classmethod
    def of_arrays(cls, nodes: int, arrays: Mapping[str, Array]) -> Self:
        return cls(nodes, arrays["community_indptr"], arrays["community_members"])

    def arrays(self) -> tuple[dict[str, Array], Array]:
        """The ledger without its unused labels, and each label's number in it."""
        self._sort()
        indptr, members, _ = self._rows.packed(self._order)
        numbers = np.full(self.count, -1, np.int32)
        numbers[self._order] = np.arange(len(self._order))
        return {"community_indptr": indptr, "community_members": members}, numbers

    @property
    def count(self) -> int:
        """Labels given out, unused ones included."""
        return self._rows.count

    def memberships(self, labels: Array) -> Array:
        """Keys (label, node), sorted if `labels` (int64) is."""
        indptr, members, _ = self._rows.packed(labels)
        return keys_of(labels[row_of_each(indptr)], members)

    def renumber(self, nodes: int, moved: Array) -> None:
        """Make room for new nodes: node u is now `moved[u]`."""
        members = self._rows.pool.values[: self._rows.used]
        members[:] = moved.take(members)
        self._nodes = nodes

    def apply(self, edit: Edit) -> dict[str, int]:
        rows, roots, known = self._rows, edit.roots, self.count
        rows.grow_to(len(roots))
        before = rows.sizes()
        reduced = rows.edit(NO_KEYS, sorted_unique(edit.lost))
        absorbed = np.flatnonzero((roots != np.arange(len(roots))) & (before > 0))
        moving = self.memberships(absorbed)
        gained = np.concatenate((edit.gained, moving))
        gained = sorted_unique(keys_of(roots[gained >> 32], gained & LOW))
        news = sorted_unique(gained >> 32)
        olds = sorted_unique(np.concatenate((reduced, absorbed, news, edit.inherited >> 32)))
        olds = olds[before[olds] > 0]
        lasting = olds[rows.sizes(olds) > 0]
        rows.edit(gained, moving)
        links = np.concatenate((keys_of(lasting, lasting), edit.inherited))
        links = sorted_unique(keys_of(links >> 32, roots[links & LOW]))
        self._order = np.append(self._order, news[news >= known])
        return _changes(olds, news, links, before, rows.sizes)

    def communities(self) -> Communities:
        repeats = self._sort()
        indptr, members, _ = self._rows.packed(np.delete(self._order, repeats))
        return Communities(nodes=self._nodes, indptr=indptr, members=members)

    def _sort(self) -> Array:
        """Put the labels in the order of `Communities`; returns the places that repeat a node set.

        Few labels move in an update, so the stable sort is nearly linear.
        """
        pool, sizes = self._rows.pool, self._rows.sizes(self._order)
        labels = self._order[sizes > 0]
        keys = keys_of(-sizes[sizes > 0], pool.values[pool.starts[labels]])
        order = np.argsort(keys, kind="stable")
        labels, keys = labels[order], keys[order]
        equal = np.flatnonzero(keys[1:] == keys[:-1])
        tied = sorted_unique(np.concatenate((equal, equal + 1)))
        indptr, members, _ = self._rows.packed(labels[tied])
        keys, hashes = keys[tied], row_sums(indptr, scramble(members)).view(np.int64)
        order = np.lexsort((hashes, keys))
        labels[tied], hashes = labels[tied[order]], hashes[order]
        self._order = labels
        return tied[1:][(keys[1:] == keys[:-1]) & (hashes[1:] == hashes[:-1])]


def _changes(
    olds: Array, news: Array, links: Array, before: Array, sizes_of: Callable[[Array], Array]
) -> dict[str, int]:
    """Count by the links (old, new) between communities that share a k-clique."""
    ancestors, heirs = links >> 32, links & LOW
    heir_counts = np.bincount(ancestors, minlength=len(before))
    ancestor_counts = np.bincount(heirs, minlength=len(before))
    one_to_one = (heir_counts[ancestors] == 1) & (ancestor_counts[heirs] == 1)
    growth = (sizes_of(heirs) - before[ancestors])[one_to_one]
    counts = {
        "founded": ancestor_counts[news] == 0,
        "grown": growth > 0,
        "shrunk": growth < 0,
        "merged": ancestor_counts[news] > 1,
        "split": heir_counts[olds] > 1,
        "gone": heir_counts[olds] == 0,
    }
    return {name: int(np.count_nonzero(found)) for name, found in counts.items()}
