"""The headline rows and the plots of docs/performance.md, drawn from the stored table."""

import re
from collections.abc import Mapping

from benchmarks.table import COLUMNS, DOCS, markdown_table, stored_rows

_PAGE = DOCS / "performance.md"
_BEGIN, _END = "<!-- begin: written by `make bench ARGS=--docs` -->", "<!-- end -->"
_SHOWN = [COLUMNS.index(title) for title in COLUMNS if title not in ("Target", "Met")]
# The start of a row's work, and of its peer.
_HEADLINES = [
    ("`plouvain`, LFR 1M", "NetworKit's PLM"),
    ("`pleiden`, LFR 1M", "NetworKit's ParallelLeiden"),
    ("`pleiden`, LFR 1M", "igraph"),
    ("`pleiden`, LFR 1M on `spark-standalone`", "`local`"),
    ("`pleiden`, LFR 5M on `local`", "LFR 500k"),
    ("`plpac`, LFR 1M", "NetworKit's PLM"),
    ("`pdicca`, com-dblp", "NetworKit's PLM"),
    ("`lpa`, 10 synchronous rounds on Spark, com-dblp", "GraphFrames"),
    ("cpm k=3, com-dblp", "networkx"),
    ("cpm k=3, update of com-dblp in memory by 2,000 random", "our"),
    ("10,000,000 lines of text into the store", "NetworKit"),
    ("`compare com-dblp`", "the limit"),
]
_COLOURS = ["#2563eb", "#0d9488", "#d97706", "#9ca3af", "#4b5563", "#be185d"]

Bars = dict[str, dict[str, float]]
"""By series, then by group."""


def write_page() -> None:
    rows = stored_rows()
    headlines = [
        next(([row[column] for column in _SHOWN] for row in rows if _starts(row, *wanted)), None)
        for wanted in _HEADLINES
    ]
    lines = markdown_table([COLUMNS[column] for column in _SHOWN], filter(None, headlines))
    before, _, rest = _PAGE.read_text().partition(_BEGIN)
    _PAGE.write_text("\n".join([before + _BEGIN, *lines, _END + rest.partition(_END)[2]]))
    _draw("peers", _against_peers(rows), "time, as a multiple of pleiden's")
    _draw("workers", _speedups(rows), "speedup of 2 workers over 1, LFR 1M")


def _starts(row: list[str], work: str, peer: str) -> bool:
    return row[0].startswith(work) and row[2].startswith(peer)


def _number(cell: str) -> float:
    return float(cell.split()[0].replace(",", ""))


def _against_peers(rows: list[list[str]]) -> Bars:
    seconds: Bars = {"pleiden": {}, "plouvain": {}}
    for work, ours, peer, theirs, *_ in rows:
        if (match := re.fullmatch("`(pleiden|plouvain)`, (.*)", work)) and re.search("PLM|Leiden|sc-", peer):
            seconds[match[1]][match[2]] = _number(ours)
            seconds.setdefault(peer, {})[match[2]] = _number(theirs)
    return {
        name: {graph: value / seconds["pleiden"][graph] for graph, value in times.items()}
        for name, times in seconds.items()
    }


def _speedups(rows: list[list[str]]) -> Bars:
    speedups: Bars = {}
    for work, two, _, one, *_ in rows:
        if match := re.fullmatch("`(.*)`, LFR 1M, 2 workers on `(.*)`", work):
            speedups.setdefault(match[2], {})[match[1]] = _number(one) / _number(two)
    return speedups


def _draw(name: str, bars: Mapping[str, Mapping[str, float]], label: str) -> None:
    from matplotlib.figure import Figure

    groups = list(dict.fromkeys(group for values in bars.values() for group in values))
    if not groups:
        return
    figure, width = Figure(figsize=(9, 3.4), layout="constrained"), 0.8 / len(bars)
    axes = figure.subplots()
    for place, (series, values) in enumerate(bars.items()):
        places = [groups.index(group) - 0.4 + (place + 0.5) * width for group in values]
        drawn = axes.bar(places, list(values.values()), width, label=series, color=_COLOURS[place])
        axes.bar_label(drawn, fmt="%.1f", fontsize=8)
    axes.set(xticks=range(len(groups)), xticklabels=groups, ylabel=label)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=110)
