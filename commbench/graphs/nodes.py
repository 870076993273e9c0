"""A graph's nodes: the user's ids, and the dense indices that stand for them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from commbench.graphs.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Nodes:
    """A graph as its communities know it."""

    ids: Array
    """The user's id of each node, sorted: int64, or objects (text, as a rule)."""
    name: str = "graph"
    notes: dict[str, Any] = field(default_factory=dict)
    """What reading or generating did, as JSON values: loops dropped, realised mixing and so on."""

    @property
    def nodes(self) -> int:
        return len(self.ids)

    @property
    def edges(self) -> int:
        raise NotImplementedError

    @property
    def weighted(self) -> bool:
        raise NotImplementedError

    @cached_property
    def degrees(self) -> Array:
        """Neighbours of each node (int64)."""
        raise NotImplementedError

    @cached_property
    def strengths(self) -> Array:
        """Weighted degree of each node (float64)."""
        raise NotImplementedError

    @cached_property
    def digest(self) -> str:
        """A hash of the ids, edges and weights."""
        raise NotImplementedError

    def indices_of(self, ids: Iterable[object]) -> Array:
        """The index of each id, given as itself or as its text; -1 where there is no such node."""
        texts = [str(node) for node in ids]
        if self.ids.dtype == object:
            return np.array([self._index_by_text.get(text, -1) for text in texts], np.int32)
        found = np.full(len(texts), -1, np.int32)
        numeric = [position for position, text in enumerate(texts) if is_integer_id(text)]
        if numeric and self.nodes:
            wanted = np.array([int(texts[position]) for position in numeric], np.int64)
            nearest = np.minimum(np.searchsorted(self.ids, wanted), self.nodes - 1)
            found[numeric] = np.where(self.ids[nearest] == wanted, nearest, -1)
        return found

    @cached_property
    def _index_by_text(self) -> dict[str, int]:
        return {str(node): index for index, node in enumerate(self.ids.tolist())}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: {self.nodes} nodes, {self.edges} edges>"


def is_integer_id(text: str) -> bool:
    """Whether an id survives a round trip through int64: "7" does, "007" and "+7" do not."""
    digits = text.removeprefix("-")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 19):
        return False
    return str(int(text)) == text and -(2**63) <= int(text) < 2**63
