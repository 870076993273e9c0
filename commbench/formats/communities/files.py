"""The files that commbench writes, communities and edge lists, and reading them back."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from commbench.formats.archives import unpack
from commbench.formats.content import Member
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities, LocalCommunities, Result
from commbench.graphs.graph import Graph, NodeTable
from commbench.support.atomic import replacing, writing

_EDGES_PER_BLOCK = 1 << 18


def write_communities(result: Result, path: Path) -> None:
    """Ids separated by tabs. The line of a local community starts with its source."""
    texts = _texts(result.ids)
    lines = ("\t".join(texts[result.members_of(row)]) + "\n" for row in range(len(result)))
    if isinstance(result, LocalCommunities):
        lines = (f"{source}\t{line}" for source, line in zip(texts[result.sources], lines, strict=True))
    _write(lines, Path(path))


def write_edges(graph: Graph, path: Path) -> None:
    """An edge list that reads back as this graph. A node without edges is written as a loop."""
    u, v, weights = graph.edge_arrays()
    alone = np.flatnonzero(graph.degrees == 0)
    u, v, weights = np.append(u, alone), np.append(v, alone), np.append(weights, np.ones(len(alone)))
    texts = _texts(graph.ids, also_quote=("#", "%", "/"))

    def block(start: int) -> str:
        rows = slice(start, start + _EDGES_PER_BLOCK)
        columns = [texts[u[rows]], texts[v[rows]], *([map(repr, weights[rows].tolist())] * graph.weighted)]
        return "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"

    plain = graph.ids.dtype != object and not graph.weighted
    header = "" if plain else "source\ttarget" + "\tweight" * graph.weighted + "\n"
    _write((header * (start == 0) + block(start) for start in range(0, len(u), _EDGES_PER_BLOCK)), Path(path))


def read_communities(path: Path, graph: NodeTable, options: ReadOptions | None = None) -> Communities:
    """Communities in any format. `loading.loader.read_result` also knows the order of the graph's file."""
    from commbench.formats.communities.matching import Matcher
    from commbench.formats.communities.reading import from_file

    options = options or ReadOptions()
    content = unpack(Path(path), Member(options.communities_member, "--communities-member"))
    return from_file(content, Matcher(graph, options, is_truth=False))[0]


def read_local_communities(path: Path, graph: NodeTable) -> LocalCommunities:
    """Lines of a source and then the members of its community."""
    from commbench.formats.communities import lines
    from commbench.formats.communities.matching import Matcher
    from commbench.formats.recognition import opened

    content = opened(unpack(Path(path)), None, ReadOptions())[0]
    return lines.read_local_communities(content, Matcher(graph, ReadOptions(), is_truth=False)).of(graph)


def _texts(ids: Array, also_quote: tuple[str, ...] = ()) -> Array:
    """Each id as it is, or in CSV's quotes where reading would change it."""
    texts = list(map(str, ids.tolist()))
    if ids.dtype == object:
        starts = ('"', "\ufeff", *also_quote)
        texts = [
            '"' + text.replace('"', '""') + '"'
            if "\t" in text or text != text.strip() or text.startswith(starts)
            else text
            for text in texts
        ]
    return np.array(texts, object)


def _write(parts: Iterable[str], path: Path) -> None:
    with writing(path), replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(parts)
