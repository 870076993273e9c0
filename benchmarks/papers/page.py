"""docs/papers.md, from the papers and their runs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from benchmarks.papers.claims import Finding, Paper, Run, Verdict
from benchmarks.table import markdown_table
from commbench.report.formats import counted
from commbench.report.sentences import RULES

_INTRODUCTION = """\
# The papers, repeated

Each paper has a suite in `configs/suites/`. This page sets what the paper reports beside our run of it.
It is generated, and each verdict is computed by the rule in its row.

    python -m benchmarks.papers            # run the five suites and write this page
    python -m benchmarks.papers --reuse    # write it from their newest runs
    python -m benchmarks.papers --full     # the papers' sizes: far longer, with downloads from SNAP
    commbench run plpac                    # one suite, with its report

Our copies of the papers lost equations and plots. So a verdict is about *our reading* of a paper, on the
graphs and the machine named here, and not about its authors' code. A claim is taken from the text, and the
threshold for a word such as "almost" is ours. Where our default departs from our reading, its figure stands
beside it, without a verdict.
"""
_MEANINGS = {
    Verdict.HOLDS: "under every setting that was tried",
    Verdict.DEPENDS: "it holds under some of those settings, which the row names, and not under others. "
    "A formula that our copy lost counts as such a setting",
    Verdict.FAILS: "under none of them",
    Verdict.UNTESTED: "the run lacks the graph, the cores or the definition that the rule needs, or its "
    "repeats do not tell. Also where the paper admits a cost that our code does not have",
}


def render(runs: Sequence[tuple[Paper, Run]]) -> str:
    judged = [(paper, run, list(paper.findings(run))) for paper, run in runs]
    lines = [
        _INTRODUCTION,
        *markdown_table(["Suite", *(verdict.capitalize() for verdict in Verdict)], _tallies(judged)),
        "Each claim counts once. The words mean:\n",
        *(f"- **{verdict.capitalize()}**: {meaning}." for verdict, meaning in _MEANINGS.items()),
        f"- **Ahead**, and the reverse **behind**: {RULES['Better']}",
        f"- **Faster**: {RULES['Faster']}\n",
    ]
    for paper, run, findings in judged:
        lines += [f"## {paper.title}\n", f"{paper.remarks}\n", f"{_provenance(run)}\n"]
        lines += _table(findings)
    return "\n".join(lines)


def _tallies(judged: list[tuple[Paper, Run, list[Finding]]]) -> Iterator[list[str]]:
    total: Counter[Verdict] = Counter()
    for paper, _, findings in judged:
        counts = Counter(finding.outcome.verdict for finding in findings)
        total += counts
        yield [f"`{paper.suite}`", *(str(counts[verdict]) for verdict in Verdict)]
    yield ["All", *(str(total[verdict]) for verdict in Verdict)]


def _table(findings: list[Finding]) -> list[str]:
    has_default = any(finding.default for finding in findings)
    rows = []
    for where, claim, outcome, default in findings:
        verdict = f"**{outcome.verdict}**"
        verdict += f". Holds for: {'; '.join(outcome.holds_with)}" if outcome.holds_with else ""
        rows.append([f"{claim} ({where})", verdict, outcome.rule, outcome.figure, *[default] * has_default])
    return markdown_table(
        ["In the paper", "Verdict", "Rule", "Our reading", *["Our default"] * has_default], rows
    )


def _provenance(run: Run) -> str:
    record, machine = run.record, run.record.machine
    largest = max(record.datasets.values(), key=lambda dataset: dataset.edges)
    return (
        f"Suite `{record.suite}`, run on {record.started:%Y-%m-%d}: {len(record.trials)} trials, up to "
        f"{counted(len({trial.seed for trial in record.trials}), 'seed')} each, "
        f"on {len(record.datasets)} graphs of up to "
        f"{largest.nodes:,} nodes and {largest.edges:,} edges. Machine: {machine['cpu']}, {machine['cores']} "
        f"cores, {machine['memory']}, {machine['system']}."
    )
