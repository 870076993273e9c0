"""The one reader of truth and results, from a file or from a Python object."""

from typing import Any, cast

from commbench.errors import InputError
from commbench.formats.communities import lines
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.objects import from_object
from commbench.formats.communities.renumbering import on_graph
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.parts import placing_mistakes
from commbench.formats.recognition import binary_format, opened, probed_format, signed_format
from commbench.formats.registry import FORMATS
from commbench.formats.tables import names
from commbench.graphs.communities import Communities, LocalCommunities

Notes = dict[str, Any]


def from_file(content: Content, matcher: Matcher) -> tuple[Communities, Notes]:
    """The communities in a file, and notes on how they were read."""
    with placing_mistakes(content):
        # --encoding is often meant for the graph alone, and what commbench writes is UTF-8.
        content, kind, notes = opened(content, binary_format(content), matcher.options, prefer_utf8=True)
        first = content.data[:4096].partition(b"\n")[0].partition(b"\t")[0].decode(errors="replace")
        if kind is None and not (matcher.has(first) and not first.isdigit()):  # an id may look like anything
            kind = signed_format(content) or probed_format(content, matcher.options, "read_communities")
        found = _in_format(kind, content, matcher) if kind else lines.read_communities(content, matcher)
        if source := notes.pop("format", kind):
            found.layout = f"{source}: {found.layout}"
        found.notes |= notes
        return matcher.communities(found, content.name)


def from_memory(source: Any, matcher: Matcher) -> tuple[Communities, Notes]:
    name = "the truth" if matcher.is_truth else "the result"
    if isinstance(source, LocalCommunities):
        raise InputError(f"{name} has to be communities of the whole graph, and these are local")
    if isinstance(source, Communities):
        return cast(Communities, on_graph(source, matcher.graph, name)), {}
    return matcher.communities(from_object(source, name, matcher), name)


def _in_format(kind: str, content: Content, matcher: Matcher) -> Found:
    read = FORMATS[kind].function("read_communities")
    return (read and read(content, matcher)) or _from_attribute(kind, content, matcher)


def _from_attribute(kind: str, content: Content, matcher: Matcher) -> Found:
    """A graph whose nodes carry their communities, as Gephi saves a result."""
    read, column = FORMATS[kind].function("read_graph"), matcher.column
    assert read is not None
    options = ReadOptions(weight="none", id_attribute=matcher.options.id_attribute)
    if not column:
        attributes = list(read(content, options).node_attributes)
        if not attributes:
            raise InputError(f"{content.name}: this is a graph ({kind}) whose nodes have no communities")
        if len(named := [attributes[place] for place in names.communities(attributes)]) != 1:
            cause = f"which of the node attributes {', '.join((named or attributes)[:20])} is the community?"
            raise InputError(f"{content.name}: {cause} Name it with {matcher.column_flag}")
        column = named[0]
    options = options.model_copy(update={"truth_attribute": column})
    raw = read(content, options)
    # A program may number the nodes anew, and keep the ids that the graph has as their labels.
    if "label" in raw.node_attributes and not any(matcher.has(str(node)) for node in raw.ids.tolist()):
        raw = read(content, options.model_copy(update={"id_attribute": "label"}))
    ids, pairs = raw.ids.tolist(), raw.labels or []
    nodes, labels = [str(ids[node]) for node, _ in pairs], [label for _, label in pairs]
    return Found(nodes, labels, "node attribute", notes={"column": column})
