"""Labels that come without ids, so that only their order tells their nodes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from commbench.errors import InputError
from commbench.formats.communities.labels import Cell, has_fractions, labels_of
from commbench.formats.communities.matching import Found, Matcher

if TYPE_CHECKING:  # it needs SciPy, which executors that read edge lists lack
    from commbench.formats.graphs.named_arrays import NamedArrays

_ADD_IDS = "put each node's id before its label"


def by_position(cells: Sequence[Cell], name: str, matcher: Matcher, *, follows_file: bool = False) -> Found:
    """`follows_file` is for a format whose labels are known to be in the order of the graph's file."""
    if has_fractions(set(cells)):
        raise InputError(f"{name}: it holds fractions, which are hardly labels")
    order = matcher.options.label_order or _order(cells, name, matcher, follows_file)
    ids = _ids(order, len(cells), name, matcher)
    labels = labels_of(cells)
    counted = order.startswith("from")
    pairs = [
        (node, label)
        for node, cell in zip(ids, cells, strict=True)
        for label in labels[cell]
        if not counted or matcher.has(node)
    ]
    how = {"ids": "in id order", "file": "in the order of the graph's file"}.get(
        order, order.replace("-", " ")
    )
    found = Found([node for node, _ in pairs], [label for _, label in pairs], f"labels {how}")
    if counted and (absent := sum(not matcher.has(node) for node in ids)):
        found.notes["members_ignored"] = absent
    return found


def from_array(arrays: "NamedArrays", matcher: Matcher) -> Found:
    array, length, pairs = arrays.labels(matcher.column, matcher.column_flag, matcher.graph.nodes)
    name = f"{arrays.content.name}, array {array}"
    if length > 10 * matcher.graph.nodes + 1000:
        raise InputError(f"{name}: {_mismatch(length, matcher)}")
    cells: list[list[str]] = [[] for _ in range(length)]
    for position, label in pairs:
        cells[position].append(label)
    found = by_position(list(map(tuple, cells)), name, matcher)
    found.notes["column"] = array
    return found


def by_number(found: Found, name: str, matcher: Matcher) -> Found:
    """A program that reads a Pajek file names its nodes by their numbers there, not by their labels."""
    order = matcher.options.label_order
    applies = order == "file" or (order is None and matcher.graph.notes.get("format") == "pajek")
    if not (applies and (listed := _file_order(name, matcher))):
        return found
    ids = {str(number): node for number, node in enumerate(listed, 1)}
    if not ids.keys() >= set(found.nodes):
        return found
    if order is None and all(map(matcher.has, found.nodes)):
        cause = "are its nodes the vertices' numbers in the Pajek file, or their labels?"
        raise InputError(f"{name}: {cause} Give --label-order file or --label-order ids")
    return replace(
        found, nodes=[ids[node] for node in found.nodes], layout=f"{found.layout} by vertex number"
    )


def _file_order(name: str, matcher: Matcher) -> list[str] | None:
    listed = matcher.file_order() if matcher.file_order else None
    if listed is None and "node_order" in matcher.graph.notes:
        raise InputError(
            f"{name}: the order of the nodes in {matcher.graph.name} is not at hand; load it again"
        )
    return listed


def _mismatch(count: int, matcher: Matcher) -> str:
    return f"{count} labels without ids cannot be matched to the graph's {matcher.graph.nodes} nodes"


def _order(cells: Sequence[Cell], name: str, matcher: Matcher, follows_file: bool) -> str:
    graph, count = matcher.graph, len(cells)
    has_numbers = graph.ids.dtype != object
    if _file_order(name, matcher):
        if has_numbers and not follows_file:
            cause = f"do its labels follow the nodes as {graph.name} lists them, or their sorted ids?"
            raise InputError(f"{name}: {cause} Give --label-order file or --label-order ids")
        return "file"
    if not has_numbers:
        cause = f"it has labels without ids, and the names in {graph.name} have no order"
        raise InputError(f"{name}: {cause}; {_ADD_IDS}")
    if count <= graph.nodes or not graph.nodes:
        return "ids"
    starts = [start for start in (0, 1) if start <= graph.ids[0] and graph.ids[-1] < start + count]
    if not starts:
        return "ids"
    # Every method leaves an isolated node alone, which shows where the count starts.
    shared = [at for at, times in enumerate(map(Counter(cells).get, cells)) if times != 1]
    fitting = [start for start in starts if all(matcher.has(str(at + start)) for at in shared)]
    if len(fitting) == 1:
        return f"from-{fitting[0]}"
    flags = " or ".join(f"--label-order from-{start}" for start in starts)
    cause = f"If the others are isolated nodes, which an edge list lacks, say how the labels count: {flags}"
    raise InputError(f"{name}: {_mismatch(count, matcher)}. {cause}")


def _ids(order: str, count: int, name: str, matcher: Matcher) -> list[str]:
    if order.startswith("from"):
        return [str(at + int(order[-1])) for at in range(count)]
    listed = _file_order(name, matcher) if order == "file" else None
    if listed and len(listed) != count:
        listed = list(filter(matcher.has, listed))  # the largest component keeps the order
    if order == "file" and not listed and matcher.graph.ids.dtype == object:
        raise InputError(f"{name}: {matcher.graph.name} gives its nodes no order; {_ADD_IDS}")
    ids = listed or list(map(str, matcher.graph.ids.tolist()))
    if len(ids) != count:
        raise InputError(f"{name}: {_mismatch(count, matcher)}; {_ADD_IDS}")
    return ids
