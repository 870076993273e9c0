"""docs/papers.md, from the papers and their runs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from benchmarks.papers.claims import Finding, Paper, Run
from benchmarks.table import markdown_table
from commbench.report.formats import counted
from commbench.report.sentences import RULES

VERDICTS = {True: "holds", False: "does not hold", None: "not testable at this size"}

_INTRODUCTION = """\
# The papers, repeated

Each paper has a suite in `configs/suites/`. This page sets what the paper reports beside our run of it.
It is generated, and each verdict is computed by the rule in its row.

    python -m benchmarks.papers            # run the five suites and write this page
    python -m benchmarks.papers --reuse    # write it from their newest runs
    python -m benchmarks.papers --full     # the papers' sizes: far longer, with downloads from SNAP
    commbench run plpac                    # one suite, with its report

A verdict is about our implementation, on the graphs and the machine named here. Most of the papers' results
are plots, so a claim is taken from their text, and the threshold for a word such as "almost" is ours.
"Not testable at this size" means that the run lacked the graph or the cores that the claim is about.
"""


def render(runs: Sequence[tuple[Paper, Run]]) -> str:
    judged = [(paper, run, list(paper.findings(run))) for paper, run in runs]
    lines = [
        _INTRODUCTION,
        *markdown_table(
            ["Suite", *(verdict.capitalize() for verdict in VERDICTS.values())], _tallies(judged)
        ),
        "The counts are of rows. In the rules, these words allow for noise:\n",
        f"- **Ahead**, and the reverse **behind**: {RULES['Better']}",
        f"- **Faster**: {RULES['Faster']}\n",
    ]
    for paper, run, findings in judged:
        lines += [f"## {paper.title}\n", f"{paper.remarks}\n", f"{_provenance(run)}\n"]
        lines += markdown_table(["In the paper", "Method", "Ours", "Rule", "Verdict"], _rows(findings))
    return "\n".join(lines)


def _tallies(judged: list[tuple[Paper, Run, list[Finding]]]) -> Iterator[list[str]]:
    for paper, _, findings in judged:
        counts = Counter(outcome.holds for finding in findings for outcome in finding.outcomes.values())
        yield [f"`{paper.suite}`", *(str(counts[verdict]) for verdict in VERDICTS)]


def _rows(findings: list[Finding]) -> Iterator[list[str]]:
    for finding in findings:
        for number, (method, outcome) in enumerate(finding.outcomes.items()):
            claim = "" if number else f"{finding.claim} ({finding.where})"
            rule = "the same" if number else outcome.rule
            yield [claim, method, outcome.ours, rule, f"**{VERDICTS[outcome.holds]}**"]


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
