"""Recognising a file's format and reading it. Each reader is imported when it is needed."""

import re
from contextlib import suppress
from importlib import import_module

from commbench.graphs.archives import Content, is_web_page
from commbench.graphs.assembly import RawGraph
from commbench.graphs.options import ReadOptions
from commbench.support.text import mistake, to_utf8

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


def decoded(content: Content, encoding: str | None, *, prefer_utf8: bool = False) -> tuple[bytes, str]:
    """A file as UTF-8, and the encoding that it had. A web page is refused."""
    declared = re.match(rb"""<\?xml[^>]{0,50}encoding=["']((?!utf)[\w-]{1,30})""", content.data, re.I)
    if declared and not encoding:
        encoding, prefer_utf8 = declared[1].decode(), True  # editors save anew and leave the declaration
    if encoding and prefer_utf8 and b"\0" not in content.data[:4096]:
        with suppress(UnicodeDecodeError):
            content.data.decode()
            encoding = "utf-8"
    data, encoding = to_utf8(content.data, content.name, encoding)
    if is_web_page(data):
        raise mistake(
            content.name, 1, "this is an HTML page, perhaps an error page saved in place of a download"
        )
    return data, encoding


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    is_parquet = content.data.startswith(b"PAR1\x15") or content.data[:4] == content.data[-4:] == b"PAR1"
    if options.format == "parquet" or (options.format is None and is_parquet):
        from commbench.graphs.readers.typed_tables import read_parquet

        raw = read_parquet(content.data, content.name, options)
        raw.notes = {"format": "parquet"} | raw.notes
        return raw
    data, encoding = decoded(content, options.encoding)
    kind = options.format or _format_of(data, content)
    module = _READERS.get(kind, "edge_list")
    raw = getattr(import_module(f"{__name__}.{module}"), f"read_{module}")(data, content.name, options)
    raw.notes = {"format": kind} | ({"encoding": encoding} if encoding != "utf-8" else {}) | raw.notes
    return raw


def _format_of(data: bytes, content: Content) -> str:
    """Content decides. The name counts only for the formats that can look like an edge list."""
    from commbench.graphs.readers.metis import is_metis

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
