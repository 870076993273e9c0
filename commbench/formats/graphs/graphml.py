"""GraphML, streamed through expat. Entities are refused, so a file can neither expand nor fetch anything."""

from typing import Any
from xml.parsers import expat

from commbench.errors import LimitError
from commbench.formats.assembly import RawGraph
from commbench.formats.graphs.records import MAX_DEPTH, Attributes, Records
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, shown


def read_graphml(data: bytes, name: str, options: ReadOptions) -> RawGraph:
    records = Records(name, options)
    try:
        _Reader(records).parser.Parse(data, True)
    except expat.ExpatError as error:
        raise mistake(
            name, error.lineno, f"truncated or broken XML: {expat.ErrorString(error.code)}"
        ) from None
    # igraph numbers the nodes n0, n1, ... and keeps the user's ids as `name`.
    renumbered = all(key == f"n{position}" for position, key in enumerate(records.nodes))
    return records.raw("name" if renumbered and records.distinct("name") else "id")


class _Reader:
    def __init__(self, records: Records) -> None:
        self.records = records
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self._text.append(text)
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity
        self._open: list[tuple[str, dict[str, str]]] = []
        self._owners: list[Attributes] = []
        self._names: dict[str, str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._text: list[str] = []
        self._graphs = 0

    def _error(self, cause: str) -> Exception:
        return self.records.error(self.parser.CurrentLineNumber, cause)

    def _refuse_entity(self, *_: Any) -> None:
        raise self._error("XML entities are not allowed")

    def _required(self, tag: str, attributes: dict[str, str], key: str) -> str:
        if key not in attributes:
            raise self._error(f"this {tag} has no {key}")
        return attributes[key]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        if not self._open and tag != "graphml":
            raise self._error(f"this XML is {shown(tag)}, not GraphML; export the graph as GraphML")
        if len(self._open) >= MAX_DEPTH:
            raise LimitError(
                f"{self.records.name}, line {line}: nested deeper than the limit of {MAX_DEPTH} levels"
            )
        if self._open and self._open[-1][0] in ("data", "foreign"):
            tag = "foreign"  # a drawing program's own elements
        self._open.append((tag, attributes))
        self._text = []
        if tag == "key":
            key = self._required(tag, attributes, "id")
            self._names[key] = key if key == "weight" else attributes.get("attr.name", key)
        elif tag == "node":
            self._owners.append(dict(self._defaults[tag]))
            self.records.add_node(self._required(tag, attributes, "id"), self._owners[-1], line)
        elif tag == "edge":
            self._owners.append(dict(self._defaults[tag]))
            source, target = (self._required(tag, attributes, key) for key in ("source", "target"))
            self.records.edges.append((source, target, self._owners[-1], line))
        elif tag == "hyperedge":
            raise self._error("hyperedges are not read")
        elif tag == "graph" and len(self._open) == 2:
            self._graphs += 1
            if self._graphs > 1:
                raise self._error("a second graph; a file may hold only one")

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag in ("data", "default") and (text := "".join(self._text).strip()):
            parent, of_parent = self._open[-1]
            if tag == "data" and parent in ("node", "edge"):
                key = self._required(tag, attributes, "key")
                self._owners[-1][self._names.get(key, key)] = text
            elif parent == "key":
                for owner, defaults in self._defaults.items():
                    if of_parent.get("for", "all") in (owner, "all"):
                        defaults[self._names[of_parent["id"]]] = text
        self._text = []
