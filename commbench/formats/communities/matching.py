"""Matching the ids in a truth or result to the nodes of a graph."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import labelled
from commbench.formats.options import ReadOptions
from commbench.formats.tables.rows import Row, whole_number
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import NodeTable
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import as_seen, shown

FileOrder = Callable[[], list[str] | None]
"""Gives the graph's ids in the order of its file, unless that has none or counts upwards."""


@dataclass
class Found:
    """What a reader found: a node and a label for each membership."""

    nodes: list[str]
    labels: list[str]
    layout: str
    rows: Sequence[Row] = ()
    """The file's rows, to give a mistake its line."""
    notes: dict[str, Any] = field(default_factory=dict)


class Matcher:
    """A graph's ids, and the options for its truth or for a result, with the flags that set them."""

    def __init__(
        self, graph: NodeTable, options: ReadOptions, *, is_truth: bool, file_order: FileOrder | None = None
    ) -> None:
        self.graph, self.options, self.is_truth, self.file_order = graph, options, is_truth, file_order
        self.role = "truth" if is_truth else "communities"
        self.column = options.truth_attribute if is_truth else options.communities_column
        self.column_flag = "--truth-attribute" if is_truth else "--communities-column"
        self.layout = options.truth_format if is_truth else options.communities_format
        self.layout_flag = f"--{self.role}-format"
        self._index = {str(node): index for index, node in enumerate(graph.ids.tolist())}
        for node, index in list(self._index.items()) if graph.ids.dtype == object else ():
            for form in () if node.isascii() else (as_seen(node), unicodedata.normalize("NFD", node)):
                self._index.setdefault(form, index)

    def index(self, text: str) -> int:
        """The node of an id, or -1. Other programs write 7 as 7.0, and guard =x from spreadsheets as '=x."""
        if (found := self._index.get(text)) is not None:
            return found
        if re.match(r"'+\s*[=+\-@\t]", text):
            return self._index.get(text[1:], -1)
        return self._index.get(whole_number(text) or "", -1)

    def has(self, text: str) -> bool:
        return self.index(text) >= 0

    def communities(self, found: Found, name: str) -> tuple[Communities, dict[str, Any]]:
        members, labels = self.indices(found.nodes, name, found.rows, found.layout), found.labels
        notes, known = {"format": found.layout} | found.notes, members >= 0
        if not known.all():
            notes["members_ignored"] = int((~known).sum())
            members, labels = members[known], np.array(labels, object)[known].tolist()
        if not len(members) and (self.is_truth or found.nodes):
            raise InputError(f"{name}: it puts no node of the graph in a community")
        communities = labelled(self.graph.nodes, members, labels).of(self.graph)
        return communities, {f"{self.role}_{key}": value for key, value in notes.items()}

    def indices(self, nodes: list[str], name: str, rows: Sequence[Row] = (), layout: str = "") -> Array:
        """The index of each node. An unknown one is an error or, if the options allow it, -1."""
        found = np.fromiter(map(self.index, nodes), np.int32, len(nodes))
        if (found >= 0).all() or (self.options.ignore_unknown_nodes and (found >= 0).any()):
            return found
        unknown = list(dict.fromkeys(node for node in nodes if not self.has(node)))
        line = next((f", line {line}" for line, fields in rows if unknown[0] in fields), "")
        more = f", nor {len(unknown) - 1} more of its {len(set(nodes))} ids" if len(unknown) > 1 else ""
        how = f" (read as {layout})" if layout else ""
        cause = self._likely_cause(set(nodes), unknown)
        raise InputError(
            f"{name}{line}: {self.graph.name} has no node {shown(unknown[0])}{more}{how}. {cause}"
        )

    def _likely_cause(self, nodes: set[str], unknown: list[str]) -> str:
        known = len(nodes) - len(unknown)
        if all(map(is_integer_id, nodes)):
            for shift, ours, theirs in ((1, 0, 1), (-1, 1, 0)):
                fitting = sum(self.has(str(int(node) + shift)) for node in nodes)
                if fitting == len(nodes) or (
                    fitting > known and (fitting == self.graph.nodes or "0" in unknown)
                ):
                    return f"Its ids are off by one: {ours}-based, and the graph {theirs}-based"
        loose = {_loosely(node) for node in self._index}
        if 2 * sum(_loosely(node) in loose for node in unknown) > len(unknown):
            return "The ids differ only in case, blanks, leading zeros or decimals"
        ids = f"The graph's ids look like {', '.join(map(shown, self.graph.ids[:3].tolist()))}"
        if 2 * known < min(len(nodes), self.graph.nodes):
            if "node_ids" in self.graph.notes:
                return f"{ids}; --id-attribute chooses between its ids and labels"
            return f"{ids}, so this is over other nodes"
        marks = set(re.findall(r"""[\s,;|:"'\[\]{}()]""", "".join(unknown))) - set("".join(self._index))
        if marks or (self.graph.ids.dtype != object and not all(map(is_integer_id, unknown))):
            return f"{ids}, so that is hardly a node: a stray line, or see {self.layout_flag}"
        return (
            f"{ids}. If it merely lacks these nodes, as an edge list lacks isolated ones, "
            "give --ignore-unknown-nodes"
        )


def _loosely(text: str) -> str:
    return re.sub(r"[.,]0+$", "", as_seen(text).strip()).lstrip("0").casefold()
