"""XML, streamed through expat. Entities are refused, so a file can neither expand nor fetch anything."""

from typing import Any
from xml.parsers import expat

from commbench.errors import InputError, LimitError
from commbench.formats.graphs.records import MAX_DEPTH, Records
from commbench.support.text import shown

Element = tuple[str, dict[str, str]]
"""A tag and its attributes, their names in lower case."""


class XmlReader:
    """A format fills `records` as its elements start and end."""

    root: str

    def __init__(self, records: Records) -> None:
        self.records = records
        self.open: list[Element] = []
        self._text: list[str] = []
        self._graphs = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = lambda text: self._text.append(text)
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._refuse_entity

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str, attributes: dict[str, str], text: str) -> None:
        raise NotImplementedError

    def parse(self, data: bytes) -> None:
        skipped = len(data) - len(data.lstrip())  # expat allows nothing before the declaration
        try:
            self._parser.Parse(data[skipped:], True)
        except expat.ExpatError as error:
            cause = f"truncated or broken XML: {expat.ErrorString(error.code)}"
            raise self.records.error(error.lineno, cause) from None

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def error(self, cause: str) -> InputError:
        return self.records.error(self.line, cause)

    def required(self, tag: str, attributes: dict[str, str], key: str) -> str:
        if key not in attributes:
            raise self.error(f"this {tag} has no {key}")
        return attributes[key]

    def _refuse_entity(self, *_: Any) -> None:
        raise self.error("XML entities are not allowed")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        if not self.open and tag != self.root.lower():
            raise self.error(f"this XML is {shown(tag)}, not {self.root}; export it as GraphML or GEXF")
        if len(self.open) >= MAX_DEPTH:
            where = f"{self.records.name}, line {self.line}"
            raise LimitError(f"{where}: nested deeper than the limit of {MAX_DEPTH} levels")
        if self.open and self.open[-1][0] in ("data", "foreign"):
            tag = "foreign"  # a drawing program's own elements
        if tag == "graph" and len(self.open) == 1:
            self._graphs += 1
            if self._graphs > 1:
                raise self.error("a second graph; a file may hold only one")
        self.open.append((tag, {key.lower(): value for key, value in attributes.items()}))
        self._text = []
        self.start(*self.open[-1])

    def _end(self, _: str) -> None:
        self.end(*self.open.pop(), "".join(self._text).strip())
        self._text = []
