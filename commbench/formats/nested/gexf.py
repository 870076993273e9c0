"""Gephi's GEXF, in any version. networkx reads only those whose namespace it knows."""

import re

from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.records import Attributes, Records
from commbench.formats.nested.xml_reader import XmlReader
from commbench.formats.options import ReadOptions


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    records = Records(content.name, options)
    _Reader(records).parse(content.data)
    return records.raw()


class _Reader(XmlReader):
    root = "GEXF"

    def __init__(self, records: Records) -> None:
        super().__init__(records)
        self._owners: list[tuple[str, Attributes]] = []
        self._declared: dict[tuple[str, str], tuple[str, str]] = {}
        """By owner and id, an attribute's title and type."""
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "attribute":
            key = self.required(tag, attributes, "id")
            title, kind = attributes.get("title", key), attributes.get("type", "").lower()
            self._declared[self._class(), key] = "weight" if title.lower() == "weight" else title, kind
        elif tag in ("node", "edge"):
            self._owners.append((tag, {}))
            if tag == "node":
                self.records.add_node(self.required(tag, attributes, "id"), self._owners[-1][1], self.line)
        elif tag == "attvalue" and self._owners:
            owner, values = self._owners[-1]
            key = attributes.get("for") or self.required(tag, attributes, "id")  # `id` before version 1.1
            title, kind = self._declared.get((owner, key), (key, ""))
            value = attributes.get("value", "")
            parts = re.split(r"\s*[|,;]\s*", value.strip("[] ")) if kind.startswith("list") else [value]
            values.setdefault(title, []).extend(parts)

    def end(self, tag: str, attributes: dict[str, str], text: str) -> None:
        if tag == "default" and self.open[-1][0] == "attribute":
            declared = self._declared.get((self._class(), self.open[-1][1]["id"]))
            if declared and text:
                self._defaults[self._class()][declared[0]] = [text]
        elif tag == "node":
            values = self._owners.pop()[1]
            own = {"label": [attributes["label"]]} if "label" in attributes else {}
            values |= _plain(self._defaults[tag] | own | values)
        elif tag == "edge":
            self._add_edge(attributes, self._owners.pop()[1])

    def _class(self) -> str:
        block = next((found for tag, found in reversed(self.open) if tag == "attributes"), {})
        return "edge" if block.get("class", "").lower() == "edge" else "node"

    def _add_edge(self, attributes: dict[str, str], values: Attributes) -> None:
        source, target = (self.required("edge", attributes, key) for key in ("source", "target"))
        own: Attributes = {
            key: [attributes[key]] for key in ("start", "timestamp", "label") if key in attributes
        }
        if weight := attributes.get("weight", attributes.get("cardinal")):
            own["weight"] = [weight]
        values = self._defaults["edge"] | own | values
        # A weight that changes over time counts as one edge for each of its values.
        for each in [values | {"weight": [value]} for value in values.get("weight", ())] or [values]:
            self.records.edges.append((source, target, _plain(each), self.line))


def _plain(values: Attributes) -> Attributes:
    return {key: listed[0] if len(listed) == 1 else listed for key, listed in values.items()}
