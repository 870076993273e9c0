"""The claims of DICCA's and PDICCA's paper."""

import statistics
from collections.abc import Callable, Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Readings, Run, Verdict, mu_of
from commbench.verdicts.answers import is_higher
from commbench.verdicts.boards import Board, Entry, grouped

DICCA, PDICCA = (
    Readings(Method(name, name, {"refine": 0, "guard": False}), Method(name, name, {"guard": True}))
    for name in ("dicca", "pdicca")
)
FASTGREEDY = Method("fastgreedy", "fastgreedy")
STEPS = (1, 2, 3, 4)
PUBLISHED_MESSAGES = 1_344_282, 15_633_691
_UNDEFINED = "the paper's definition of a message"

Judge = Callable[[Method, list[Board]], Outcome]


def _for_each(setting: str, boards: list[Board], judge: Judge) -> Callable[[Method], Outcome]:
    """Judges the graphs of each value of an LFR parameter apart."""
    groups = grouped(boards, lambda board: f"{setting}={(board.dataset.lfr or {})[setting]:g}")
    return lambda method: rules.across({name: judge(method, group) for name, group in groups.items()})


def _and_pdicca(judge: Judge) -> Judge:
    """Judges PDICCA too, with DICCA's parameters."""
    return lambda dicca, boards: rules.both(
        {name: judge(Method(name, name, dicca.params), boards) for name in ("dicca", "pdicca")}
    )


def _messages(entry: Entry, series: str = "messages_local", levels: int | None = None) -> float:
    return statistics.fmean(sum(trial.series[series][:levels]) for trial in entry.trials)


def _ttl_suffices(method: Method, boards: list[Board]) -> Outcome:
    by_ttl = {ttl: method.on(boards[-1], ttl=ttl) for ttl in STEPS}
    return Outcome(
        "NMI " + ", ".join(f"{entry.score('nmi'):.3f}" for entry in by_ttl.values()),
        "of the TTLs 1 to 4, 3 is ahead of 1, and 4 is not ahead of 3",
        Verdict.of(is_higher(by_ttl[3], by_ttl[1], "nmi") and not is_higher(by_ttl[4], by_ttl[3], "nmi")),
    )


def _ttl_costs(method: Method, boards: list[Board]) -> Outcome:
    return rules.rising({f"TTL {n}": _messages(method.on(boards[-1], ttl=n)) for n in STEPS}, "the count")


def _blocks_do_no_harm(method: Method, boards: list[Board]) -> Outcome:
    nmi = {board: [method.on(board, blocks=n) for n in STEPS] for board in boards}
    shown = (
        f"n={board.dataset.nodes}: " + ", ".join(f"{entry.score('nmi'):.3f}" for entry in by_blocks)
        for board, by_blocks in nmi.items()
    )
    harm = any(is_higher(one, several, "nmi") for one, *others in nmi.values() for several in others)
    return Outcome("; ".join(shown), "by NMI, 1 block is never ahead of 2, 3 or 4", Verdict.of(not harm))


def _even_load(method: Method, boards: list[Board]) -> Outcome:
    entries = {n: method.on(boards[-1], blocks=n) for n in STEPS[1:]}
    loads = {
        f"{n} blocks": n * _messages(entry, "messages_busiest_block") / _messages(entry)
        for n, entry in entries.items()
    }
    what = "summed over the levels, the busiest block's count over an equal share"
    return rules.below(loads, 1.2, what, ".2f")


def _first_level_share(method: Method, boards: list[Board]) -> Outcome:
    entries = (method.on(boards[-1], blocks=n) for n in STEPS)
    shares = [_messages(entry, levels=1) / _messages(entry) for entry in entries]
    return Outcome(
        ", ".join(f"{share:.0%}" for share in shares),
        "with 1 to 4 blocks, the first level has half or more",
        Verdict.of(min(shares) >= 0.5),
    )


def _master_share(method: Method, boards: list[Board]) -> Outcome:
    entries = {f"{n} blocks": method.on(boards[-1], blocks=n) for n in STEPS[1:]}
    to_master = {label: _messages(entry, "messages_to_master") for label, entry in entries.items()}
    shares = {label: count / (count + _messages(entries[label])) for label, count in to_master.items()}
    return rules.rising(shares, "the share", ".2%")


