"""Checking communities before they reach kernels, which trust their indices."""

import numpy as np

from commbench.graphs.communities import Communities, LocalCommunities


def flaw_of(result: object, nodes: int) -> str | None:
    """What keeps this from being communities of a graph with that many nodes, as a noun phrase."""
    if not isinstance(result, Communities | LocalCommunities):
        return f"{type(result).__name__} in place of Communities or LocalCommunities"
    if result.nodes != nodes:
        return f"communities of {result.nodes} nodes, where the graph has {nodes}"
    indptr, members = result.indptr, result.members
    extra = result.sources if isinstance(result, LocalCommunities) else result.strongest
    if not all(map(_is_integer_vector, [indptr, members] if extra is None else [indptr, members, extra])):
        return "communities whose arrays are not vectors of integers"
    if not len(indptr) or indptr[0] != 0 or indptr[-1] != len(members) or (indptr[1:] < indptr[:-1]).any():
        return "communities whose offsets do not fit their members"
    for indices in (members, result.sources) if isinstance(result, LocalCommunities) else (members,):
        if len(indices) and not 0 <= indices.min() <= indices.max() < nodes:
            return f"a node outside the indices 0 to {nodes - 1}"
    if isinstance(result, LocalCommunities):
        return None if len(result.sources) == len(result) else "communities without one source each"
    if extra is not None and len(extra) != nodes:
        return "`strongest` without one label for each node"
    if (indptr[1:] == indptr[:-1]).any():
        return "an empty community"
    ascending = members[1:] > members[:-1]
    ascending[indptr[1:-1] - 1] = True
    return None if ascending.all() else "a community whose members are unsorted or repeated"


def _is_integer_vector(array: object) -> bool:
    return isinstance(array, np.ndarray) and array.ndim == 1 and array.dtype.kind in "iu"
