"""Communities from a text file: one a line, or a label per node."""

import re
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.formats.archives import Content
from commbench.formats.assembly import labelled
from commbench.formats.communities.node_rows import NodeRows
from commbench.formats.options import ReadOptions
from commbench.formats.tables.rows import BLANKS, NUMBER
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities, LocalCommunities
from commbench.graphs.graph import NodeTable
from commbench.support.text import as_seen, mistake, shown

_INSIDE_A_CELL = re.compile(r"[\s,;|]+")


def parse_communities(
    content: Content, graph: NodeTable, options: ReadOptions, *, is_truth: bool
) -> tuple[Communities, dict[str, Any]]:
    """The communities of a truth file or of a result, and notes on how they were read."""
    flag = "--truth-format" if is_truth else "--communities-format"
    given = options.truth_format if is_truth else options.communities_format
    table = NodeRows(content, graph, options)
    table.drop_top(options.truth_attribute if is_truth else None, labels=given != "communities")
    if not table.rows and is_truth:
        raise InputError(f"{content.name}: there are no communities in it")
    if given != "communities" and _is_label_list(table):
        members, labels, layout = (
            np.arange(graph.nodes),
            [row[0] for _, row in table.rows],
            "labels in id order",
        )
    else:
        layout = given or ("labels" if table.has_header else _layout(table, flag, is_truth))
        found = _labels(table, sure=bool(given)) if layout == "labels" else _members(table, layout)
        members = table.indices([node for node, _ in found], f" (read as {layout}; see {flag})")
        labels = [label for _, label in found]
    known = members >= 0
    notes: dict[str, Any] = {"truth_format": layout}
    if not known.all():
        notes["truth_members_ignored"] = int((~known).sum())
        members, labels = members[known], np.array(labels, object)[known].tolist()
    if is_truth and not len(members):
        raise InputError(f"{content.name}: it puts no node of the graph in a community")
    return labelled(graph.nodes, members, labels), notes


def parse_local_communities(content: Content, graph: NodeTable) -> LocalCommunities:
    table = NodeRows(content, graph, ReadOptions())
    rows = [[field for field in fields if field] for _, fields in table.rows]
    sources = table.indices([row[0] for row in rows])
    members = [list(dict.fromkeys(row[1:])) for row in rows]
    sizes = np.array(list(map(len, members)), np.int64)
    flat: Array = table.indices([node for row in members for node in row])
    return LocalCommunities.from_rows(graph.nodes, sources, sizes, flat)


def _is_label_list(table: NodeRows) -> bool:
    """One label a line and no ids, as METIS and Pajek write a partition."""
    if any(len(fields) > 1 for _, fields in table.rows):
        return False
    if len({fields[0] for _, fields in table.rows}) == len(table.rows):
        return False
    if len(table.rows) != table.graph.nodes or table.graph.ids.dtype == object:
        raise InputError(
            f"{table.name}: {len(table.rows)} labels without ids cannot be matched to the graph's "
            f"{table.graph.nodes} nodes; put each node's id before its label"
        )
    return True


def _layout(table: NodeRows, flag: str, is_truth: bool) -> str:
    """Labels are few and repeat; the members of communities are many and seldom do."""
    rows = [fields for _, fields in table.rows]
    firsts, others = {row[0] for row in rows}, {field for row in rows for field in row[1:] if field}
    known_firsts, known_others = (sum(map(table.has, fields)) for fields in (firsts, others))
    pairs = all(len(row) <= 2 for row in rows)
    if not others and is_truth and len(rows) > 1 and known_firsts == len(rows):
        raise InputError(
            f"{table.name}: nodes without labels; if each is a community, give {flag} communities"
        )
    if not others:
        return "communities"
    if not known_firsts and known_others and not any(map(NUMBER.fullmatch, firsts)):
        return "named communities"
    if known_firsts and not known_others and (pairs or len(others) <= len(rows)):
        return "labels"
    if known_firsts + known_others == len(firsts) + len(others):
        if len(firsts | others) == sum(map(len, rows)):
            return "communities"
        # As commbench writes them: members in ascending order.
        if not (is_truth and pairs) and all(table.ascends(row) for row in rows):
            return "communities"
    if not pairs and _rows_are_numbered(table, others):
        return "named communities"
    one_row_each = len(firsts) == len(rows)
    if (one_row_each or pairs) and 2 * len(others) <= len({row[0] for row in rows if len(row) > 1}):
        return "labels"
    if one_row_each and len(rows) == table.graph.nodes:
        return "labels"
    if not pairs and (len(others) > len(rows) or not one_row_each):
        return "communities"
    if not known_firsts or len(firsts | others) == sum(map(len, rows)):
        return "communities"  # which then reports the unknown ids
    cause = f"is each line a node with its label, or a community? Give {flag} labels or {flag} communities"
    raise mistake(table.name, table.rows[0][0], f"{cause}, or a header such as `community,node`")


def _rows_are_numbered(table: NodeRows, members: set[str]) -> bool:
    """Whether the first field only counts the lines: 0, 1, 2, each of which is also a member somewhere."""
    firsts = [fields[0] for _, fields in table.rows]
    if firsts not in (list(map(str, range(start, start + len(firsts)))) for start in (0, 1)):
        return False
    whole = len(members) == table.graph.nodes
    return len(members) > len(firsts) and all(map(table.has, members)) and (whole or set(firsts) <= members)


def _members(table: NodeRows, layout: str) -> list[tuple[str, str]]:
    if layout == "named communities":
        return [(node, fields[0]) for _, fields in table.rows for node in fields[1:] if node]
    return [(node, str(line)) for line, fields in table.rows for node in fields if node]


def _labels(table: NodeRows, sure: bool) -> list[tuple[str, str]]:
    cells = [(fields[0], cell) for _, fields in table.rows for cell in fields[1:] if cell]
    alone = {fields[1] for _, fields in table.rows if len(fields) == 2}
    if table.delimiter == BLANKS and not sure:
        for line, fields in table.rows:
            if len(fields) > 2 and not all(cell in alone or NUMBER.fullmatch(cell) for cell in fields[1:]):
                cause = f"is {shown(' '.join(fields[1:]))} one label or several? Quote it if it is one"
                raise mistake(table.name, line, f"{cause}, or give --truth-format labels")
    parts = {cell: _parts(cell, alone) for cell in {cell for _, cell in cells}}
    if not sure and len({label for labels in parts.values() for label in labels}) > 2 * len(table.rows):
        cause = "more labels than nodes; write one community a line, or give --truth-format labels"
        raise mistake(table.name, table.rows[0][0], cause)
    missing = {cell for cell in parts if cell.lower() in ("na", "nan", "null", "none", "n/a")}
    if all(NUMBER.fullmatch(label) for cell in parts.keys() - missing for label in parts[cell]):
        parts |= {cell: [] for cell in missing}  # among words, NA may well be a label
    return [(node, label) for node, cell in cells for label in parts[cell]]


def _parts(cell: str, alone: set[str]) -> list[str]:
    """A cell is several labels if its parts are whole numbers, or are labels of other nodes."""
    parts = _INSIDE_A_CELL.split(cell.strip("[]{}() "))
    if all(re.fullmatch(r"-?\d+", part) for part in parts):
        return parts
    parts = [part.strip() for part in re.split("[,;|]", cell)]
    return list(map(as_seen, parts if all(part in alone for part in parts) else [cell]))
