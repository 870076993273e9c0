"""The claims of PLPAC's paper."""

from collections.abc import Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Run, each

DEFAULT = Method("plpac", "plpac", {"belonging": True})
METHODS = Method("plpac as printed", "plpac", {"belonging": False}), DEFAULT
LPA, COPRA, SLPA = BASELINES = [Method(name, name) for name in ("lpa", "copra", "slpa")]


def _accuracy(run: Run) -> Iterator[Finding]:
    groups = [
        ("Fig. 4(a)", "Its NMI on LFR graphs is above that of the baselines throughout", ["mixing"], "nmi"),
        (
            "Fig. 5",
            "It beats them on real graphs with known groups",
            ["karate", "dolphins", "football"],
            "nmi",
        ),
        ("Section IV", "It beats them by EQ where the groups are unknown", ["netscience"], "eq"),
    ]
    for where, claim, names, metric in groups:
        outcomes = {m.name: rules.best(m, BASELINES, run.graphs(*names), metric) for m in METHODS}
        yield Finding(where, claim, outcomes)


def _findings(run: Run) -> Iterator[Finding]:
    yield from _accuracy(run)
    sizes = run.graphs("size")
    yield Finding(
        "Fig. 4(b)",
        "Time grows almost linearly with the graph",
        each([*METHODS, *BASELINES], lambda m: rules.linear([(board, m.on(board)) for board in sizes])),
    )
    yield Finding(
        "Fig. 4(b)",
        "Parallel SLPA is faster than PLPAC",
        each(METHODS, lambda m: rules.faster(SLPA.on(sizes[-1]), m.on(sizes[-1]), ("slpa", "plpac"))),
    )
    small, large = (board.curves[0] for board in run.graphs("workers"))
    gain = rules.gains(small)
    no_gain = Outcome(
        gain.ours, "more workers are not faster", None if gain.holds is None else not gain.holds
    )
    yield Finding(
        "Fig. 4(b)", "With thousands of nodes, workers bring no clear gain", {DEFAULT.name: no_gain}
    )
    yield Finding("Fig. 6", "On a large graph, more workers are faster", {DEFAULT.name: rules.gains(large)})
    yield Finding("Fig. 6", "Each added worker gains less", {DEFAULT.name: rules.diminishing(large)})


PAPER = Paper(
    "plpac",
    "PLPAC: label propagation with node confidence",
    "The paper runs on Hadoop, with LFR graphs of 100,000 to 5 million nodes; the suite runs on threads and "
    "on Spark. `plpac as printed` is `belonging=false, similarity=jaccard, weights=false`. "
    "PGLPA is left out, since the paper names it without "
    "a definition. `copra` and `slpa` run in their parallel form only.",
    _findings,
)
