"""Communities from plain text: one a line, a label per node, labels alone, or a table of nodes."""

import re
from itertools import zip_longest

import numpy as np

from commbench.errors import InputError
from commbench.formats.communities.labels import Cell, has_fractions, labels_of
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.node_rows import NodeRows
from commbench.formats.communities.node_tables import LabelTable
from commbench.formats.communities.positions import by_position
from commbench.formats.content import Content
from commbench.formats.tables.rows import BLANKS, NUMBER
from commbench.graphs.communities import LocalCommunities
from commbench.support.text import mistake, shown


def read_communities(content: Content, matcher: Matcher) -> Found:
    table, given = NodeRows(content, matcher), matcher.layout
    if printed := _printed(table):
        return by_position(printed, table.name, matcher)
    header = table.take_header()
    if not table.rows and (matcher.is_truth or header):
        raise InputError(f"{content.name}: there are no communities in it")
    if given == "communities" or not table.rows:
        return _members(table, "communities")
    if header or matcher.column or given == "one-hot":
        return _from_table(table, header)
    if labels := _labels_alone(table):
        return by_position(labels, table.name, matcher)
    if not given and (table.is_table() or _repeats_its_rows(table)):
        return _from_table(table, None)
    layout = given or _layout(table, matcher.layout_flag, matcher.is_truth)
    return _labels(table, sure=bool(given)) if layout == "labels" else _members(table, layout)


def read_local_communities(content: Content, matcher: Matcher) -> LocalCommunities:
    table = NodeRows(content, matcher)
    rows = [[field for field in fields if field] for _, fields in table.rows]
    sources = matcher.indices([row[0] for row in rows], table.name, table.rows)
    members = [list(dict.fromkeys(row[1:])) for row in rows]
    sizes = np.array(list(map(len, members)), np.int64)
    flat = matcher.indices([node for row in members for node in row], table.name, table.rows)
    return LocalCommunities.from_rows(matcher.graph.nodes, sources, sizes, flat)


def _from_table(table: NodeRows, header: list[str] | None) -> Found:
    body: list[list[Cell]] = [list(fields) for _, fields in table.rows]
    width = len(header) if header else max(map(len, body))
    if width * len(body) > 100 * sum(map(len, body)) + 10_000:
        raise InputError(f"{table.name}: its rows differ too much in length to be the rows of a table")
    if any(len(fields) > width for fields in body):  # a row may go on, with more labels or more members
        if width == 2 and table.has(table.rows[0][1][0]) and not table.matcher.layout:
            _refuse_split_labels(table)
        body = [[*fields[: width - 1], tuple(filter(None, fields[width - 1 :]))] for _, fields in table.rows]
    columns = list(zip_longest(*body, fillvalue=""))
    columns += [("",) * len(body)] * (width - len(columns))
    return LabelTable(table.name, header, columns, table.matcher, table.rows).found()


def _printed(table: NodeRows) -> list[str]:
    """A vector of labels as R or NumPy prints it."""
    rows = [fields for _, fields in table.rows]
    if not rows or not rows[0][0].startswith("[") or table.has(rows[0][0]):
        return []
    lines = [" ".join(fields).split() for fields in rows]
    if all(fields and re.fullmatch(r"\[\d+\]", fields[0]) for fields in lines):
        return [field for fields in lines for field in fields[1:]]
    text = " ".join(map(" ".join, lines))
    return text[1:-1].split() if re.fullmatch(r"\[[-\d. ]+\]", text) else []


def _labels_alone(table: NodeRows) -> list[str] | None:
    """Labels without ids: one a line as METIS writes them, or all in a row."""
    rows = [fields for _, fields in table.rows]
    labels = [field for fields in rows for field in fields]
    is_flat = len(rows) == 1 or len(labels) == len(rows)
    return labels if is_flat and len(set(labels)) < len(labels) else None


def _repeats_its_rows(table: NodeRows) -> bool:
    """As do several labels for each node without its id."""
    rows = [tuple(fields) for _, fields in table.rows]
    if len(rows) < table.matcher.graph.nodes or len(set(map(len, rows))) > 1:
        return False
    return 2 * len({row[0] for row in rows}) <= len(rows) and 4 * len(set(rows)) <= 3 * len(rows)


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
    if one_row_each and len(rows) == table.matcher.graph.nodes:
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
    whole = len(members) == table.matcher.graph.nodes
    return len(members) > len(firsts) and all(map(table.has, members)) and (whole or set(firsts) <= members)


def _members(table: NodeRows, layout: str) -> Found:
    found, named = Found([], [], layout, table.rows), layout == "named communities"
    for line, fields in table.rows:
        members = list(filter(None, fields[named:]))
        if 4 * len(set(members)) <= 3 * len(members) > 0 and not table.matcher.layout:
            cause = "this line repeats its values, as labels do and a community's members do not"
            raise mistake(
                table.name, line, f"{cause}; keep one row of labels, or put each node's id before its label"
            )
        found.nodes += members
        found.labels += [fields[0] if named else str(line)] * len(members)
    return found


def _labels(table: NodeRows, sure: bool) -> Found:
    cells = [(fields[0], cell) for _, fields in table.rows for cell in fields[1:] if cell]
    labels = labels_of(
        [cell for _, cell in cells], {fields[1] for _, fields in table.rows if len(fields) == 2}
    )
    if not sure:
        _refuse_split_labels(table)
        flag, first = table.matcher.layout_flag, table.rows[0][0]
        if has_fractions(labels) and (len(cells) > len(table.rows) or 2 * len(labels) > len(cells)):
            cause = f"fractions are hardly labels; choose a column with {table.matcher.column_flag}"
            raise mistake(table.name, first, f"{cause} or, if they all are labels, give {flag} labels")
        if len({label for each in labels.values() for label in each}) > 2 * len(table.rows):
            cause = f"more labels than nodes; write one community a line, or give {flag} labels"
            raise mistake(table.name, first, cause)
    pairs = [(node, label) for node, cell in cells for label in labels[cell]]
    return Found([node for node, _ in pairs], [label for _, label in pairs], "labels", table.rows)


def _refuse_split_labels(table: NodeRows) -> None:
    alone = {fields[1] for _, fields in table.rows if len(fields) == 2}
    for line, fields in table.rows if table.delimiter == BLANKS else ():
        if len(fields) > 2 and not all(cell in alone or NUMBER.fullmatch(cell) for cell in fields[1:]):
            cause = f"is {shown(' '.join(fields[1:]))} one label or several? Quote it if it is one"
            raise mistake(table.name, line, f"{cause}, or give {table.matcher.layout_flag} labels")
