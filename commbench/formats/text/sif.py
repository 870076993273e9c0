"""Cytoscape's SIF: a node, a kind of interaction, and the nodes that it interacts with."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.neighbours import from_neighbours
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.formats.tables.rows import BLANKS, Dialect, Row, comment_markers, rows
from commbench.support.text import mistake, shown, start_of_line

_USUAL_KINDS = {
    "pp",
    "pd",
    "pr",
    "rc",
    "cr",
    "gl",
    "pm",
    "mp",
    "interacts",
    "interacts with",
    "interacts-with",
}


def recognises(content: Content, options: ReadOptions) -> bool:
    """By its name, or by Cytoscape's own kinds of interaction throughout the second column."""
    if options.source_column or options.target_column:
        return False
    if content.suffix == "sif":
        return True
    with suppress(InputError):
        sample = [fields for _, fields in islice(_rows(content, options), 200) if len(fields) > 1]
        kinds = {fields[1].lower() for fields in sample}
        return bool(kinds) and kinds <= _USUAL_KINDS and min(map(len, sample)) > 2
    return False


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    return from_neighbours(_interactions(content, options), content.name, options, "SIF")


def _rows(content: Content, options: ReadOptions) -> Iterator[Row]:
    """One tab anywhere makes tabs the separator, so that names may hold blanks."""
    data = content.data
    head = data[: 1 << 16]
    uses_tabs = re.search(rb"\S[ \t]*\t[ \t]*\S", head)
    saved_as_csv = [mark for mark in ";," if mark.encode() in head and not re.search(rb"\w \w+ \w", head)]
    delimiter = options.delimiter or ("\t" if uses_tabs else [*saved_as_csv, BLANKS][0])
    dialect = Dialect(delimiter, comment_markers(options), trailing_comments=False)
    found = rows(data, content.name, dialect, start_of_line(data, options.skip_lines + 1))
    return ((line, list(filter(None, fields))) for line, fields in found)


def _interactions(content: Content, options: ReadOptions) -> Iterator[tuple[str, list[str]]]:
    last = None
    for position, (line, fields) in enumerate(_rows(content, options)):
        named = len(fields) > 2 and (
            "interaction" in fields[1].lower() or names.ends(fields, sure=True) == (0, 2)
        )
        if position == 0 and (options.header or (named and options.header is None)):
            last = 3  # under a header, further columns describe the edge
            continue
        if len(fields) == 2:
            cause = f"{shown(fields[0])} has the interaction {shown(fields[1])} with no node"
            raise mistake(content.name, line, f"{cause}; if these are two nodes, give --format edges")
        if not last and len(fields) == 4 and re.fullmatch(r"-?\d*\.\d+", fields[3]):
            cause = f"SIF has no weights, and {shown(fields[3])} is hardly a node; read it as a table with"
            raise mistake(content.name, line, f"{cause} --source-column 1 --target-column 3 --weight 4")
        yield fields[0], fields[2:last]
