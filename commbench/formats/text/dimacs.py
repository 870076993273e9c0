"""DIMACS: `p edge NODES EDGES`, then `e U V`, or `a U V WEIGHT` for arcs. PACE leaves the letter out."""

from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.numbered import NumberedEdges, count, declared_nodes, refuse_attributes
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, numbered_lines, shown


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    data, name = content.data, content.name
    refuse_attributes(options, name, "DIMACS")
    split = ((line, text.lower().split()) for line, text in numbered_lines(data))
    lines = ((line, fields) for line, fields in split if fields and fields[0][0] not in "c#%")
    line, problem = next(lines, (1, []))
    if len(problem) < 4 or problem[0] != "p":
        raise mistake(name, line, "DIMACS starts with `p edge NODES EDGES`; see --format")
    if problem[1] in ("cnf", "wcnf", "sat", "min"):
        raise mistake(name, line, f"this DIMACS file holds a problem of the kind {problem[1]}, not a graph")
    edges = NumberedEdges(name, declared_nodes(problem[2], data, name, line), options)
    declared = count(problem[3], name, line)
    for line, fields in lines:
        if fields[0] in ("n", "v", "d", "x"):  # the nodes' weights and places
            continue
        values = fields[1:] if fields[0] in ("e", "a") else fields
        if len(values) not in (2, 3):
            raise mistake(name, line, f"expected an edge `e U V`, not {shown(' '.join(fields))}")
        edges.add(edges.index(values[0], line), edges.index(values[1], line), [*values, None][2], line)
    # Published files count an edge once or twice, and list it once or twice.
    if declared not in (len(edges), 2 * len(edges)) and len(edges) != 2 * declared:
        cause = f"{declared} edges are declared, and {len(edges)} follow"
        raise mistake(name, line, cause + ": it is truncated" * (len(edges) < declared))
    raw = edges.raw(mirrored=True)
    if declared > len(edges):
        raw.notes["truncated"] = f"it declares {declared} edges, and lists half as many"
    return raw
