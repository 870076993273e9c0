"""Reading an events file: `U V` or `+ U V` adds an edge, and `- U V` removes one."""

import re
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from commbench.errors import InputError, LimitError
from commbench.formats.events.rows import ADDS, Header, Row, header_in, rows_of
from commbench.graphs.graph import NodeTable
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import mistake, read_text, shown

MAX_BYTES = 256 << 20
MAX_EVENTS = 5_000_000

_ROWS_ABOVE_HEADER = 10
_FORM = "an event is `U V`, `+ U V` or `- U V`"
_NUMBER_OR_TIME = re.compile(r"[-+]?[.,]?\d[-+\d.,:/ eETZAPM]*")
_REFORMATTED_INTEGER = re.compile(
    r"[-+]?(\d+[.,]0+|\d(\.\d+)?[eE]\+\d+|\d{1,3}([,. \xa0\u202f']\d{3})+)|\+\d+"
)


@dataclass
class Events:
    """In file order, with ids as the file spells them."""

    ends: list[str] = field(default_factory=list)
    """Two for each event."""
    adds: list[bool] = field(default_factory=list)
    weights: dict[int, float] = field(default_factory=dict)
    """By event, where a header names a weight column."""
    glued: dict[int, int] = field(default_factory=dict)
    """The line of each event that has no sign and whose first id starts with a minus."""
    notes: dict[str, Any] = field(default_factory=dict)


def read_events(path: Path, graph: NodeTable, encoding: str | None = None) -> Events:
    """`graph` helps to tell a header from an event, and a slip from a new id."""
    return _Reader(path, graph).read(read_text(path, encoding, MAX_BYTES))


class _Reader:
    def __init__(self, path: Path, graph: NodeTable) -> None:
        self._path, self._graph = path, graph
        self._integers = graph.nodes > 0 and graph.ids.dtype != object
        self._events = Events()
        self._header: Header | None = None
        self._first: Row | None = None

    def read(self, text: str) -> Events:
        rows = rows_of(text, self._path, self._knows, self._events.notes)
        for part in (self._below_header(list(islice(rows, _ROWS_ABOVE_HEADER + 1))), rows):
            for row in part:
                if self._header is None:
                    self._take_plain(row)
                elif row.fields != self._header.row.fields:  # files joined end to end repeat it
                    self._take_columns(row, self._header)
        return self._events

    def _knows(self, *ids: str) -> bool:
        return bool((self._graph.indices_of(ids) >= 0).any())

    def _below_header(self, top: list[Row]) -> list[Row]:
        for place, row in enumerate(top):
            if (len(row.fields) > 1 or row.sign) and self._knows(*row.fields[:2]):
                break
            if header := header_in(row):
                self._header = header
                if place:
                    self._events.notes["title"] = f"skipped the lines above the header on line {row.line}"
                if header.ignored:
                    self._events.notes["ignored_columns"] = ", ".join(header.ignored)
                return top[place + 1 :]
            if row.sign or all(map(is_integer_id, row.fields)):
                break
        if (
            self._integers
            and len(top) > 1
            and _is_two_words(top[0])
            and any(map(is_integer_id, top[1].fields))
        ):
            cause = "is this a header or an event? Start it with # to skip it, or with + to add new nodes"
            raise self._mistake(top[0], cause)
        return top

    def _take_plain(self, row: Row) -> None:
        sign, fields = row.sign, row.fields
        if "\t" in row.text:  # without a header, tabs may only align
            fields = [value for value in fields if value]
        if not sign and len(fields) == 3 and fields[0].lower() in ADDS and not self._knows(fields[0]):
            sign, fields = fields[0].lower(), fields[1:]
        elif not sign and len(fields) == 3 and not fields[0]:  # an empty cell in a column of signs
            fields = fields[1:]
        first = self._first = self._first or row._replace(fields=fields)
        if len(fields) < 2 or (len(fields) > 2 and not self._may_ignore(fields, first)):
            hint = "; quote an id that has spaces, and name further columns in a header" * (len(fields) > 2)
            raise self._mistake(row, _FORM + hint)
        if len(fields) < len(first.fields):
            raise self._mistake(first, f"{_FORM}, as on line {row.line}; name further columns in a header")
        if len(fields) > 2:
            if self._graph.weighted:
                cause = "is the third value a weight? Say so in a header: source target weight (or time)"
                raise self._mistake(row, cause)
            self._events.notes["ignored_columns"] = "those after the two ids"
        self._take(row, sign, fields[0], fields[1])

    def _may_ignore(self, fields: list[str], first: Row) -> bool:
        """Whether further columns are plainly times or counts, and not the result of a mistyped sign."""
        return (
            len(fields) == len(first.fields)
            and all(map(_NUMBER_OR_TIME.fullmatch, fields[2:]))
            and (all(map(is_integer_id, fields[:2])) if self._integers else any(map(str.isalnum, fields[0])))
        )

    def _take_columns(self, row: Row, header: Header) -> None:
        sign, fields = row.sign, row.fields
        if sign and header.sign == 0:
            fields = [sign, *fields]
        if not max(header.source, header.target) < len(fields) <= header.width:
            raise self._mistake(row, f"the header on line {header.row.line} has {header.width} columns")
        fields = fields + [""] * (header.width - len(fields))
        if header.sign is not None:
            sign = fields[header.sign].lower()
            if sign and sign not in ADDS:
                raise self._mistake(row, f"{shown(sign)} is none of +, -, add and remove")
        elif unread := [value for value in header.others(fields) if value.lower() in ADDS]:
            raise self._mistake(row, f"to apply {shown(unread[0])}, call its column `action`")
        if header.weight is not None and fields[header.weight] and ADDS.get(sign, True):
            self._take_weight(row, fields[header.weight])
        self._take(row, sign, fields[header.source], fields[header.target])

    def _take_weight(self, row: Row, text: str) -> None:
        try:
            weight = float(text.replace(",", "."))
        except ValueError:
            weight = -1
        if not 0 <= weight < float("inf"):
            raise self._mistake(row, f"the weight {shown(text)} is not a finite number of 0 or more")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise self._mistake(
                row, f"does the comma of {shown(text)} mark decimals? Write a point, or nothing"
            )
        self._events.weights[len(self._events.adds)] = weight

    def _take(self, row: Row, sign: str, u: str, v: str) -> None:
        events = self._events
        for node in (u, v):
            if not node:
                raise self._mistake(row, f"an id is empty; {_FORM}")
            if not self._integers or is_integer_id(node):
                continue
            events.notes.setdefault("text_id", f"{shown(node)} on line {row.line}, among integers")
            if _REFORMATTED_INTEGER.fullmatch(node):
                raise self._mistake(row, f"the graph's ids are plain integers, unlike {shown(node)}; {_FORM}")
        if not sign and u[0] in ADDS and not self._knows(u):
            if u[0] == "-" and self._integers and is_integer_id(u):
                events.glued[len(events.adds)] = row.line
            elif self._knows(u[1:]):
                raise self._mistake(row, "put a space after the sign, or `+ ` before a new id that has one")
        if len(events.adds) == MAX_EVENTS:
            raise LimitError(
                f"{self._path}, line {row.line}: more than {MAX_EVENTS:,} events; split the file"
            )
        events.ends += u, v
        events.adds.append(ADDS.get(sign, True))

    def _mistake(self, row: Row, cause: str) -> InputError:
        return mistake(self._path, row.line, f"{shown(row.text)}: {cause}")


def _is_two_words(row: Row) -> bool:
    return (
        not row.sign and len(row.fields) == 2 and not any(value.lstrip("-").isdigit() for value in row.fields)
    )
