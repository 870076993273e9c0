"""`slpa` on the local engine, against cdlib's with the same iterations and threshold."""

from collections.abc import Iterator

import commbench
from benchmarks.harness import Comparison, accuracy_of, median_seconds, process_seconds
from commbench.graphs.communities import Communities
from commbench.support.libraries import import_cdlib, seeded

_GRAPH = "lfr:n=5000,k=20,maxk=50,minc=20,maxc=100,mu=0.3,seed=1"
_ITERATIONS, _R = 21, 0.1


def slpa_against_cdlib() -> Iterator[Comparison]:
    graph = commbench.load(_GRAPH)
    # cdlib's runs on one core, so ours gets one too.
    ours, found = process_seconds("slpa", graph, {"iterations": _ITERATIONS, "r": _R}, workers=1, repeats=5)
    slpa, converted = import_cdlib("cdlib.algorithms").slpa, graph.to_networkx(by_index=True)
    with seeded(0):
        theirs, clustering = median_seconds(lambda: slpa(converted, t=_ITERATIONS, r=_R))
    their_result = Communities.from_sets(graph.nodes, clustering.communities)
    accuracy = accuracy_of(graph, ["onmi_mgh", "f1"], found, their_result)
    yield Comparison("`slpa`, LFR 5,000, one core", ours, "cdlib's", theirs, at_least=50, accuracy=accuracy)


BENCHMARKS = [slpa_against_cdlib]
