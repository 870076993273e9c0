"""Communities as Python holds them, which is also what JSON and Parquet give."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from commbench.errors import InputError
from commbench.formats.communities.labels import Cell, labels_of
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.node_tables import LabelTable
from commbench.formats.communities.positions import by_position
from commbench.formats.graphs.objects import igraph_ids, is_instance
from commbench.formats.tables import names

_SCALARS = (str, int, float, np.number, np.bool_, type(None))
_WRAPPERS = ("communities", "membership", "partition", "labels", "clusters", "modules", "groups")
_UNDERSTOOD = (
    "a path, lists or sets of nodes, a dict, a pandas Series or table, "
    "cdlib's NodeClustering or igraph's VertexClustering"
)


def from_object(source: Any, name: str, matcher: Matcher) -> Found:
    if is_instance(source, "pandas", "Series"):
        return _from_pairs(list(source.items()), name, matcher)
    if is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source, name, matcher)
    if is_instance(source, "igraph", "VertexClustering") or is_instance(source, "igraph", "VertexCover"):
        ids, attribute = igraph_ids(source.graph, matcher.options)
        if not attribute and len(ids) != matcher.graph.nodes:
            cause = f"its igraph graph has {len(ids)} vertices without names"
            raise InputError(f"{name}: {cause}, so it is over other nodes than {matcher.graph.name}")
        return _from_sets([[ids[vertex] for vertex in members] for members in source], name, matcher)
    if is_instance(source, "cdlib", "NodeClustering"):
        return _from_sets(source.communities, name, matcher)
    return from_values(source, name, matcher, in_file=False)


def from_values(value: Any, name: str, matcher: Matcher, *, in_file: bool) -> Found:
    """Plain lists and maps. Only in a file may labels stand without their ids."""
    if isinstance(value, Mapping):
        return _from_mapping(value, name, matcher, in_file)
    if not _is_collection(value) or is_instance(value, "networkx", "Graph"):
        raise _not_understood(f"a {type(value).__name__}", name, in_file)
    items = list(value)
    if items and all(isinstance(item, Mapping) for item in items):
        return _from_records(items, name, matcher, in_file)
    if all(map(_is_collection, items)):
        are_sets = any(isinstance(item, Set) for item in items)
        sets = [list(item) for item in items]
        if not are_sets and _are_pairs(sets, name, matcher):
            return _from_labels([(node, label) for node, label in sets], matcher)
        return _from_sets(sets, name, matcher)
    if not all(isinstance(item, _SCALARS) for item in items):
        raise _not_understood("a list of such items", name, in_file)
    if not in_file:
        raise InputError(
            f"{name}: a flat list does not say whose labels it holds; give dict(zip(nodes, labels))"
        )
    cells = [_text(item) for item in items]
    if len(set(cells)) == len(cells) != matcher.graph.nodes:
        return _from_sets([items], name, matcher)
    return by_position(cells, name, matcher)


def from_columns(
    header: Sequence[Any], columns: Sequence[Iterable[Any]], name: str, matcher: Matcher, ordered: bool = True
) -> Found:
    cells = [[_cell(value, matcher) for value in column] for column in columns]
    titles = ["" if title == "__index_level_0__" else str(title) for title in header]
    return LabelTable(name, titles, cells, matcher, ordered=ordered).found()


def _not_understood(what: str, name: str, in_file: bool) -> InputError:
    give = "lists of nodes, a label for each node, or a table" if in_file else _UNDERSTOOD
    return InputError(f"{name}: cannot read communities from {what}; give {give}")


def _is_collection(value: Any) -> bool:
    is_scalar_array = isinstance(value, np.ndarray) and not value.ndim
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and not is_scalar_array
    )


def _text(value: Any) -> str:
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and (value is pandas.NA or value is pandas.NaT)):
        return ""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value)) if float(value).is_integer() else str(value)
    return str(value)


def _cell(value: Any, matcher: Matcher) -> Cell:
    """A tuple may be a node, as in networkx's grids."""
    if isinstance(value, _SCALARS) or not _is_collection(value) or matcher.has(str(value)):
        return _text(value)
    return tuple(map(_text, value))


def _from_frame(frame: Any, name: str, matcher: Matcher) -> Found:
    header, columns = list(frame.columns), [series.tolist() for _, series in frame.items()]
    only_counts = is_instance(frame.index, "pandas", "RangeIndex") and frame.index.name is None
    if not (only_counts and names.node(list(map(str, header))) is not None):
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        header = [level.name or "" for level in levels] + header
        columns = [level.tolist() for level in levels] + columns
    return from_columns(header, columns, name, matcher, ordered=False)


def _from_records(records: Sequence[Mapping[Any, Any]], name: str, matcher: Matcher, ordered: bool) -> Found:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > 100 * sum(map(len, records)):
        raise _not_understood("objects that share hardly any keys", name, ordered)
    return from_columns(
        keys, [[record.get(key) for record in records] for key in keys], name, matcher, ordered
    )


