"""Nodes and edges with attributes, as most formats and libraries have them."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph, bad_weight, sorted_ids
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array
from commbench.support.text import shown

MAX_DEPTH = 50

Attributes = dict[str, Any]


@dataclass
class Records:
    """Filled by a reader. A line of 0 stands for a source that has no lines."""

    name: str
    options: ReadOptions
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes, int]] = field(default_factory=list)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def add_node(self, key: str, attributes: Attributes, line: int) -> None:
        if key in self.nodes:
            raise self.error(line, f"the node {shown(key)} is declared twice")
        self.nodes[key] = attributes

    def distinct(self, attribute: str) -> bool:
        """Whether this attribute could name the nodes."""
        values = {str(node[attribute]) for node in self.nodes.values() if node.get(attribute, "") != ""}
        return len(values) == len(self.nodes) > 0

    def raw(self, id_attribute: str = "id") -> RawGraph:
        id_attribute = self.options.id_attribute or id_attribute
        ids, positions = sorted_ids(self._names(id_attribute), self.name)
        index = dict(zip(self.nodes, positions.tolist(), strict=True))
        for source, target, _, line in self.edges:
            for end in (source, target):
                if end not in index:
                    raise self.error(line, f"an edge ends at {shown(end)}, which is not a declared node")
        u = np.array([index[edge[0]] for edge in self.edges], np.int32)
        v = np.array([index[edge[1]] for edge in self.edges], np.int32)
        raw = RawGraph(
            ids=ids, u=u, v=v, listed=positions, notes={"node_ids": id_attribute, "weight": "none"}
        )
        self._add_edge_values(raw)
        if attributes := sorted({key for node in self.nodes.values() for key in node}):
            raw.notes["node_attributes"] = ", ".join(attributes[:20])
            raw.node_attributes = attributes
        if self.options.truth_attribute:
            raw.labels = self._labels(self._known(self.options.truth_attribute, attributes, "node"), index)
        return raw

    def _known(self, wanted: str, attributes: list[str], owner: str) -> str:
        matches = [key for key in attributes if key.lower() == wanted.lower()]
        if not matches:
            raise self.error(0, str(unknown_name(f"{owner} attribute", wanted, attributes)))
        return wanted if wanted in matches else matches[0]

    def _names(self, attribute: str) -> list[str]:
        if attribute == "id":
            return list(self.nodes)
        attribute = self._known(
            attribute, sorted({key for node in self.nodes.values() for key in node}), "node"
        )
        if not self.distinct(attribute):
            raise self.error(0, f"not every node has a {attribute} of its own; use --id-attribute id")
        return [str(node[attribute]) for node in self.nodes.values()]

    def _labels(self, attribute: str, index: dict[str, int]) -> list[tuple[int, str]]:
        pairs = []
        for key, node in self.nodes.items():
            value = node.get(attribute)
            for label in value if isinstance(value, list | set | frozenset | tuple) else [value]:
                if label is not None and label == label and label != "":  # NaN differs from itself
                    pairs.append((index[key], str(label)))
        if not pairs:
            raise self.error(0, f"the node attribute {attribute} is empty")
        return pairs

    def _add_edge_values(self, raw: RawGraph) -> None:
        attributes = sorted({key for edge in self.edges for key in edge[2]})
        time = self._chosen(self.options.time, (), attributes)
        weight = self._chosen(self.options.weight, ("weight", "value"), [a for a in attributes if a != time])
        if weight:
            raw.weights, raw.notes["weight"] = self._weights(weight), f"attribute {weight}"
            if missing := sum(weight not in edge[2] for edge in self.edges):
                raw.notes["weight"] += f"; {missing} edges have none and weigh 1"
        if time:
            from commbench.formats.tables.values import Column, parse_times

            texts = [str(edge[2].get(time, "")) for edge in self.edges]
            column = Column.of_texts(texts, lambda row, cause: self.error(self.edges[row][3], cause))
            raw.times, raw.notes["time"] = partial(parse_times, column), f"attribute {time}"
        if unused := [key for key in attributes if key not in (weight, time)]:
            raw.notes["unused_edge_attributes"] = ", ".join(unused[:20])

    def _chosen(self, given: str | None, usual: tuple[str, ...], attributes: list[str]) -> str | None:
        if given:
            return None if given == "none" else self._known(given, attributes, "edge")
        return next((key for name in usual for key in attributes if key.lower() == name), None)

    def _weights(self, attribute: str) -> Array:
        weights = np.empty(len(self.edges))
        for row, (source, target, attributes, line) in enumerate(self.edges):
            value = attributes.get(attribute, 1)
            try:
                weights[row] = float(value)
            except (ValueError, TypeError, OverflowError):
                weights[row] = math.nan
            if not 0 <= weights[row] < math.inf:
                raise self.error(line, f"edge {shown(source)} to {shown(target)}: {bad_weight(value)}")
        return weights
