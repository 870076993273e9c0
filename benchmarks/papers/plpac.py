"""The claims of PLPAC's paper."""

from collections.abc import Iterator, Sequence

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Readings, Run, Verdict
from commbench.verdicts.boards import Board

READING = Method("plpac", "plpac", {"belonging": False, "confidence": "receiver", "inflation": 2})
DEFAULT = Method("plpac", "plpac", {"belonging": True})
PLPAC = Readings(READING, DEFAULT)
LPA, COPRA, SLPA = BASELINES = [Method(name, name) for name in ("lpa", "copra", "slpa")]
_LOST_PLOT = "the paper's plot, since its text names no winner"


def _best(where: str, claim: str, boards: list[Board], metric: str, inflations: Sequence[int]) -> Finding:
    tried = {
        f"{side}, inflation {power}": rules.best(
            READING.but(confidence=side, inflation=power), BASELINES, boards, metric
        )
        for power in inflations
        for side in ("receiver", "sender")
    }
    outcome = rules.across(tried, show_all=len(inflations) == 1)
    return Finding(where, claim, outcome, rules.best(DEFAULT, BASELINES, boards, metric).figure)


def _accuracy(run: Run) -> Iterator[Finding]:
    claim = "Its NMI on LFR graphs is above that of the baselines throughout"
    yield _best("Fig. 4(a)", claim, run.graphs("mixing"), "nmi", [2])
    claim = "Its NMI beside the baselines' on real graphs"
    yield _unclaimed(_best("Fig. 5", claim, run.graphs("karate", "dolphins", "football"), "nmi", [2, 1, 4]))
    claim = "Its EQ beside theirs, where the groups are unknown"
    yield _unclaimed(_best("Section IV", claim, run.graphs("netscience"), "eq", [2, 1, 4]))


def _unclaimed(finding: Finding) -> Finding:
    """The text gives no figure and names no winner on the real graphs, so there is nothing to refute."""
    return finding._replace(outcome=rules.only_if(False, _LOST_PLOT, finding.outcome))


def _no_gain_from_a_cluster(board: Board) -> Outcome:
    alone, cluster = sorted(COPRA.entries(board), key=lambda entry: entry.workers)
    gain = rules.faster(cluster, alone)
    opposite = {Verdict.HOLDS: Verdict.FAILS, Verdict.FAILS: Verdict.HOLDS}.get(gain.verdict, gain.verdict)
    return Outcome(f"copra on {gain.figure}", "the cluster is not faster than one thread", opposite)


def _findings(run: Run) -> Iterator[Finding]:
    yield from _accuracy(run)
    sizes, (smallest,), (workers,) = (run.graphs(name) for name in ("size", "smallest", "workers"))
    yield PLPAC.finding(
        "Fig. 4(b)",
        "Time grows almost linearly with the graph",
        lambda m: rules.linear([(board, m.on(board)) for board in sizes]),
    )
    yield PLPAC.finding(
        "Fig. 4(b)",
        "Parallel SLPA is faster than PLPAC",
        lambda m: rules.conceded(rules.faster(SLPA.on(smallest), m.on(smallest), ("slpa", "plpac"))),
    )
    yield Finding(
        "Fig. 4(b)",
        "On the smaller graphs, a cluster brings the baselines no evident gain",
        rules.conceded(_no_gain_from_a_cluster(smallest)),
    )
    yield PLPAC.finding(
        "Fig. 6", "On a large graph, more workers are faster", lambda m: rules.gains(m.curve(workers))
    )
    yield PLPAC.finding(
        "Fig. 6", "Each added worker gains less", lambda m: rules.diminishing(m.curve(workers))
    )


PAPER = Paper(
    "plpac",
    "PLPAC: label propagation with node confidence",
    "Our reading is `belonging=false, similarity=jaccard, weights=false`. Our copy lost the formula for "
    "confidence, so it is tried over the receiver's total and over the sender's. The paper gives no "
    "`inflation`: the real graphs try 2, 1 and 4, and their rows show a further setting only if PLPAC "
    "then leads. Nor does it give the baselines' parameters, or any of LFR's but n and mu; those are our "
    "defaults. `copra` is synchronous, and it and `slpa` run in their parallel form only. PGLPA is left out, "
    "since the paper names it without a definition. The paper runs on Hadoop, with 100,000 to 5 million "
    "nodes; the suite runs on threads and on Spark.",
    _findings,
)
