"""GML, read leniently: repeated edges, missing labels and unknown keys are all common."""

import html
import re
from collections.abc import Iterator
from typing import Any

from commbench.errors import LimitError
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.records import MAX_DEPTH, Attributes, Records
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, shown

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*|_\w*")
_ENTITY = re.compile(r"&(#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,32});")


def recognises(content: Content, options: ReadOptions) -> bool:
    """A broken file, so that it is refused as GML."""
    return content.suffix == "gml" and bool(re.match(rb"\s*(creator|graph)\b", content.data, re.I))


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data, name = content.data, content.name
    records, graphs, creator = Records(name, options), 0, ""
    for path, block, line in _blocks(data.decode(), name):
        if path == ("graph", "node"):
            records.add_node(_take(block, "id", name, line), block, line)
        elif path == ("graph", "edge"):
            ends = _take(block, "source", name, line), _take(block, "target", name, line)
            records.edges.append((*ends, block, line))
        elif path == ("graph",) and (graphs := graphs + 1) > 1:
            raise mistake(name, line, "a second graph; a file may hold only one")
        elif not path:
            creator = str(block.get("Creator", block.get("creator", "")))
    if not graphs:
        raise mistake(name, 1, "not GML: there is no `graph [ ... ]`; --format names another format")
    # igraph and networkx, which names no creator, number the nodes anew and keep the user's ids aside.
    aside = "name" if creator.startswith("igraph") else None if creator else "label"
    renumbered = all(key == str(position) for position, key in enumerate(records.nodes))
    return records.raw(aside if aside and renumbered and records.distinct(aside) else "id")


def _take(block: Attributes, key: str, name: str, line: int) -> str:
    value = block.pop(key, None)
    if not isinstance(value, str):
        raise mistake(name, line, f"this node or edge needs exactly one `{key}`")
    return value


def _tokens(text: str, name: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"':
            raise mistake(name, line, "a quote is never closed")
        if token[0] not in "\n#":
            yield token, line
        line += token.count("\n")


def _blocks(text: str, name: str) -> Iterator[tuple[tuple[str, ...], Attributes, int]]:
    """Each `key [ ... ]` as it closes: the keys that lead to it, its plain values and its first line."""
    stack: list[tuple[tuple[str, ...], dict[str, Any], int]] = [((), {}, 1)]
    key, line = None, 1
    for token, line in _tokens(text, name):
        if key is None and token == "]" and len(stack) > 1:
            yield stack.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise mistake(name, line, f"expected a GML key, not {shown(token)}")
            key = token
        elif token == "]":
            raise mistake(name, line, f"the key {shown(key)} has no value")
        elif token == "[":
            if len(stack) > MAX_DEPTH:
                raise LimitError(f"{name}, line {line}: nested deeper than the limit of {MAX_DEPTH} levels")
            stack.append(((*stack[-1][0], key.lower()), {}, line))
            key = None
        else:
            _put(stack[-1][1], key, token)
            key = None
    if key is not None or len(stack) > 1:
        raise mistake(name, line, "the file ends before its brackets close: it is truncated")
    yield stack[0]


def _put(block: Attributes, key: str, token: str) -> None:
    """A key that stands several times makes a list."""
    value = _ENTITY.sub(lambda match: html.unescape(match[0]), token[1:-1]) if token[0] == '"' else token
    if key not in block:
        block[key] = [] if value == "_networkx_list_start" else value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]
