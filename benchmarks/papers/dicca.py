"""The claims of DICCA's and PDICCA's paper."""

import statistics
from collections.abc import Iterator

from benchmarks.papers import rules
from benchmarks.papers.claims import Finding, Method, Outcome, Paper, Run, each, mu_of
from commbench.verdicts.answers import is_higher
from commbench.verdicts.boards import Board, Entry

DICCA, PDICCA = (
    [Method(f"{name} as printed", name, {"refine": 0, "guard": False}), Method(name, name, {"guard": True})]
    for name in ("dicca", "pdicca")
)
FASTGREEDY = Method("fastgreedy", "fastgreedy")
STEPS = (1, 2, 3, 4)
PUBLISHED_MESSAGES = 1_344_282, 15_633_691


def _messages(entry: Entry, series: str = "messages_local", levels: int | None = None) -> float:
    return statistics.fmean(sum(trial.series[series][:levels]) for trial in entry.trials)


def _ttl_suffices(method: Method, board: Board) -> Outcome:
    by_ttl = {ttl: method.on(board, ttl=ttl) for ttl in STEPS}
    return Outcome(
        "NMI by TTL, " + rules.listed({str(ttl): method.score(board, "nmi", ttl=ttl) for ttl in STEPS}),
        "TTL 3 is ahead of TTL 1, and TTL 4 is not ahead of TTL 3",
        is_higher(by_ttl[3], by_ttl[1], "nmi") and not is_higher(by_ttl[4], by_ttl[3], "nmi"),
    )


def _blocks_do_no_harm(method: Method, boards: list[Board]) -> Outcome:
    nmi = {board: [method.on(board, blocks=n) for n in STEPS] for board in boards}
    shown = (
        f"n={board.dataset.nodes}: " + ", ".join(f"{entry.score('nmi'):.3f}" for entry in by_blocks)
        for board, by_blocks in nmi.items()
    )
    return Outcome(
        "NMI with 1 to 4 blocks, " + "; ".join(shown),
        "one block is never ahead of several",
        not any(is_higher(one, several, "nmi") for one, *others in nmi.values() for several in others),
    )


def _master_share(method: Method, boards: list[Board]) -> Outcome:
    entries = {f"n={board.dataset.nodes}": method.on(board, blocks=4) for board in boards}
    to_master = {label: _messages(entry, "messages_to_master") for label, entry in entries.items()}
    shares = {label: count / (count + _messages(entries[label])) for label, count in to_master.items()}
    return rules.below(shares, 0.001, "with 4 blocks, the share", ".3%")


def _first_level_share(method: Method, board: Board) -> Outcome:
    entries = {f"blocks={n}": method.on(board, blocks=n) for n in STEPS}
    shares = {label: _messages(entry, levels=1) / _messages(entry) for label, entry in entries.items()}
    return rules.at_least(shares, 0.5, "the first level's share")


def _message_counts(method: Method, boards: list[Board]) -> Outcome:
    counts = [_messages(method.on(board)) for board in (boards[0], boards[-1])]
    return Outcome(
        f"{counts[0]:,.0f} and {counts[1]:,.0f}",
        "each is within a factor of 2",
        all(0.5 <= ours / theirs <= 2 for ours, theirs in zip(counts, PUBLISHED_MESSAGES, strict=True)),
    )


def _parameters(run: Run) -> Iterator[Finding]:
    ttl, blocks = run.graphs("ttl")[-1], run.graphs("blocks")
    yield Finding(
        "Fig. 2",
        "A TTL of 3 is enough, and a small one costs accuracy",
        each(DICCA, lambda m: _ttl_suffices(m, ttl)),
    )
    yield Finding(
        "Fig. 3",
        "A larger TTL sends more messages",
        each(
            DICCA,
            lambda m: rules.rising({f"TTL {n}": _messages(m.on(ttl, ttl=n)) for n in STEPS}, "the count"),
        ),
    )
    yield Finding(
        "Fig. 4", "More workers cost no accuracy", each(PDICCA, lambda m: _blocks_do_no_harm(m, blocks))
    )
    yield Finding(
        "Fig. 6",
        "Most messages are sent in the first iteration",
        each(PDICCA, lambda m: _first_level_share(m, blocks[-1])),
    )
    yield Finding(
        "Table 1",
        "With 4 workers, 0.040% (n=500) and 0.037% (n=1000) of the messages involve the master",
        each(PDICCA, lambda m: _master_share(m, blocks)),
    )


def _sizes(run: Run) -> Iterator[Finding]:
    boards = run.graphs("size")

    def mean(method: Method) -> Outcome:
        nmi = statistics.fmean(method.score(board, "nmi") for board in boards)
        return Outcome(f"{nmi:.3f}", "the mean over the sizes is above 0.90", nmi > 0.9)

    def spread(method: Method) -> Outcome:
        largest = max(statistics.stdev(method.on(board).scores("nmi")) for board in boards)
        return Outcome(
            f"at most {largest:.3f}", "NMI's standard deviation is below 0.02 at each size", largest < 0.02
        )

    yield Finding("Fig. 7", "NMI averages above 0.90 for 500 to 5,000 nodes", each(DICCA + PDICCA, mean))
    yield Finding("Fig. 8", "Results vary very little between random starts", each(DICCA + PDICCA, spread))
    yield Finding(
        "Fig. 9",
        "PDICCA sends {:,} messages at 500 nodes and {:,} at 5,000".format(*PUBLISHED_MESSAGES),
        each(PDICCA, lambda m: _message_counts(m, boards)),
    )


def _mixing(run: Run) -> Iterator[Finding]:
    boards = run.graphs("mixing")
    clear, hardest = [board for board in boards if mu_of(board) <= 0.5], boards[-1]

    def scores(method: Method, among: list[Board], metric: str) -> dict[str, float]:
        return {f"mu={mu_of(board)}": method.score(board, metric) for board in among}

    yield Finding(
        "Fig. 10",
        "The planted communities are found up to mu=0.5",
        each(DICCA + PDICCA, lambda m: rules.at_least(scores(m, clear, "nmi"), 0.9, "NMI")),
    )
    yield Finding(
        "Fig. 10",
        "With much mixing, modularity is low for every method, fast greedy too",
        each(
            [*DICCA, *PDICCA, FASTGREEDY],
            lambda m: rules.below(scores(m, [hardest], "modularity"), 0.3, "modularity"),
        ),
    )


def _findings(run: Run) -> Iterator[Finding]:
    for group in (_parameters, _sizes, _mixing):
        yield from group(run)
    curve = run.graphs("workers")[0].curves[0]
    yield Finding("Section 7.3.1", "PDICCA makes good use of several cores", {"pdicca": rules.gains(curve)})


PAPER = Paper(
    "dicca",
    "DICCA and PDICCA: flooding from originators",
    "`as printed` is `refine=0, guard=false`. The paper gives no community sizes, and mu only where it "
    "varies: the suite takes sizes of 20 to 50 and mu=0.3. The paper does not say exactly what counts as a "
    "message; we drop those far below the threshold (`cutoff`). Left out are Fig. 5, the messages of each "
    "worker, and the ground truth's modularity: a run records neither.",
    _findings,
)
