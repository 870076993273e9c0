"""The driver's record of which centre answers for each source.

Communities are held as *memberships*: sorted int64 values `centre << 32 | node`.
"""

import numpy as np

from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.communities import LocalCommunities
from commbench.jit import kernel

from .._memberships import check_memberships


def rows_of(memberships: Array) -> tuple[Array, Array]:
    """The distinct centres, and the offsets of their members."""
    centres = (memberships >> 32).astype(np.int32)
    firsts = np.flatnonzero(np.diff(centres, prepend=np.int32(-1)))
    return centres[firsts], np.append(firsts, len(memberships))


class Walks:
    """Communities only grow, so once a centre holds a source, the walk's earlier stops no longer matter."""

    def __init__(self, sources: Array, stops: Array) -> None:
        """`stops` has a column of centres for each source; the first answers unless a later one holds it."""
        self._sources, self._stops = sources, stops
        self._chosen = np.zeros(len(sources), np.int64)
        self._finished = [np.empty(0, np.int64)]

    def still_needed(self, memberships: Array) -> Array:
        """Take note of these communities, and return the ones that may yet answer for a source."""
        needed = []
        for step in range(len(self._stops) - 1, -1, -1):
            undecided = np.flatnonzero(self._chosen <= step)
            needed.append(self._stops[step, undecided])
            wanted = needed[-1].astype(np.int64) << 32 | self._sources[undecided]
            held = memberships.take(np.searchsorted(memberships, wanted), mode="clip") == wanted
            self._chosen[undecided[held]] = step
        return _of_centres(memberships, np.concatenate(needed))

    def finish(self, memberships: Array) -> None:
        """Keep those of these complete communities that answer for a source; no other ever will."""
        self._finished.append(_of_centres(memberships, self._answers()))

    @property
    def kept(self) -> int:
        return sum(map(len, self._finished))

    def result(self, nodes: int) -> LocalCommunities:
        memberships = np.sort(np.concatenate(self._finished))
        centres, offsets = rows_of(memberships)
        rows = np.searchsorted(centres, self._answers())
        indptr = offsets_of(np.diff(offsets)[rows])
        check_memberships(indptr[-1])
        members = _copy_rows(memberships.astype(np.int32), offsets[rows], indptr)
        return LocalCommunities(nodes=nodes, indptr=indptr, members=members, sources=self._sources)

    def _answers(self) -> Array:
        return self._stops[self._chosen, np.arange(len(self._sources))]


def _of_centres(memberships: Array, wanted: Array) -> Array:
    centres, offsets = rows_of(memberships)
    return memberships[np.repeat(np.isin(centres, wanted), np.diff(offsets))]


@kernel
def _copy_rows(values: Array, starts: Array, indptr: Array) -> Array:
    """Many sources may share one large community, and an index for each copy would take far more memory."""
    copied = np.empty(indptr[-1], np.int32)
    for row in range(len(starts)):
        for offset in range(indptr[row + 1] - indptr[row]):
            copied[indptr[row] + offset] = values[starts[row] + offset]
    return copied
