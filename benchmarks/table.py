"""Comparisons as Markdown tables, and docs/performance-table.md, which keeps each benchmark's newest."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

from benchmarks.harness import Comparison
from commbench.bench.machine import describe_machine, describe_versions
from commbench.report.formats import rounded

DOCS = Path(__file__).parents[1] / "docs"
COLUMNS = ["Work", "Ours", "Against", "Theirs", "Ratio", "Target", "Met", "Accuracy, ours / theirs"]

_FILE = DOCS / "performance-table.md"
_OPENING = """\
# Every performance figure

Written by `make bench ARGS="--docs NAME"`, a section for each benchmark.
[Performance](performance.md) has the method.
"""
_MOST_STOLEN = 0.05


def markdown_table(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    return [*(f"| {' | '.join(cells)} |" for cells in (titles, ["---"] * len(titles), *rows)), ""]


def table(rows: list[Comparison]) -> str:
    return "\n".join(markdown_table(COLUMNS, map(_cells, rows))).rstrip()


def store(measured: Mapping[str, list[Comparison]], names: list[str]) -> None:
    """Replace the sections of the benchmarks that were measured, and drop those that no longer exist."""
    machine = "{cpu}, {cores} cores, {memory}, {system}".format_map(describe_machine())
    versions = ", ".join(f"{name} {version}" for name, version in describe_versions().items())
    remark = f"Measured on {date.today()}, on {machine}; {versions}."
    sections = _sections() | {name: f"{table(rows)}\n\n{remark}" for name, rows in measured.items()}
    kept = (f"\n## {name}\n\n{sections[name]}\n" for name in names if name in sections)
    _FILE.write_text(_OPENING + "".join(kept))


def stored_rows() -> list[list[str]]:
    """The cells of every row, in the order of `COLUMNS`."""
    tables = ([line for line in text.splitlines() if line.startswith("|")] for text in _sections().values())
    return [line[2:-2].split(" | ") for lines in tables for line in lines[2:]]


def _sections() -> dict[str, str]:
    _, *parts = re.split(r"(?m)^## (\S+)$", _FILE.read_text())
    return dict(zip(parts[::2], map(str.strip, parts[1::2]), strict=True))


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