def _from_mapping(value: Mapping[Any, Any], name: str, matcher: Matcher, in_file: bool) -> Found:
    keys = {str(key): key for key in value}
    values = list(value.values())
    are_lists = bool(values) and all(isinstance(each, list) for each in values)
    if are_lists and any(map(names.is_node_id, keys)) and len(set(map(len, values))) == 1 < len(values):
        return from_columns(list(keys), values, name, matcher, in_file)
    if values and all(isinstance(each, Mapping) for each in values) and len(values) > 1:
        if any(map(matcher.has, keys)):
            return _from_records([{"": key, **row} for key, row in value.items()], name, matcher, False)
        if matcher.column not in keys or any(map(names.is_node_id, keys)):  # a table, column by column
            index = list(values[0])
            columns = [[column.get(row) for row in index] for column in values]
            return from_columns(["", *keys], [index, *columns], name, matcher, ordered=False)
    wrappers = [key for key in keys if key == matcher.column] or [
        key for key in keys if key.lower() in _WRAPPERS or names.communities([key]) or len(keys) == 1
    ]
    inner = [
        key for key in wrappers if not matcher.has(key) and _is_whole_result(value[keys[key]], key, matcher)
    ]
    if len(inner) > 1:
        raise InputError(f"{name}: which of {', '.join(inner)} is meant? Name it with {matcher.column_flag}")
    if inner:
        found = from_values(value[keys[inner[0]]], name, matcher, in_file=in_file)
        found.notes.setdefault("column", inner[0])
        return found
    return _from_pairs(list(value.items()), name, matcher)


def _is_whole_result(value: Any, key: str, matcher: Matcher) -> bool:
    """And not the members of a community that happens to have this name."""
    if isinstance(value, Mapping):
        return True
    if not isinstance(value, list | tuple) or not value:
        return key.lower() == "communities" and value == []
    return (
        not isinstance(value[0], _SCALARS) or len(set(map(str, value))) < len(value) or key == matcher.column
    )


def _from_pairs(pairs: list[tuple[Any, Any]], name: str, matcher: Matcher) -> Found:
    """Each node with its label or labels, or each community with its members."""
    if any(isinstance(value, Mapping) for _, value in pairs):
        raise _not_understood("a map with such values", name, in_file=False)
    if not pairs or not all(_is_collection(value) for _, value in pairs) or matcher.layout == "labels":
        return _from_labels(pairs, matcher)
    pairs = [(key, list(value)) for key, value in pairs]
    keys = {matcher.index(_text(key)) for key, _ in pairs}
    values = {matcher.index(_text(each)) for _, value in pairs for each in value}
    known_keys, known_values = len(keys - {-1}), len(values - {-1})
    if matcher.layout is None and known_keys > known_values * (1 if -1 in values else 1.5):
        return _from_labels(pairs, matcher)
    if matcher.layout is None and -1 not in keys | values and known_values <= 1.5 * known_keys:
        raise _either("is each key a node with its labels, or a community with its members?", name, matcher)
    return _from_sets([value for _, value in pairs], name, matcher)


def _either(question: str, name: str, matcher: Matcher) -> InputError:
    flag = matcher.layout_flag
    return InputError(f"{name}: {question} Give {flag} labels or {flag} communities")


def _are_pairs(rows: list[list[Any]], name: str, matcher: Matcher) -> bool:
    """Whether lists of two are a node and its label, as a dict's items are."""
    if len(rows) < 2 or any(len(row) != 2 for row in rows) or matcher.layout:
        return matcher.layout == "labels" and all(len(row) == 2 for row in rows)
    firsts, seconds = ({_text(row[place]) for row in rows} for place in (0, 1))
    if len(firsts | seconds) == 2 * len(rows):
        return False
    if len(firsts) == matcher.graph.nodes == len(rows) or not all(map(matcher.has, seconds)):
        return True
    raise _either("is each pair a node with its label, or a community?", name, matcher)


def _from_labels(pairs: list[tuple[Any, Any]], matcher: Matcher) -> Found:
    cells = [_cell(value, matcher) for _, value in pairs]
    labels = labels_of(cells, alone=set())
    rows = [
        (_text(node), label) for (node, _), cell in zip(pairs, cells, strict=True) for label in labels[cell]
    ]
    return Found([node for node, _ in rows], [label for _, label in rows], "labels")


def _from_sets(sets: Iterable[Iterable[Any]], name: str, matcher: Matcher) -> Found:
    found = Found([], [], "communities")
    for number, members in enumerate(sets):
        texts = list(map(_text, members))
        if len(set(texts)) < len(texts) and matcher.layout != "communities":
            cause = (
                f"list {number + 1} holds a value twice, so it is labels or one-hot rather than a community"
            )
            raise InputError(f"{name}: {cause}; give each node's id with its label")
        found.nodes += texts
        found.labels += [str(number)] * len(texts)
    return found
