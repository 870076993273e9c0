"""NMI, ARI and AMI from a sparse contingency table, with scikit-learn's conventions."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

_NEGLIGIBLE = 1e-20


class Contingency:
    """Two labellings of the same nodes (int64, from 0)."""

    def __init__(self, first: Array, second: Array) -> None:
        self._nodes = len(first)
        self._cells = np.unique(first << 32 | second, return_counts=True)[1]
        self._rows, self._columns = (sizes[sizes > 0] for sizes in (np.bincount(first), np.bincount(second)))
        self._same = len(self._cells) == len(self._rows) == len(self._columns)
        self._mean_entropy = (self._entropy(self._rows) + self._entropy(self._columns)) / 2
        self._mutual = max(2 * self._mean_entropy - self._entropy(self._cells), 0.0)

    def nmi(self) -> float:
        return 1.0 if self._same else self._mutual / self._mean_entropy

    def ari(self) -> float:
        if self._same:
            return 1.0
        # Python's integers, since products of pair counts outgrow 64 bits.
        both, rows, columns = (int((n * (n - 1)).sum()) for n in (self._cells, self._rows, self._columns))
        pairs = self._nodes * (self._nodes - 1)
        return 2 * (both * pairs - rows * columns) / ((rows + columns) * pairs - 2 * rows * columns)

    def ami(self) -> float:
        if self._same:
            return 1.0
        if {len(self._rows), len(self._columns)} & {1, self._nodes}:
            return 0.0  # every shuffle of the nodes then has the same mutual information
        rows, columns = (np.unique(sizes, return_counts=True) for sizes in (self._rows, self._columns))
        expected = _expected_mutual_information(*rows, *columns, self._nodes)
        return (self._mutual - expected) / (self._mean_entropy - expected)

    def _entropy(self, sizes: Array) -> float:
        shares = sizes / self._nodes
        return float(-(shares * np.log(shares)).sum())


@kernel
def _expected_mutual_information(
    row_sizes: Array, row_counts: Array, column_sizes: Array, column_counts: Array, nodes: int
) -> float:
    """Vinh, Epps and Bailey's sum, over distinct sizes, of which there are at most sqrt(2n).

    Each hypergeometric distribution is walked outwards from its mode until the terms vanish.
    """
    expected = 0.0
    for row in range(len(row_sizes)):
        for column in range(len(column_sizes)):
            a, b = float(row_sizes[row]), float(column_sizes[column])
            rest, scale = nodes - a - b, nodes / (a * b)
            mode = np.floor((a + 1) * (b + 1) / (nodes + 2))
            mass, information = 1.0, mode * np.log(max(mode, 1.0) * scale)
            for step in (1.0, -1.0):
                shared, chance = mode, 1.0
                while chance > _NEGLIGIBLE:
                    if step > 0:
                        chance *= (a - shared) * (b - shared) / ((shared + 1) * (rest + shared + 1))
                    else:
                        chance *= shared * (rest + shared) / ((a - shared + 1) * (b - shared + 1))
                    shared += step
                    mass += chance
                    information += chance * shared * np.log(max(shared, 1.0) * scale)
            expected += row_counts[row] * column_counts[column] * information / mass
    return expected / nodes
