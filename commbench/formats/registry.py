"""The table of formats. It imports none of them, so that --help stays quick.

A format's module defines those of these functions that apply:

    read_graph(content, options) -> RawGraph
    read_communities(content, matcher) -> Found     without it, the graph's node attributes serve
    recognises(content, options) -> bool            if its entry is `probed`
    as_text(content) -> Content                     if it only wraps a table of text
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Format:
    module: str
    """Below commbench.formats."""
    signature: bytes | None = None
    """A pattern that its content starts with; for text, once decoded and in any letter case."""
    zipped: str | None = None
    """For a format that is a zip: a pattern for the names in it, one a line."""
    probed: bool = False
    """Whether it can pass for an edge list, so that its module has to look at the file."""
    holds_graph: bool = True

    @property
    def is_binary(self) -> bool:
        return self.module.startswith("binary.")

    def function(self, name: str) -> Callable[..., Any] | None:
        return getattr(import_module(f"commbench.formats.{self.module}"), name, None)


COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_XML = rb"\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE(?:[^\[>]|\[.*?\])*+>\s*+)*+<(?:\w+:)?"
_GML = COMMENTS + rb'(?:(?!graph\b)\w++\s++(?:"[^"]*+"|\S++)' + COMMENTS + rb"){0,9}graph\s*\["
_INFOMAP = rb"(?:\s*+#[^\n]*+)*?\s*+# *(?:path flow name|(?:state_id|node_id|node) (?:module|cluster) flow)"

# Signatures are tried first, then probes, each from the top. What none claims is an edge list.
FORMATS = {
    "edges": Format("text.edge_list"),
    "csv": Format("text.edge_list"),
    "tsv": Format("text.edge_list"),
    "konect": Format("text.edge_list"),
    "parquet": Format("binary.parquet", rb"PAR1(?:\x15|.*PAR1\Z)"),
    "xlsx": Format("binary.xlsx", zipped=r"(?m)^xl/workbook\.xml$"),
    "npz": Format("binary.npz", rb"\x93NUMPY", zipped=r"\A(?:[^\n/]+\.npy\n)+\Z"),
    "mat": Format("binary.matlab", rb"MATLAB \d\.\d MAT-file.{105}[\0-\2]{2}(?:IM|MI)"),
    "mtx": Format("text.matrix_market", rb"\s*%+ *MatrixMarket", probed=True),
    "gexf": Format("nested.gexf", _XML + rb"gexf\b"),
    "graphml": Format("nested.graphml", rb"\s*<(?:\?xml|!--|!DOCTYPE|graphml)"),
    "pajek": Format("text.pajek", COMMENTS + rb"\*(?:vertices|network|partition|vector|permutation)\b"),
    "gml": Format("nested.gml", _GML, probed=True),
    "gdf": Format("text.gdf", COMMENTS + rb'"?(?:node|edge)def>'),
    "dimacs": Format("text.dimacs", rb"(?:\s*+c(?:[ \t][^\n]*+)?\n)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s"),
    "json": Format("nested.json_file", rb'\s*(?:\{\s*"[^"]*"\s*:|\[\s*[\[{])', probed=True),
    "infomap": Format("text.infomap", _INFOMAP, probed=True, holds_graph=False),
    "sif": Format("text.sif", probed=True),
    "matrix": Format("text.dense_matrix", probed=True),
    "incidence": Format("text.dense_matrix"),
    "edge-incidence": Format("text.dense_matrix"),
    "metis": Format("text.metis", probed=True),
    "adjlist": Format("text.adjacency_list", probed=True),
}
GRAPH_FORMATS = tuple(name for name, entry in FORMATS.items() if entry.holds_graph)
