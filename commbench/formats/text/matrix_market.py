"""Matrix Market's coordinate format, as an adjacency matrix."""

import re

import numpy as np

from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.numbered import count, declared_nodes, refuse_attributes
from commbench.formats.options import ReadOptions
from commbench.formats.registry import COMMENTS
from commbench.formats.tables.layout import MAX_ROW_LENGTH, Layout
from commbench.formats.tables.rows import Dialect, rows
from commbench.formats.tables.table import TextTable
from commbench.formats.tables.values import Column, check_weights, numbers
from commbench.graphs.arrays import Array
from commbench.support.text import line_at, mistake, shown, start_of_line


def recognises(content: Content, options: ReadOptions) -> bool:
    """A file that has lost its banner."""
    return content.suffix == "mtx" and bool(
        re.match(COMMENTS + rb"(\d+)[ \t]+\1[ \t]+\d+[ \t]*\n", content.data)
    )


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data, name = content.data, content.name
    refuse_attributes(options, name, "Matrix Market")
    banner = data[:200].lower().lstrip().partition(b"\n")[0].split()
    for kind in (b"array", b"complex", b"skew-symmetric"):
        if kind in banner:
            raise mistake(
                name, 1, f"{kind.decode()} matrices are not read; save it as a real coordinate matrix"
            )
    dialect = Dialect(max_line=MAX_ROW_LENGTH)
    lines = rows(data, name, dialect)
    line, size = next(lines, (1, []))
    if len(size) != 3:
        raise mistake(name, line, "expected Matrix Market's `ROWS COLUMNS ENTRIES`; see --format")
    nodes, entries = declared_nodes(size[0], data, name, line), count(size[2], name, line)
    if nodes != count(size[1], name, line):
        raise mistake(name, line, f"an adjacency matrix is square, not {size[0]} by {size[1]}; see --format")
    valued = b"real" in banner or b"integer" in banner or len(next(lines, (0, []))[1]) > 2
    columns = TextTable(data, name, Layout(dialect, start_of_line(data, line + 1), 2 + valued)).columns()
    if (found := len(columns[0].texts)) != entries:
        cause = f"{entries} entries are declared, and {found} follow" + ": it is truncated" * (
            found < entries
        )
        raise mistake(name, line_at(data, len(data) - 1), cause)
    u, v = (_indices(column, nodes) for column in columns[:2])
    raw = RawGraph(ids=np.arange(1, nodes + 1), u=u, v=v, mirrored=True, notes={"weight": "none"})
    if valued and options.weight != "none":
        raw.weights = check_weights(columns[2], numbers(columns[2], options.decimal))
        raw.notes["weight"] = "the entries"
    return raw


def _indices(column: Column, nodes: int) -> Array:
    values = numbers(column, "point")
    wrong = ~((values >= 1) & (values <= nodes) & (values == np.floor(values)))
    column.refuse(wrong, lambda text: f"node {shown(text)} is outside the declared 1 to {nodes}")
    return values.astype(np.int32) - 1
