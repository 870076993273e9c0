"""Graphs that list each node with its neighbours."""

from array import array
from collections.abc import Iterable

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph, sorted_ids
from commbench.formats.graphs.numbered import refuse_attributes
from commbench.formats.options import ReadOptions


def from_neighbours(
    lists: Iterable[tuple[str, list[str]]], name: str, options: ReadOptions, kind: str
) -> RawGraph:
    refuse_attributes(options, name, kind)
    index: dict[str, int] = {}
    u, v = array("i"), array("i")
    for node, neighbours in lists:
        u.extend([index.setdefault(node, len(index))] * len(neighbours))
        v.extend(index.setdefault(neighbour, len(index)) for neighbour in neighbours)
    if not u:
        raise InputError(f"{name}: read as {kind}, there are no edges in it; see --delimiter and --format")
    ids, positions = sorted_ids(list(index), name)
    return RawGraph(ids=ids, u=positions[np.array(u)], v=positions[np.array(v)], notes={"weight": "none"})
