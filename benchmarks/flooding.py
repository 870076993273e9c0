"""`pdicca` on the local engine, against NetworKit."""

from collections.abc import Iterator

import commbench
from benchmarks.harness import Comparison, accuracy_of, networkit_seconds, process_seconds


def pdicca_against_plm() -> Iterator[Comparison]:
    graph = commbench.load("com-dblp")
    ours, found = process_seconds("pdicca", graph)
    theirs, their_result = networkit_seconds("PLM", graph)
    accuracy = accuracy_of(graph, ["modularity", "f1_both"], found, their_result)
    yield Comparison("`pdicca`, com-dblp", ours, "NetworKit's PLM", theirs, within=5, accuracy=accuracy)


BENCHMARKS = [pdicca_against_plm]
