"""Tasks that parse one range of a file, with the readers that parse a local file.

Those work out delimiter, header and columns from a file's top. So each range of text is read with
the first file's head before it, whose edges are then dropped.
"""

import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from commbench.errors import InputError
from commbench.formats.archives import unpack
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.recognition import read_graph
from commbench.graphs.arrays import Array
from commbench.loading.remote import TABLE_FORMATS

_HEAD_BYTES = 64 << 10
_NAME = "<range>"
_PLACE = re.compile(rf"{_NAME}(?:, (line|row) (\d+))?(.*)", re.DOTALL)


class Mistake(NamedTuple):
    unit: str | None
    """line or row, if the place is known."""
    position: int
    """Within the range; 0 or less in the head."""
    cause: str


class Outline(NamedTuple):
    """What the driver learns of a range."""

    number: int
    lines: int
    mistake: Mistake | None
    notes: dict[str, Any]
    rows: int = 0
    loops: int = 0
    weighted: bool = False


class Part(NamedTuple):
    outline: Outline
    ids: Array
    u: Array
    v: Array
    weights: Array | None


def head_of(number: int, data: bytes) -> bytes | Mistake:
    try:
        data = _unpacked(data)
    except InputError as error:
        return _placed(error, 0)
    if data.startswith(b"PAR1"):
        return b""
    head = data[:_HEAD_BYTES]
    if b"\0" in head:
        return Mistake(None, 0, ": neither Parquet nor text that can be split; save UTF-16 as UTF-8")
    return head.removesuffix(b"\n") + b"\n" if head == data else head[: head.rfind(b"\n") + 1]


def parse_range(number: int, data: bytes, head: bytes, options: ReadOptions) -> Part:
    head, lines = head if number else b"", 0
    try:
        data = _unpacked(data)
        lines = data.count(b"\n")
        raw = _read(head + data, options)
        if raw.notes["format"] not in TABLE_FORMATS:
            raise InputError(f"{_NAME}: a cluster reads tables of edges, not {raw.notes['format']}")
    except InputError as error:
        mistake = None if "there are no edges" in str(error) else _placed(error, head.count(b"\n"))
        nothing = np.empty(0, np.int64)
        return Part(Outline(number, lines, mistake, {}), nothing, nothing, nothing, None)
    first = _edges_in(head, options)
    u, v, weights = raw.u[first:], raw.v[first:], None if raw.weights is None else raw.weights[first:]
    weighted = weights is not None and bool((weights != 1).any())
    outline = Outline(number, lines, None, raw.notes if len(u) else {}, len(u), int((u == v).sum()), weighted)
    return Part(outline, raw.ids, u, v, weights if weighted else None)


def _read(data: bytes, options: ReadOptions) -> RawGraph:
    return read_graph(Content(_NAME, "", data), options)


def _edges_in(head: bytes, options: ReadOptions) -> int:
    try:
        return len(_read(head, options).u)
    except InputError:
        return 0  # and should it have some after all, they are mere repeats


def _unpacked(data: bytes) -> bytes:
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        return unpack(Path(file.name), name=_NAME).data


def _placed(error: InputError, lines_before: int) -> Mistake:
    place = _PLACE.match(str(error))
    if place is None:
        return Mistake(None, 0, f": {error}")
    return Mistake(place[1], int(place[2] or 0) - lines_before, place[3])
