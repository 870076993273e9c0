"""Which nodes have to look at their neighbours again: a bitmap in uint64 words."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from .._common import draw


def bitmap_of(awake: Array) -> Array:
    return np.packbits(np.pad(awake, (0, -len(awake) % 64)), bitorder="little").view("<u8")


@kernel
def wake(awake: Array, node: int, condition: bool) -> None:
    awake[np.uint32(node) >> np.uint32(6)] |= np.uint64(condition) << np.uint64(node & 63)


@kernel
def wake_neighbours(block: Block, nodes: Array, awake: Array) -> None:
    indptr, indices = block.indptr, block.indices
    for node in nodes:
        for edge in range(indptr[node - block.start], indptr[node - block.start + 1]):
            wake(awake, indices[edge], True)


@kernel
def due_nodes(
    block: Block, awake: Array, seed: int, iteration: int, subset: int, subsets: int
) -> tuple[Array, Array]:
    """The block's awake nodes whose turn it is, and a bitmap of those that go on waiting."""
    due, waiting = np.empty(block.stop - block.start + 1, np.int32), np.zeros(len(awake), np.uint64)
    count = 0
    for word in range(block.start >> 6, (block.stop + 63) >> 6):
        bits, others = awake[word], np.uint64(0)
        while bits:
            bit = int64(trailing_zeros(bits))
            bits &= bits - np.uint64(1)
            node = 64 * word + bit
            if block.start <= node < block.stop:
                its_turn = ((draw(seed, node, iteration) >> 31) * subsets) >> 32 == subset
                due[count] = node
                count += its_turn
                others |= np.uint64(not its_turn) << np.uint64(bit)
        waiting[word] = others
    return due[:count], waiting
