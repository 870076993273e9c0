"""Plots of where the time goes: by phase, and by batch of a replayed graph."""

import statistics

from matplotlib.ticker import MaxNLocator, PercentFormatter

from commbench.report.formats import duration
from commbench.report.plots.sheet import (
    COLOURS,
    INK,
    LETTERS_PER_INCH,
    Margins,
    Plot,
    Sheet,
    fitted,
    largest,
    use_log_scale,
)
from commbench.verdicts.boards import Board

_PHASE_COLOURS = {"startup": "#cdd3dc", "load": "#f3b873", "process": COLOURS[0]}
_MOST_BARS = 24
_SMALLEST_LABELLED_SHARE = 0.1
_REPLAY_SERIES = {"update_seconds": "update", "recompute_seconds": "recomputation"}


def phases(boards: list[Board]) -> Plot | None:
    rows = [(board, entry) for board in boards for entry in board.timed]
    shown, left_out = largest(rows, lambda row: row[0].dataset.edges, _MOST_BARS)
    if not shown:
        return None
    shown.sort(key=lambda row: (boards.index(row[0]), row[1].first.cluster, row[1].workers, row[1].variant))
    labels = [
        " · ".join(fitted(part, 30, lines=1) for part in (board.title, entry.variant, entry.place))
        for board, entry in shown
    ]
    margins = Margins(left=0.2 + max(map(len, labels)) / LETTERS_PER_INCH, right=0.8, bottom=0.3)
    sheet = Sheet(1, columns=1, height=0.25 * len(shown) + 0.1, margins=margins)
    axes = sheet.panel("")
    for row, (_, entry) in enumerate(shown):
        seconds = {phase: statistics.median(entry.times(phase)) for phase in _PHASE_COLOURS}
        total, left = sum(seconds.values()), 0.0
        for phase, colour in _PHASE_COLOURS.items():
            share = seconds[phase] / total
            sheet.key(phase, color=colour, marker="s", markersize=9, linestyle="")
            axes.barh(row, share, 0.78, left, color=colour)
            if share >= _SMALLEST_LABELLED_SHARE:
                text, ink = duration(seconds[phase]), "white" if phase == "process" else INK
                axes.text(left + share / 2, row, text, ha="center", va="center", color=ink, fontsize=9)
            left += share
        axes.text(1.01, row, duration(total), va="center", fontweight="bold")
    axes.set_yticks(range(len(shown)), labels, color=INK)
    axes.set(xlim=(0, 1), ylim=(len(shown) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False)
    caption = (
        "The median of each phase as a share of their sum, which stands on the right. "
        "A cluster starts once, and all its trials show that time."
    )
    return sheet.finish("phases", "Where the time goes", caption + left_out)


def replays(boards: list[Board]) -> Plot | None:
    replayed = [
        (board, entry, trial)
        for board in boards
        for entry in board.entries
        for trial in entry.trials
        if trial.replay and trial.seed == entry.first.seed
    ]
    shown, left_out = largest(replayed, lambda row: row[0].dataset.edges)
    if not shown:
        return None
    sheet = Sheet(len(shown))
    for board, entry, trial in shown:
        axes = sheet.panel(f"{board.title}\n{trial.variant}, {entry.place}", "batch", "time")
        drawn = []
        for (name, label), colour in zip(_REPLAY_SERIES.items(), COLOURS, strict=False):
            times = trial.series[name]
            axes.plot(range(1, len(times) + 1), times, **sheet.key(label, color=colour, marker="."))
            drawn += times
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        use_log_scale(axes, "y", drawn, duration)
    caption = (
        "The edges arrive in batches. Each is applied as an update, and the graph so far is also run anew."
    )
    return sheet.finish("replay", "Replayed graphs", caption + left_out)
