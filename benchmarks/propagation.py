"""`lpa` and `plpac` on the local engine, against NetworKit."""

from collections.abc import Iterator

import commbench
from benchmarks.harness import LFR_1M, Comparison, accuracy_of, networkit_seconds, process_seconds

_SCORES = ["modularity", "ami"]
# Against modularity's resolution limit: at 1, PLM merges LFR's communities, and at 50 still the smallest.
_RESOLUTION = 500


def lpa_against_plp() -> Iterator[Comparison]:
    for name, source in {"com-dblp": "com-dblp", "LFR 1M": LFR_1M}.items():
        graph = commbench.load(source)
        ours, found = process_seconds("lpa", graph, repeats=5)
        # By default PLP goes on until a hundred times fewer nodes change than lpa does.
        theirs, their_result = networkit_seconds("PLP", graph, 5, updateThreshold=graph.nodes // 1000)
        accuracy = accuracy_of(graph, _SCORES, found, their_result)
        yield Comparison(
            f"`lpa`, {name}", ours, "NetworKit's PLP, stopped alike", theirs, at_least=1.5, accuracy=accuracy
        )


def plpac_against_plm() -> Iterator[Comparison]:
    graph = commbench.load(LFR_1M)
    ours, found = process_seconds("plpac", graph)
    theirs, their_result = networkit_seconds("PLM", graph, gamma=_RESOLUTION)
    accuracy = accuracy_of(graph, ["ami"], found, their_result)
    yield Comparison(
        "`plpac`, LFR 1M",
        ours,
        f"NetworKit's PLM, resolution {_RESOLUTION}",
        theirs,
        within=3,
        accuracy=accuracy,
    )


BENCHMARKS = [lpa_against_plp, plpac_against_plm]
