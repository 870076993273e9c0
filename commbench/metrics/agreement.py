"""Comparing a result with a reference, on the nodes that the reference covers."""

from functools import cached_property

import numpy as np

from commbench.graphs.arrays import Array, row_of_each
from commbench.graphs.communities import Communities
from commbench.metrics.matching import Matches, best_matches
from commbench.metrics.metric import Undefined
from commbench.metrics.omega import omega_index
from commbench.metrics.partitions import Contingency


class Agreement:
    """One method for each score that needs a reference."""

    def __init__(self, found: Communities, reference: Communities, called: str) -> None:
        # Nothing is known of a node outside the reference, so it can be neither right nor wrong.
        known = reference.memberships > 0
        self.found, self.reference = _restricted(found, known), _restricted(reference, known)
        self._called = called
        if not len(self.found):
            raise Undefined(f"the result holds no node of the {called}")

    def labels(self) -> tuple[Array, Array]:
        """Both sides as partitions."""
        return partition_labels(self.found, "result"), partition_labels(self.reference, self._called)

    def nmi(self) -> float:
        return self._contingency.nmi()

    def ari(self) -> float:
        return self._contingency.ari()

    def ami(self) -> float:
        return self._contingency.ami()

    def onmi_lfk(self) -> float:
        if self._identical:
            return 1.0
        return 1 - (self._forward.unexplained_share() + self._backward.unexplained_share()) / 2

    def onmi_mgh(self) -> float:
        if self._identical:
            return 1.0
        sides = self._forward, self._backward
        mutual = sum((side.entropy - side.unexplained).sum() for side in sides) / 2
        return mutual / max(side.entropy.sum() for side in sides)

    def omega(self) -> float:
        if self.reference.nodes < 2:
            raise Undefined(f"the {self._called} covers no pair of nodes")
        return 1.0 if self._identical else omega_index(self.found, self.reference)

    def f1(self) -> float:
        return _mean_f1(self.found, self._forward)

    def f1_both(self) -> float:
        return (self.f1() + _mean_f1(self.reference, self._backward)) / 2

    def precision(self) -> float:
        return (self._forward.shared / self.found.sizes).mean()

    def recall(self) -> float:
        return (self._forward.shared / self._forward.match_size).mean()

    @cached_property
    def _identical(self) -> bool:
        return self.found == self.reference

    @cached_property
    def _contingency(self) -> Contingency:
        return Contingency(*self.labels())

    @cached_property
    def _forward(self) -> Matches:
        return best_matches(self.found, self.reference)

    @cached_property
    def _backward(self) -> Matches:
        return best_matches(self.reference, self.found)


def _mean_f1(communities: Communities, matches: Matches) -> float:
    return (2 * matches.shared / (communities.sizes + matches.match_size)).mean()


def partition_labels(communities: Communities, called: str) -> Array:
    """A label per node (int64): its only or its strongest community, or else a label of its own."""
    labels = communities.labels()
    if labels is None:
        raise Undefined(f"it needs a partition, and the {called} has overlapping communities")
    if communities.overlapping:  # the labels of strengths need not be dense
        labels = np.where(labels < 0, -1, np.unique(labels, return_inverse=True)[1])
    alone = labels < 0
    return np.where(alone, labels.max() + np.cumsum(alone), labels)


def _restricted(communities: Communities, kept: Array) -> Communities:
    """The communities on the kept nodes, numbered anew. Those that become equal merge."""
    if kept.all():
        return communities
    inside = kept[communities.members]
    return Communities.from_memberships(
        int(kept.sum()),
        row_of_each(communities.indptr)[inside],
        (np.cumsum(kept) - 1)[communities.members[inside]],
        None if communities.strongest is None else communities.strongest[kept],
    )
