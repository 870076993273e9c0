"""Readers of graph files."""

import numpy as np

from commbench.graphs.archives import Content
from commbench.graphs.assembly import RawGraph, index_integers
from commbench.graphs.options import ReadOptions
from commbench.graphs.text import to_utf8


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data = to_utf8(content.data, content.name, options.encoding)[0]
    if content.file_name.endswith(".gml"):
        from commbench.graphs.readers.gml import read_gml

        return read_gml(data, content.name, options)
    rows = np.loadtxt(data.decode().splitlines(), np.int64, comments=("#", "%", "*"), ndmin=2)
    ids, u, v = index_integers(rows[:, 0], rows[:, 1])
    return RawGraph(ids=ids, u=u, v=v, times=rows[:, 2] if options.time else None)
