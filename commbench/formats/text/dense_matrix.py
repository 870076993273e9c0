"""A matrix written out in full, with or without names for its rows and columns.

`matrix` is nodes by nodes, `incidence` one kind of node by another, and `edge-incidence` nodes by edges.
"""

import numpy as np

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph, with_names
from commbench.formats.content import Content
from commbench.formats.graphs.grid import Grid, is_counted, plain_name
from commbench.formats.graphs.numbered import refuse_attributes
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array


def recognises(content: Content, options: ReadOptions) -> bool:
    if options.source_column or options.target_column or options.time or options.weight not in (None, "none"):
        return False
    try:
        grid = Grid.of(content, options)
    except InputError:
        return False
    return grid.width > 2 and grid.kind() is not None


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    refuse_attributes(options, content.name, "a matrix")
    grid = Grid.of(content, options)
    kind = options.format if options.format in ("matrix", "incidence", "edge-incidence") else grid.kind()
    row_names, u, v, values = grid.entries(is_square=kind == "matrix")
    height, width = len(row_names), grid.width
    if grid.header and len(grid.header) != width:
        raise InputError(
            f"{content.name}: its first row names {len(grid.header)} of the matrix's {width} columns"
        )
    if kind == "incidence":
        _refuse_totals(u, v, values, grid)
    if kind != options.format:
        _refuse_doubt(grid, kind, v)
    raw = RawGraph(ids=np.empty(0), u=u, v=v, weights=values, notes={"format": kind, "weight": "the entries"})
    if options.weight == "none" or kind == "edge-incidence":
        raw.weights, raw.notes["weight"] = None, "none"
    if kind == "incidence":
        column_names = grid.header or list(map(str, range(width)))
        if set(row_names) & set(column_names):
            row_names, column_names = (
                [f"L{name}" for name in row_names],
                [f"R{name}" for name in column_names],
            )
            raw.notes["bipartite"] = "rows and columns share names, so they got the prefixes L and R"
        raw.v, row_names = v + height, row_names + column_names
    elif kind == "edge-incidence":
        if (wrong := np.flatnonzero(np.bincount(v, minlength=width) != 2)).size:
            raise InputError(f"{content.name}: column {wrong[0] + 1} is no edge, which has two entries")
        raw.u, raw.v = u[np.argsort(v, kind="stable")].reshape(-1, 2).T
    elif height != width:
        cause = f"an adjacency matrix is square, not {height} by {width}: is it truncated?"
        cause += " If its first row names the nodes, give --header." * (
            height == width + 1 and not grid.header
        )
        raise InputError(
            f"{content.name}: {cause} If rows and columns are different nodes, give --format incidence"
        )
    elif grid.header and grid.has_row_names:
        raw.v, raw.mirrored = _column_order(row_names, grid.header, content.name)[v], True
    else:
        row_names, raw.mirrored = grid.header or row_names, True
    if len(set(row_names)) < len(row_names):
        raise InputError(f"{content.name}: two rows or two columns have the same name")
    return with_names(raw, row_names, content.name)


def _refuse_doubt(grid: Grid, kind: str | None, columns: Array) -> None:
    if kind == "incidence" and (np.bincount(columns, minlength=grid.width) == 2).all():
        cause = (
            "each column of this matrix has two entries. If columns are edges, give --format edge-incidence"
        )
        raise InputError(f"{grid.content.name}: {cause}; if they are nodes, --format incidence")
    if kind == "unknown":
        cause = "a matrix, or edges? Give --format incidence if its rows and columns are different nodes"
        raise InputError(f"{grid.content.name}: {cause}, --format matrix if the same, or --format edges")


def _refuse_totals(u: Array, v: Array, values: Array, grid: Grid) -> None:
    for what, own, other in (("row", u, v), ("column", v, u)):
        is_last = own == own.max(initial=0)
        last, rest = (
            np.bincount(other[part], values[part], other.max(initial=0) + 1) for part in (is_last, ~is_last)
        )
        if own.max(initial=0) > 1 and np.count_nonzero(last) > 2 and np.allclose(last, rest, atol=0):
            raise InputError(
                f"{grid.content.name}: its last {what} is the sum of the others; save it without totals"
            )


def _column_order(row_names: list[str], header: list[str], name: str) -> Array:
    if set(header) == set(row_names):
        position = {text: row for row, text in enumerate(row_names)}
        return np.array([position[text] for text in header])
    if list(map(plain_name, header)) == list(map(plain_name, row_names)) or is_counted(header):
        return np.arange(len(header))
    raise InputError(f"{name}: the rows and columns of this matrix have other names; see --format incidence")
