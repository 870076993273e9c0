"""Recognising a file's format, and reading the graph in it."""

import re
from dataclasses import replace
from typing import Any

from commbench.errors import InputError
from commbench.formats.archives import zipped_format
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.decoding import decoded
from commbench.formats.options import ReadOptions
from commbench.formats.parts import joined, placing_mistakes
from commbench.formats.registry import FORMATS
from commbench.support.text import mistake

_SIGNATURE_BYTES = 1 << 16
_NOT_READ = {
    "Graphviz's DOT; export it as GraphML": rb'\s*(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{',
    "a Git LFS pointer; fetch the file with `git lfs pull`": rb"version https://git-lfs",
    "Octave's text format; save it with -v7": rb"# Created by Octave",
    "a pickle, which could run any code; save it in another format": rb"\x80[\x02-\x05].*\.\Z",
    "HDF5; save it as .npz, or in MATLAB with -v7": rb"\x89HDF\r\n",
}


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    with placing_mistakes(content):
        binary = binary_format(content) if options.format is None else options.format
        content, kind, notes = opened(content, binary, options)
        if kind is None:
            given = options.format if options.format != notes.get("format") else None
            kind = given or signed_format(content) or probed_format(content, options) or "edges"
        if not (read := FORMATS[kind].function("read_graph")):
            raise InputError(f"{content.name}: this holds communities ({kind}), not a graph")
        raw: RawGraph = read(content, options)
    raw.notes = {"format": kind} | raw.notes | notes
    return raw


def opened(
    content: Content, kind: str | None, options: ReadOptions, *, prefer_utf8: bool = False
) -> tuple[Content, str | None, dict[str, Any]]:
    """The content as its reader takes it, its format unless it is text, and notes on that."""
    notes: dict[str, Any] = {"files": len(content.parts)} if content.parts else {}
    if not (kind and FORMATS[kind].is_binary):
        kind = binary_format(content)  # --format may speak of the table within a workbook
        kind = kind if kind and FORMATS[kind].function("as_text") else None
    if kind and (as_text := FORMATS[kind].function("as_text")):
        return as_text(content), None, notes | {"format": kind}
    if kind:
        return content, kind, notes
    for what, signature in _NOT_READ.items():
        if re.match(signature, content.data, re.S):
            raise mistake(content.name, 1, f"this is {what}")
    texts = [decoded(part, options.encoding, prefer_utf8=prefer_utf8) for part in content.parts or [content]]
    if texts[0][1] != "utf-8":
        notes["encoding"] = texts[0][1]
    return replace(content, data=joined([data for data, _ in texts])), None, notes


def binary_format(content: Content) -> str | None:
    data = content.parts[0].data if content.parts else content.data
    for name, entry in FORMATS.items():
        if entry.is_binary and entry.signature and re.match(entry.signature, data, re.S):
            return name
    return zipped_format(data)


def signed_format(text: Content) -> str | None:
    head = text.data[:_SIGNATURE_BYTES]
    for name, entry in FORMATS.items():
        if not entry.is_binary and entry.signature and re.match(entry.signature, head, re.I | re.S):
            return name
    return None


def probed_format(text: Content, options: ReadOptions, needs: str = "read_graph") -> str | None:
    """The first format with the function `needs` whose module recognises the text."""
    for name, entry in FORMATS.items():
        recognises = entry.function("recognises") if entry.probed and entry.function(needs) else None
        if recognises and recognises(text, options):
            return name
    return None
