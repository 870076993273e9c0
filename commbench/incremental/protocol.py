"""What an algorithm provides in order to follow a changing graph."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph


class Batch(NamedTuple):
    """The difference between two graphs, in the node indices of the later one. Old nodes keep their order."""

    new_nodes: Array
    """int32, ascending."""
    added: Array
    """int32 rows (u, v): distinct edges that the earlier graph lacks."""
    removed: Array
    """int32 rows (u, v): distinct edges of the earlier graph."""

    def moved(self, nodes: int) -> Array:
        """The later index of each of the earlier graph's `nodes` (int32)."""
        return np.delete(np.arange(nodes + len(self.new_nodes), dtype=np.int32), self.new_nodes)


class Tracker(ABC):
    """The communities of a graph, with what it takes to keep them up to date."""

    @abstractmethod
    def apply(self, batch: Batch) -> dict[str, int]:
        """Count the communities `founded`, `grown`, `shrunk`, `merged`, `split` and `gone`.

        After an error the tracker is of no further use.
        """

    @abstractmethod
    def communities(self) -> Communities:
        """Equal to a fresh run on the current graph."""

    @abstractmethod
    def arrays(self) -> dict[str, Array]:
        """What `Incremental.resume` needs beside the current graph."""


class Incremental(ABC):
    """Mixed into an algorithm that supports `--state`, `update`, `hold_back` and `replay`."""

    @abstractmethod
    def track(self, graph: Graph) -> Tracker:
        """Start from nothing, on one machine."""

    @abstractmethod
    def resume(self, graph: Graph, arrays: Mapping[str, Array]) -> Tracker:
        """Go on from a tracker's `arrays`, which it may change."""
