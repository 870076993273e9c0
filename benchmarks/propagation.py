"""`lpa` and `plpac` on the local engine, against NetworKit."""

from collections.abc import Iterator

import commbench
from benchmarks.harness import LFR_1M, Comparison, accuracy_of, networkit_seconds, process_seconds

_SCORES = ["modularity", "nmi"]


def lpa_against_plp() -> Iterator[Comparison]:
    for name, source in {"com-dblp": "com-dblp", "LFR 1M": LFR_1M}.items():
        graph = commbench.load(source)
        ours, found = process_seconds("lpa", graph, repeats=5)
        theirs, their_result = networkit_seconds("PLP", graph, repeats=5)
        accuracy = accuracy_of(graph, _SCORES, found, their_result)
        yield Comparison(f"`lpa`, {name}", ours, "NetworKit's PLP", theirs, at_least=1.5, accuracy=accuracy)


def plpac_against_plm() -> Iterator[Comparison]:
    graph = commbench.load(LFR_1M)
    ours, found = process_seconds("plpac", graph)
    theirs, their_result = networkit_seconds("PLM", graph)
    accuracy = accuracy_of(graph, ["nmi"], found, their_result)
    yield Comparison("`plpac`, LFR 1M", ours, "NetworKit's PLM", theirs, within=3, accuracy=accuracy)


BENCHMARKS = [lpa_against_plp, plpac_against_plm]
