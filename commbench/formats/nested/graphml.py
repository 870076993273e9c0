"""GraphML."""

from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.records import Attributes, Records
from commbench.formats.nested.xml_reader import XmlReader
from commbench.formats.options import ReadOptions


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    records = Records(content.name, options)
    _Reader(records).parse(content.data)
    # igraph numbers the nodes n0, n1, ... and keeps the user's ids as `name`.
    renumbered = all(key == f"n{position}" for position, key in enumerate(records.nodes))
    return records.raw("name" if renumbered and records.distinct("name") else "id")


class _Reader(XmlReader):
    root = "GraphML"

    def __init__(self, records: Records) -> None:
        super().__init__(records)
        self._owners: list[Attributes] = []
        self._names: dict[str, str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "key":
            key = self.required(tag, attributes, "id")
            self._names[key] = key if key == "weight" else attributes.get("attr.name", key)
        elif tag == "node":
            self._owners.append(dict(self._defaults[tag]))
            self.records.add_node(self.required(tag, attributes, "id"), self._owners[-1], self.line)
        elif tag == "edge":
            self._owners.append(dict(self._defaults[tag]))
            source, target = (self.required(tag, attributes, key) for key in ("source", "target"))
            self.records.edges.append((source, target, self._owners[-1], self.line))
        elif tag == "hyperedge":
            raise self.error("hyperedges are not read")

    def end(self, tag: str, attributes: dict[str, str], text: str) -> None:
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag in ("data", "default") and text:
            parent, of_parent = self.open[-1]
            if tag == "data" and parent in ("node", "edge"):
                key = self.required(tag, attributes, "key")
                self._owners[-1][self._names.get(key, key)] = text
            elif parent == "key":
                for owner, defaults in self._defaults.items():
                    if of_parent.get("for", "all") in (owner, "all"):
                        defaults[self._names[of_parent["id"]]] = text
