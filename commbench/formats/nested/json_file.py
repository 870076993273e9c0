"""JSON: graphs as networkx, d3, Cytoscape.js and graphology write them, and communities in any shape."""

import ast
import json
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from commbench.errors import InputError, LimitError
from commbench.formats.assembly import RawGraph
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.objects import from_values
from commbench.formats.content import Content
from commbench.formats.graphs.records import MAX_DEPTH, Attributes, Records
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import mistake, shown

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.S)
_BLANKS = re.compile(r"\s*")
_MAX_PYTHON_BYTES = 1 << 20
_ID_KEYS = ("id", "key", "name", "label")


def recognises(content: Content, options: ReadOptions) -> bool:
    """What the signature leaves open, because an id may start with a bracket too."""
    if not re.match(rb"\s*[\[{]", content.data):
        return False
    with suppress(InputError):
        return _parsed(content) is not None
    return content.suffix in ("json", "jsonl")


def read_communities(content: Content, matcher: Matcher) -> Found | None:
    value = _parsed(content)
    return None if _graph_in(value) else from_values(value, content.name, matcher, in_file=True)


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    value, records = _parsed(content), Records(content.name, options)
    if graph := _graph_in(value):
        nodes = graph.get("nodes", [])
        edges = graph.get("links", graph.get("edges"))
    elif isinstance(value, list) and all(isinstance(edge, dict | list) for edge in value):
        nodes, edges = [], value
    elif isinstance(value, dict) and all(isinstance(each, dict | list) for each in value.values()):
        nodes, edges = list(value), _from_neighbours(value, records)
    else:
        raise records.error(0, "this JSON is no graph: it has no `nodes` and `links` or `edges`")
    if isinstance(nodes, dict):
        nodes = [_flat(each) | {"id": key} for key, each in nodes.items()]
    keys = _add_nodes(_listed(nodes, "nodes", records), records)
    if edges is None and graph:
        rows = zip(keys, _listed(graph.get("adjacency"), "adjacency", records), strict=False)
        edges = [
            _flat(edge) | {"source": key, "target": _flat(edge).get("id")}
            for key, row in rows
            for edge in _listed(row, "adjacency", records)
        ]
    _add_edges(_listed(edges, "edges", records), keys, records)
    raw = records.raw()
    raw.mirrored = isinstance(value, dict) and not (graph and ("links" in graph or "edges" in graph))
    return raw


def _parsed(content: Content) -> Any:
    """The value or, for one value a line as Spark writes them, their list."""
    brackets = np.frombuffer(re.sub(rb"[^\[\]{}]+", b"", _STRING.sub(b"", content.data)), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > MAX_DEPTH:
        raise LimitError(f"{content.name}: nested deeper than the limit of {MAX_DEPTH} levels")
    text, decoder, values, position = content.data.decode().strip(), json.JSONDecoder(), [], 0
    try:
        while position < len(text):
            value, end = decoder.raw_decode(text, position)
            values.append(value)
            position = _BLANKS.match(text, end).end()  # type: ignore[union-attr]
            if position < len(text) and "\n" not in text[end:position]:
                raise json.JSONDecodeError("More follows on the line", text, position)
    except ValueError as error:
        if len(text) <= _MAX_PYTHON_BYTES:  # what Python prints has sets, and numbers as keys
            failures = ValueError, SyntaxError, TypeError, MemoryError, RecursionError, OverflowError
            with suppress(*failures), warnings.catch_warnings(action="ignore"):
                in_lines = re.sub(r"(?<=[\]}])\n+(?=[\[{])", ",", text)
                return ast.literal_eval(in_lines)
        cause = f"truncated or broken JSON: {getattr(error, 'msg', 'a number is too long').lower()}"
        raise mistake(content.name, getattr(error, "lineno", 1), cause) from None
    return values[0] if len(values) == 1 else values


def _graph_in(value: Any) -> dict[str, Any] | None:
    """The object with the nodes and edges, its keys in lower case."""
    if not isinstance(value, dict):
        return None
    found = {str(key).lower(): each for key, each in value.items()}
    if any(isinstance(found.get(key), list) for key in ("links", "edges", "adjacency")):
        return found
    return _graph_in(found.get("elements")) or _graph_in(found.get("graph"))


def _listed(value: Any, what: str, records: Records) -> list[Any]:
    if not isinstance(value, list):
        raise records.error(0, f"its {what} are not a list")
    return value


def _flat(item: Any) -> Attributes:
    """A node's or edge's attributes, also those that stand in an object of their own."""
    flat: Attributes = {}
    for key, value in item.items() if isinstance(item, dict) else ():
        name = str(key).lower()
        if name in ("data", "attributes", "metadata") and isinstance(value, dict):
            flat |= _flat(value)
        elif value is not None:
            flat[name if name in _ID_KEYS else str(key)] = value
    return flat


def _text(node: Any, records: Records) -> str:
    if isinstance(node, dict):  # d3 puts the node itself at an edge's end once it has run
        node = next((node[key] for key in _ID_KEYS if key in node), None)
    if node is None or isinstance(node, dict):
        raise records.error(0, "a node or the end of an edge has no id")
    text = str(tuple(node) if isinstance(node, list) else node)
    return text.encode(errors="replace").decode()


def _add_nodes(nodes: list[Any], records: Records) -> list[str]:
    flat = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = next((key for key in _ID_KEYS if all(key in node for node in flat)), None)
    for position, node in enumerate(flat):
        records.add_node(_text(node.pop(key), records) if key else str(position), node, 0)
    return list(records.nodes)


def _from_neighbours(value: dict[Any, Any], records: Records) -> list[Attributes]:
    edges = []
    for node, others in value.items():
        for other in others:
            data = others[other] if isinstance(others, dict) else {}
            data = data if isinstance(data, dict) else {"weight": data}
            edges.append(data | {"source": node, "target": other})
    known = {_text(node, records) for node in value}
    if edges and not any(_text(edge["target"], records) in known for edge in edges):
        raise records.error(0, "this JSON is no graph: it has no `links` or `edges`, nor lists of neighbours")
    return edges


def _add_edges(edges: list[Any], keys: list[str], records: Records) -> None:
    ends: list[Any] = []
    values: list[Attributes] = []
    for number, edge in enumerate(edges, 1):
        if isinstance(edge, list) and len(edge) in (2, 3):
            rest = edge[2] if edge[2:] else {}
            ends += edge[:2]
            values.append(_flat(rest) if isinstance(rest, dict) else {"weight": rest})
            continue
        flat, options = _flat(edge), records.options
        pair = [options.source_column or "source", options.target_column or "target"]
        if not all(key in flat for key in pair):
            if not (found := names.ends(list(flat))):
                raise records.error(0, f"edge {number}, {shown(edge)}, has no source and target")
            pair = [list(flat)[position] for position in found]
        ends += [flat.pop(key, None) for key in pair]
        values.append({key: value for key, value in flat.items() if key != "id"})
    # d3 before version 4 and networkx 1 give an edge's ends as positions in the list of nodes.
    if not any(map(is_integer_id, keys)) and all(type(end) is int and 0 <= end < len(keys) for end in ends):
        ends = [keys[end] for end in ends]
    texts = [_text(end, records) for end in ends]
    if not keys:
        records.nodes = {text: {} for text in texts}
    records.edges = [(u, v, each, 0) for u, v, each in zip(texts[::2], texts[1::2], values, strict=True)]
