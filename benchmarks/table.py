"""Comparisons as the Markdown table of docs/performance.md."""

from collections.abc import Iterable
from pathlib import Path

from benchmarks.harness import Comparison
from commbench.bench.machine import describe_machine, describe_versions
from commbench.report.formats import rounded

_PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
_BEGIN, _END = "<!-- begin: written by `make bench ARGS=--docs` -->", "<!-- end -->"
_MOST_STOLEN = 0.05
_COLUMNS = ["Work", "Ours", "Against", "Theirs", "Ratio", "Target", "Met", "Accuracy, ours / theirs"]


def markdown_table(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    return [*(f"| {' | '.join(cells)} |" for cells in (titles, ["---"] * len(titles), *rows)), ""]


def table(rows: list[Comparison]) -> str:
    return "\n".join(markdown_table(_COLUMNS, map(_cells, rows))).rstrip()


def write_into_docs(rows: list[Comparison]) -> None:
    before, _, rest = _PAGE.read_text().partition(_BEGIN)
    machine = "{cpu}, {cores} cores, {memory}, {system}".format_map(describe_machine())
    versions = ", ".join(f"{name} {version}" for name, version in describe_versions().items())
    after = rest.partition(_END)[2]
    _PAGE.write_text(f"{before}{_BEGIN}\n{table(rows)}\n\nMeasured on {machine}; {versions}.\n{_END}{after}")


def _cells(row: Comparison) -> list[str]:
    theirs = f"{rounded(row.theirs)} {row.unit}"
    if row.at_least is not None:
        ratio, target = f"{rounded(row.theirs / row.ours)}x as fast", f"at least {row.at_least:g}x"
    else:
        ratio, target = f"{rounded(row.ours / row.theirs)}x as much", f"at most {row.within:g}x"
    if row.stopped:
        theirs, ratio = f"stopped at {theirs}", f"over {ratio}"
    ours = f"{rounded(row.ours)} {row.unit}"
    met = "yes" if row.met else "**no**"
    if row.stolen > _MOST_STOLEN:
        met += f" ({row.stolen:.0%} stolen)"
    return [row.work, ours, row.peer, theirs, ratio, target, met, row.accuracy]
