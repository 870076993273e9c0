"""Which of a block's nodes each other block needs to hear of."""

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array, offsets_of, row_of_each


def bordering_rows(block: Block) -> list[Array]:
    """For each block, the rows here that have a neighbour in it, ascending; for this block, all its rows."""
    blocks = len(block.bounds) - 1
    owners = np.repeat(np.arange(blocks, dtype=np.min_scalar_type(blocks)), np.diff(block.bounds))
    receivers, rows = owners[block.indices], row_of_each(block.indptr).astype(np.int32)
    first = np.ones(len(rows), bool)
    first[1:] = (receivers[1:] != receivers[:-1]) | (rows[1:] != rows[:-1])
    receivers, rows = receivers[first], rows[first]
    starts = offsets_of(np.bincount(receivers, minlength=blocks))
    found = np.split(rows[np.argsort(receivers, kind="stable")], starts[1:-1])
    found[block.number] = np.arange(block.stop - block.start, dtype=np.int32)
    return found
