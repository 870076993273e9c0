"""Recognising a file's format and reading it. Each reader is imported when it is needed."""

import re
from importlib import import_module

from commbench.formats.archives import Content
from commbench.formats.assembly import RawGraph
from commbench.formats.decoding import decoded
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake

_READERS = {"gml": "gml", "graphml": "graphml", "pajek": "pajek", "mtx": "matrix_market", "metis": "metis"}
_COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_SIGNATURES = {
    "mtx": rb"\s*%+ *MatrixMarket",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)",
    "pajek": _COMMENTS + rb"\*(vertices|network)\b",
    "gml": _COMMENTS + rb'(?:(?!graph\b)\w++\s++(?:"[^"]*+"|\S++)' + _COMMENTS + rb"){0,9}graph\s*\[",
}
_NOT_READ = {
    "JSON": rb'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])',
    "Graphviz's DOT": rb'\s*(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{',
    "a Git LFS pointer": rb"version https://git-lfs",
    "DIMACS": rb"(c\b[^\n]*\n)*p (edge|sp|col) \d+ \d+",
}


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    is_parquet = content.data.startswith(b"PAR1\x15") or content.data[:4] == content.data[-4:] == b"PAR1"
    if options.format == "parquet" or (options.format is None and is_parquet):
        from commbench.formats.graphs.typed_tables import read_parquet

        raw = read_parquet(content.data, content.name, options)
        raw.notes = {"format": "parquet"} | raw.notes
        return raw
    data, encoding = decoded(content, options.encoding)
    kind = options.format or _format_of(data, content)
    module = _READERS.get(kind, "edge_list")
    raw = getattr(import_module(f"commbench.formats.graphs.{module}"), f"read_{module}")(
        data, content.name, options
    )
    raw.notes = {"format": kind} | ({"encoding": encoding} if encoding != "utf-8" else {}) | raw.notes
    return raw


def _format_of(data: bytes, content: Content) -> str:
    """Content decides. The name counts only for the formats that can look like an edge list."""
    from commbench.formats.graphs.metis import is_metis

    head, suffix = data[: 1 << 16], content.file_name.rpartition(".")[2]
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.I):
            return kind
    for kind, signature in _NOT_READ.items():
        if re.match(signature, head):
            raise mistake(content.name, 1, f"this is {kind}, which is not read; --format lists what is")
    if re.match(_COMMENTS + rb"(\d+)[ \t]+\1[ \t]+\d+[ \t]*\n", head) and suffix == "mtx":
        return "mtx"
    if suffix == "gml" and re.match(rb"\s*(creator|graph)\b", head, re.I):
        return "gml"
    return "metis" if is_metis(data, content.name, suffix in ("graph", "metis")) else "edges"
