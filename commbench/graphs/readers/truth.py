"""Communities from a text file."""

from typing import Any

import numpy as np

from commbench.graphs.archives import Content
from commbench.graphs.assembly import labelled
from commbench.graphs.communities import Communities
from commbench.graphs.graph import NodeTable
from commbench.graphs.options import ReadOptions


def parse_communities(
    content: Content, graph: NodeTable, options: ReadOptions, *, is_truth: bool
) -> tuple[Communities, dict[str, Any]]:
    rows = [line.split() for line in content.data.decode().splitlines()]
    if options.truth_format == "labels" or (len(rows) == graph.nodes and all(len(row) == 2 for row in rows)):
        return labelled(graph.nodes, graph.indices_of(row[0] for row in rows), [row[1] for row in rows]), {}
    labels = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return Communities.from_memberships(graph.nodes, labels, graph.indices_of(n for r in rows for n in r)), {}
