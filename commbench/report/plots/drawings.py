"""Drawings of small graphs, coloured by their true communities and by those that were found."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from commbench.errors import CommbenchError
from commbench.graphs.arrays import Array
from commbench.graphs.communities import LocalCommunities, NodeSets
from commbench.graphs.graph import Graph
from commbench.loading import store
from commbench.report.plots.sheet import COLOURS, FAINT, INK, Margins, Plot, Sheet
from commbench.results.result_file import read_result
from commbench.verdicts.boards import Board, grouped

_MOST_NODES = 250
_MOST_GRAPHS = 6
_COLUMNS = 4
_NODE_COLOURS = [*COLOURS, *(to_hex(colormaps["tab20"](pale)) for pale in range(1, 20, 2))]


class _View(NamedTuple):
    title: str
    communities: list[Array]
    source: int | None = None


def small_graphs(boards: list[Board], run_folder: Path) -> Plot | None:
    small = [board for board in boards if board.dataset.edges and board.dataset.nodes <= _MOST_NODES]
    rows, lost = [], False
    for board in small[:_MOST_GRAPHS]:
        try:
            graph = store.open_graph(board.dataset.store_key, mapped=False)
            if isinstance(graph, Graph):
                rows.append((board, graph, list(_views(board, graph, run_folder))[:_COLUMNS]))
        except (CommbenchError, OSError):  # the run was copied from elsewhere, or the store was emptied
            lost = True
    if not rows:
        return None
    columns = max(3, *(len(views) for *_, views in rows))
    sheet = Sheet(len(rows) * columns, columns=columns, height=2.4, margins=Margins(0.1, 0.1, 0.1))
    for row, (board, graph, views) in enumerate(rows):
        places = _layout(graph)
        for column, view in enumerate(views):
            axes = sheet.panel(f"{board.dataset.name}\n{view.title}", position=row * columns + column)
            _draw(axes, graph, places, view, views[0].communities)
    caption = (
        "The truth, where it is known, and the algorithms that score highest, each with its first seed. "
        "Ringed nodes are in several communities and pale ones in none. "
        "A local algorithm shows the communities of one source, the star."
    )
    caption += f" The first {_MOST_GRAPHS} of {len(small)} are shown." if len(small) > _MOST_GRAPHS else ""
    caption += " Some graphs or results are no longer stored." if lost else ""
    return sheet.finish("drawings", "Small graphs", caption)


def _views(board: Board, graph: Graph, run_folder: Path) -> Iterator[_View]:
    if graph.truth is not None:
        yield _View("ground truth", _members(graph.truth))
    for variant, entries in list(grouped(board.entries, lambda entry: entry.variant).items())[:_COLUMNS]:
        result = read_result(run_folder / str(entries[0].first.result_file))
        if isinstance(result, LocalCommunities) and len(result):
            source = int(result.sources[np.argmax(graph.degrees[result.sources])])
            own = [result.members_of(int(row)) for row in np.flatnonzero(result.sources == source)]
            yield _View(variant, own, source)
        else:
            yield _View(variant, _members(result))


def _members(sets: NodeSets) -> list[Array]:
    return [sets.members_of(position) for position in range(len(sets))]


def _layout(graph: Graph) -> Array:
    import networkx

    places = networkx.spring_layout(graph.to_networkx(by_index=True), weight=None, iterations=200, seed=1)
    return np.array([places[node] for node in range(graph.nodes)])


def _colour_numbers(communities: list[Array], reference: list[Array]) -> list[int]:
    """A community takes the colour of the reference's that it overlaps most, unless a closer one has it."""
    overlaps = [
        (len(set(own.tolist()).intersection(other.tolist())), -position, -number)
        for position, own in enumerate(communities[: len(_NODE_COLOURS)])
        for number, other in enumerate(reference[: len(_NODE_COLOURS)])
    ]
    numbers: dict[int, int] = {}
    for shared, position, number in sorted(overlaps, reverse=True):
        if shared and -position not in numbers and -number not in numbers.values():
            numbers[-position] = -number
    fresh = iter(range(len(reference), len(reference) + len(communities)))
    return [numbers[n] if n in numbers else next(fresh) for n in range(len(communities))]


def _draw(axes: Axes, graph: Graph, places: Array, view: _View, reference: list[Array]) -> None:
    u, v, _ = graph.edge_arrays()
    # One broken line is far smaller in an SVG file than a line per edge.
    edges = np.stack((places[u], places[v], np.full((len(u), 2), np.nan)), axis=1).reshape(-1, 2)
    axes.plot(*edges.T, color="#c3c9d3", linewidth=0.6 if graph.edges < 500 else 0.3, zorder=1)
    colours, memberships = np.full(graph.nodes, FAINT), np.zeros(graph.nodes, int)
    numbers = _colour_numbers(view.communities, reference)
    for members, number in reversed(list(zip(view.communities, numbers, strict=True))):
        colours[members] = _NODE_COLOURS[number % len(_NODE_COLOURS)]
        memberships[members] += 1
    rings = np.where(memberships > 1, INK, "#ffffff")
    size = float(np.clip(3600 / graph.nodes, 16, 75))
    x, y = places.T
    axes.scatter(x, y, s=size, c=colours.tolist(), edgecolors=rings.tolist(), linewidths=0.8, zorder=2)
    if view.source is not None:
        axes.plot(*places[view.source], "*", color=INK, markersize=14, markeredgecolor="white", zorder=3)
    axes.set(xticks=[], yticks=[])
    axes.set_axis_off()
