"""METIS: a line of counts, then the neighbours of each node on a line of its own."""

import re
from itertools import islice

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.numbered import NumberedEdges, count, declared_nodes, refuse_attributes
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, numbered_lines

_HEADER = re.compile(
    rb"(?:\s*+%[^\n]*+\n)*+\s*+(\d{1,99})[ \t]+(\d{1,99})(?:[ \t]+[01]{1,3}(?:[ \t]+\d+)?)?[ \t]*\n"
)


def recognises(content: Content, options: ReadOptions) -> bool:
    """METIS looks like an edge list, so a file that is not named as one has to be valid throughout."""
    data = content.data
    if not (header := _HEADER.match(data)):
        return False
    nodes, edges = int(header[1]), int(header[2])
    if content.suffix in ("graph", "metis"):
        widths = {len(line.split()) for _, line in islice(numbered_lines(data, header.end()), 200)}
        if widths not in ({2}, {3}) or 2 * edges == nodes * min(widths):
            return True
    lines = data.count(b"\n", header.end()) - data.count(b"\n%", header.end() - 1)
    if not (edges and nodes - 1 <= lines <= nodes + 10):
        return False
    try:
        read_graph(content, ReadOptions(weight="none"))
    except InputError:
        return False
    return True


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data, name = content.data, content.name
    refuse_attributes(options, name, "METIS")
    lines = (
        (number, line.split()) for number, line in numbered_lines(data) if not line.lstrip().startswith("%")
    )
    first, header = next((row for row in lines if row[1]), (1, []))
    flags = header[2].zfill(3) if len(header) > 2 else "000"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags):
        raise mistake(name, first, "METIS starts with `NODES EDGES [FORMAT]`; see --format")
    edges = NumberedEdges(name, declared_nodes(header[0], data, name, first), options)
    declared = count(header[1], name, first)
    node_values = int(flags[0]) + int(flags[1]) * (count(header[3], name, first) if len(header) > 3 else 1)
    step, last = 1 + int(flags[2]), first
    for node, (last, fields) in enumerate(lines):
        if fields and node >= edges.nodes:
            raise mistake(
                name, last, f"more lines than the {edges.nodes} nodes of its METIS header; see --format"
            )
        neighbours = fields[node_values:]
        if len(neighbours) % step:
            raise mistake(name, last, "a neighbour has no weight")
        for position in range(0, len(neighbours), step):
            weight = neighbours[position + 1] if step == 2 else None
            edges.add(node, edges.index(neighbours[position], last), weight, last)
    return _checked(edges.raw(mirrored=True), declared, name, last)


def _checked(raw: RawGraph, declared: int, name: str, last: int) -> RawGraph:
    loops = int((raw.u == raw.v).sum())
    if len(raw.u) not in (2 * declared, 2 * declared - loops):
        cause = (
            f"its METIS header declares {declared} edges, and it lists {len(raw.u) / 2:g}: is it truncated?"
        )
        raise mistake(name, last, cause)
    u, v = raw.u.astype(np.int64), raw.v.astype(np.int64)
    if len(lone := np.setdiff1d(u << 32 | v, v << 32 | u)):
        node, neighbour = (int(lone[0]) >> 32) + 1, (int(lone[0]) & 0xFFFFFFFF) + 1
        raise InputError(f"{name}: node {node} lists {neighbour}, which does not list it; METIS needs both")
    return raw
