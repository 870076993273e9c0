"""Infomap's results: .clu has a module for each node, .tree and .ftree its path through the modules."""

import re
from itertools import takewhile

from commbench.errors import InputError
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.positions import by_number
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.registry import COMMENTS
from commbench.formats.tables.rows import Dialect, rows
from commbench.support.text import mistake

_PATH = r"\d+(?::\d+)+"
_COLUMNS = re.compile(
    rb"^# *((?:path|state_id|node_id|node) (?:flow name|(?:module|cluster) flow)[^\n]*)", re.M | re.I
)


def recognises(content: Content, options: ReadOptions) -> bool:
    """A tree that has lost its comments."""
    return bool(re.match(COMMENTS + _PATH.encode() + rb'[ \t]+[\d.eE+-]+[ \t]+"', content.data))


def read_communities(content: Content, matcher: Matcher) -> Found:
    """The top modules, or those of the level that the column's option gives."""
    name, found = content.name, _COLUMNS.search(content.data)
    columns = found[1].decode().lower().replace(":", " ").split() if found else ["path"]
    all_rows = rows(content.data, name, Dialect(trailing_comments=False))
    body = list(takewhile(lambda row: not row[1][0].startswith("*"), all_rows))  # then come an .ftree's links
    is_tree, level = columns[0] == "path", matcher.column or "1"
    if is_tree and not (level.isdecimal() and 0 < len(level) < 9 and int(level)):
        raise InputError(
            f"{name}: in an Infomap tree, {matcher.column_flag} takes a level, from 1 at the top"
        )
    if not is_tree and matcher.column not in (None, "2", "module", "cluster"):
        raise InputError(f"{name}: an Infomap .clu has its modules in column 2; drop {matcher.column_flag}")
    place = columns.index("node_id") if "node_id" in columns else -1 if is_tree else 0
    for line, fields in body:
        if len(fields) <= max(place, 2) or not re.fullmatch(_PATH if is_tree else r"\d+", fields[0]):
            raise mistake(name, line, f"expected Infomap's `{' '.join(columns)}`: is it truncated?")
    numbers = [fields[place] for _, fields in body]
    if not is_tree:
        return by_number(Found(numbers, [fields[1] for _, fields in body], "modules", body), name, matcher)
    labels = [":".join(fields[0].split(":")[:-1][: int(level)]) for _, fields in body]
    layout, names = f"modules of level {level}", [fields[2] for _, fields in body]
    by_name = matcher.graph.notes.get("node_ids") != "id" or not all(map(matcher.has, numbers))
    if names != numbers and by_name and all(map(matcher.has, names)):
        return Found(names, labels, layout, body)
    return by_number(Found(numbers, labels, layout, body), name, matcher)