def _mean_nmi(method: Method, boards: list[Board]) -> Outcome:
    nmi = statistics.fmean(method.score(board, "nmi") for board in boards)
    return Outcome(f"{nmi:.3f}", "the mean over the sizes is above 0.90", Verdict.of(nmi > 0.9))


def _spread(method: Method, boards: list[Board]) -> Outcome:
    largest = max(statistics.stdev(method.on(board).scores("nmi")) for board in boards)
    rule = "NMI's largest standard deviation at any size is below 0.02"
    return Outcome(f"{largest:.3f}", rule, Verdict.of(largest < 0.02))


def _message_counts(method: Method, boards: list[Board]) -> Outcome:
    return rules.rising(
        {f"n={board.dataset.nodes}": _messages(method.on(board)) for board in boards}, "the count"
    )


def _planted(method: Method, boards: list[Board]) -> Outcome:
    scores = [method.score(board, "nmi") for board in boards if mu_of(board) <= 0.5]
    return Outcome(
        ", ".join(f"{score:.3f}" for score in scores),
        "NMI is 0.9 or more at each mu, from 0.1 to 0.5",
        Verdict.of(min(scores) >= 0.9),
    )


def _low_modularity(dicca: Method, boards: list[Board]) -> Outcome:
    methods = dicca, Method("pdicca", "pdicca", dicca.params), FASTGREEDY
    scores = {method.name: method.score(boards[-1], "modularity") for method in methods}
    return rules.below(scores, 0.3, f"modularity at mu={mu_of(boards[-1])}")


def _findings(run: Run) -> Iterator[Finding]:
    ttl, blocks, sizes, mixing = map(run.graphs, ("ttl", "blocks", "size", "mixing"))
    claims: list[tuple[Readings, str, str, list[Board], Judge]] = [
        (DICCA, "Fig. 2", "A TTL of 3 is enough, and a small one costs accuracy", ttl, _ttl_suffices),
        (DICCA, "Fig. 3", "A larger TTL sends more messages", ttl, _ttl_costs),
        (PDICCA, "Fig. 4", "More workers cost no accuracy", blocks, _blocks_do_no_harm),
        (PDICCA, "Fig. 5", "Each worker sends almost as many messages as any other", blocks, _even_load),
        (PDICCA, "Fig. 6", "Most messages are sent in the first iteration", blocks, _first_level_share),
        (
            PDICCA,
            "Table 1",
            "The master's share of the messages grows with the workers",
            blocks,
            _master_share,
        ),
        (DICCA, "Fig. 7", "NMI averages above 0.90 for 500 to 5,000 nodes", sizes, _and_pdicca(_mean_nmi)),
        (DICCA, "Fig. 8", "Results vary very little between random starts", sizes, _and_pdicca(_spread)),
        (PDICCA, "Fig. 9", "Messages grow with the graph", sizes, _message_counts),
    ]
    for readings, where, claim, boards, judge in claims:
        yield readings.finding(where, claim, _for_each("mu", boards, judge))
    yield Finding(
        "Fig. 9, Table 1",
        "PDICCA sends {:,} messages at 500 nodes and {:,} at 5,000; with 4 workers, 0.04% involve the "
        "master".format(*PUBLISHED_MESSAGES),
        Outcome("the counts and shares above", f"needs {_UNDEFINED}", Verdict.UNTESTED),
    )
    claim = "The planted communities are found up to mu=0.5"
    yield DICCA.finding("Fig. 10", claim, _for_each("minc", mixing, _and_pdicca(_planted)))
    claim = "With much mixing, modularity is low for every method, fast greedy too"
    yield DICCA.finding("Fig. 10", claim, _for_each("minc", mixing, _low_modularity))
    (workers,) = run.graphs("workers")
    claim = "PDICCA makes good use of several cores"
    yield PDICCA.finding("Section 7.3.1", claim, lambda method: rules.gains(method.curve(workers)))


PAPER = Paper(
    "dicca",
    "DICCA and PDICCA: flooding from originators",
    "Our reading is `refine=0, guard=false`. The paper gives mu only for Fig. 10, so the other rows try 0.1 "
    "and 0.3, with communities of 20 to 50 nodes. It gives no community sizes, so Fig. 10 also tries them "
    "from 14, the least degree. It does not define a message, so only the trends of its counts can be "
    "compared with [ours](algorithms/dicca.md#what-each-level-records). Its workers are our `blocks`: 3, "
    "unless a row varies them.",
    _findings,
)
