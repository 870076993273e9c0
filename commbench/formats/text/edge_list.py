"""Edge lists in text: SNAP, CSV, TSV, KONECT, networkx's and the LFR generator's."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.tables.layout import Layout, find_layout
from commbench.formats.tables.roles import EdgeTable
from commbench.formats.tables.rows import MARKERS, NUMBER, Dialect, split_line, without_terminators
from commbench.formats.tables.table import TextTable
from commbench.support.text import line_at, mistake, shown

_KONECT = re.compile(
    rb"(?:\s*+%[^\n]*+)*?\s*+%[ \t]*(sym|asym|bip)(?:[ \t]+(\w+))?[ \t,;]*\n"
    rb"(?:% *(\d{1,18}) +\d+ +\d+\s*?\n)?",
    re.I,
)
_SNAP_COUNTS = re.compile(rb"^# Nodes: (\d{1,18}) Edges: (\d{1,18})\s", re.M)
_DICTIONARY = re.compile(rb"^((?:[^\s,;]++[ \t,;]){2})(\{(?:'[^\n]*)?\})$", re.M)
_WEIGHT_ENTRY = re.compile(rb"'weight': (?:np\.\w+\()?'?([^,})']+)")


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data, name = without_terminators(content.data), content.name
    if _DICTIONARY.search(data, 0, 4096):  # networkx writes `u v {'weight': 2}`
        data = _DICTIONARY.sub(lambda match: match[1] + (_WEIGHT_ENTRY.findall(match[2]) or [b"1"])[0], data)
        options = options.model_copy(update={"weight": options.weight or "3"})
    layout = find_layout(data, name, options)
    raw = _read(data, name, options, layout)
    if options.comments is None and (dialect := _with_marked_ids(raw, data, layout)):
        raw = _read(data, name, options, layout := find_layout(data, name, options, dialect))
    if layout.title:
        raw.notes["title_skipped"] = layout.title[:100]
    if options.header is None and not layout.header:
        _refuse_line_of_counts(raw, name, line_at(data, layout.start))
    _note_missing_edges(raw, data)
    return raw


def _with_marked_ids(raw: RawGraph, data: bytes, layout: Layout) -> Dialect | None:
    """A dialect that keeps lines such as `#tag ann`, if some that were taken for comments are edges."""
    if raw.ids.dtype != object:
        return None
    ids = set(raw.ids.tolist())
    some_are_marked = any(node.startswith(MARKERS) for node in ids)

    def is_edge(fields: list[str]) -> bool:
        if len(fields) != layout.width or not re.match(r"(#|%|//)[^\s#%]", fields[0]):
            return False
        if fields[0] in ids or (some_are_marked and fields[1].startswith(MARKERS)):
            return True
        return fields[1] in ids and fields[0].lstrip("#%/") not in ids  # else an edge that is commented out

    comments = (match[0].decode() for match in re.finditer(rb"^[#%/][^\n]*", data, re.M))
    if any(is_edge(split_line(line, layout.dialect.delimiter) or []) for line in comments):
        return Dialect(is_data=is_edge)
    return None


def _read(data: bytes, name: str, options: ReadOptions, layout: Layout) -> RawGraph:
    konect = _KONECT.match(data, 0, 1 << 16)
    ragged = options.weight == "none" or bool(konect)
    if layout.width < 2:
        cause = "an edge needs two nodes, and this line has one column; see --delimiter and --format"
        raise mistake(name, line_at(data, layout.start), cause)
    columns, header = TextTable(data, name, layout, ragged).columns(), layout.header
    if not len(columns[0].texts):
        raise InputError(f"{name}: there are no edges in it")
    if (konect or options.format == "konect") and not header:
        header = ["source", "target", "weight", "time", *[""] * len(columns)][: len(columns)]
    two_sided = konect and konect[1].lower() == b"bip"
    for side, prefix in enumerate("LR" if two_sided else ""):
        columns[side] = replace(
            columns[side], texts=pc.binary_join_element_wise(prefix, columns[side].texts, "")
        )
    raw = EdgeTable(name, columns, header, options, layout.dialect.delimiter).raw()
    if two_sided:
        raw.notes["bipartite"] = "each side counts from 1, so their ids got the prefixes L and R"
    if not header and raw.ids.dtype == object and not NUMBER.fullmatch(first := raw.ids[raw.u[0]]):
        pair = [raw.u[0], raw.v[0]]
        if options.header is None and not (np.isin(raw.u[1:], pair) | np.isin(raw.v[1:], pair)).any():
            raw.notes["first_row"] = f"read as an edge of {shown(first)}; --header reads it as column names"
    return raw


def _refuse_line_of_counts(raw: RawGraph, name: str, line: int) -> None:
    """Many hand-made files start with `NODES EDGES`, which looks like an edge."""
    if raw.ids.dtype == object or len(raw.u) < 4:
        return
    nodes, edges = int(raw.ids[raw.u[0]]), int(raw.ids[raw.v[0]])
    if edges == len(raw.u) - 1:
        largest = int(raw.ids[max(raw.u[1:].max(), raw.v[1:].max())])
        if edges > largest and nodes >= largest:
            cause = f"is `{nodes} {edges}` an edge, or the numbers of nodes and edges?"
            raise mistake(name, line, f"{cause} Give --no-header or --skip-lines {line}")


def _note_missing_edges(raw: RawGraph, data: bytes) -> None:
    """People cut files on purpose and keep the comments, so a shortfall is noted and not refused."""
    snap, konect = _SNAP_COUNTS.search(data, 0, 4096), _KONECT.match(data, 0, 1 << 16)
    declared = int(snap[2] if snap else (konect and konect[3]) or 0)
    if declared > len(raw.u):
        raw.notes["truncated"] = f"its comment declares {declared} edges, and it lists {len(raw.u)}"
