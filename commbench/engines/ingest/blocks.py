"""Tasks that turn parsed ranges into clean blocks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from commbench.engines.ingest.parsing import Outline, Part
from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array, row_sums, scramble, sorted_unique


class Arcs(NamedTuple):
    keys: Array
    """`row << 32 | neighbour`."""
    weights: Array


class Rows(NamedTuple):
    """What the driver keeps of a block."""

    degrees: Array
    strengths: Array
    hashes: Array


def merged_ids(arrays: Sequence[Array]) -> Array:
    """Sorted and distinct. One id that is text makes all of them text, as in a local file."""
    if all(ids.dtype != object for ids in arrays):
        return sorted_unique(np.concatenate([np.empty(0, np.int64), *arrays]))
    return np.array(sorted({str(node) for ids in arrays for node in ids.tolist()}), object)


def survey(parts: list[Part]) -> tuple[list[Outline], Array]:
    return [part.outline for part in parts], merged_ids([part.ids for part in parts])


def route(parts: list[Part], ids: Array, bounds: Array, weighted: bool) -> dict[int, tuple[int, list[Arcs]]]:
    """Each edge goes to the owners of both its ends."""
    mail: dict[int, list[Arcs]] = {block: [] for block in range(len(bounds) - 1)}
    for part in parts:
        own = part.ids if part.ids.dtype == ids.dtype else part.ids.astype(str).astype(object)
        index, proper = np.searchsorted(ids, own), part.u != part.v
        u, v = index[part.u[proper]], index[part.v[proper]]
        weights = np.empty(0)
        if weighted:
            weights = np.ones(len(u)) if part.weights is None else part.weights[proper]
        arcs = _distinct(Arcs(np.concatenate((u << 32 | v, v << 32 | u)), np.tile(weights, 2)))
        cuts = np.searchsorted(arcs.keys, bounds << 32)
        for block, pieces in mail.items():
            pieces.append(Arcs(*(array[cuts[block] : cuts[block + 1]] for array in arcs)))
    # A task is not told its block's number, so that goes along.
    return {block: (block, pieces) for block, pieces in mail.items()}


def build_block(inbox: list[tuple[int, list[Arcs]]], bounds: Array) -> Block:
    number, pieces = inbox[0][0], [arcs for _, sent in inbox for arcs in sent]
    keys, weights = _distinct(Arcs(*map(np.concatenate, zip(*pieces, strict=True))))
    start, stop = int(bounds[number]), int(bounds[number + 1])
    indptr = np.searchsorted(keys, np.arange(start, stop + 1) << 32)
    return Block(number, start, stop, bounds, indptr, keys.astype(np.int32), weights)


def describe_rows(inbox: list[tuple[int, list[Arcs]]], bounds: Array) -> Rows:
    block = build_block(inbox, bounds)
    hashes, strengths = scramble(block.indices), np.zeros(block.stop - block.start)
    if len(block.weights):
        hashes, strengths = (
            scramble(hashes ^ block.weights.view(np.uint64)),
            row_sums(block.indptr, block.weights),
        )
    return Rows(np.diff(block.indptr), strengths, row_sums(block.indptr, hashes))


def _distinct(arcs: Arcs) -> Arcs:
    """Sorted; an arc that stands twice keeps its largest weight."""
    if not len(arcs.weights):
        return Arcs(sorted_unique(arcs.keys), arcs.weights)
    order = np.argsort(arcs.keys)
    keys = arcs.keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return Arcs(keys[firsts], np.maximum.reduceat(arcs.weights[order], firsts))
