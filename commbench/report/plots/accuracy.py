"""Plots of scores: against time, against the mixing of LFR graphs, and by class of source."""

import statistics
from collections.abc import Hashable
from itertools import cycle
from math import nan
from typing import Any

from matplotlib.axes import Axes

from commbench.report.formats import duration
from commbench.report.plots.sheet import MUTED, Palette, Plot, Sheet, edges_of, largest, use_log_scale
from commbench.verdicts.answers import frontier
from commbench.verdicts.boards import Board, Entry, grouped

_CLASSES = ("leaf", "inter", "hub")
_SMALLEST_SCORE_RANGE = 0.1
_MOST_NUMBERED = 16
_WORKER_LABEL: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "color": MUTED}


def against_time(boards: list[Board], palette: Palette) -> Plot | None:
    shown, left_out = largest([board for board in boards if len(board.scored) > 1], edges_of)
    if not shown:
        return None
    sheet = Sheet(len(shown))
    frontier_look = sheet.key("frontier", color=MUTED, linewidth=1, linestyle="--")
    for board in shown:
        axes = sheet.panel(board.title, "process time", str(board.metric))
        axes.margins(y=0.13)
        for entry in sorted(board.scored, key=lambda entry: entry.variant):
            times, scores = entry.times(), entry.scores(board.metric)
            score = statistics.fmean(scores)
            look = sheet.key(entry.variant, **palette.look(entry.variant), linestyle="", markersize=7)
            bars = [min(times), max(times), nan, entry.seconds, entry.seconds]
            axes.plot(bars, [score, score, nan, min(scores), max(scores)], color=look["color"], linewidth=1)
            fill = look["color"] if entry.first.engine == "local" else "white"
            axes.plot(entry.seconds, score, **look, markerfacecolor=fill, markeredgewidth=1.3, zorder=3)
        if len(board.scored) <= _MOST_NUMBERED:
            _label_workers(axes, board)
        times = [time for entry in board.scored for time in entry.times()]
        best = frontier(board)
        x = [entry.seconds for entry in best]
        y = [statistics.fmean(entry.scores(board.metric)) for entry in best]
        axes.step([*x, max(times)], [*y, y[-1]], where="post", zorder=1, **frontier_look)
        use_log_scale(axes, "x", times, duration)
        low, high = axes.get_ylim()
        top = min(max(high, (low + high + _SMALLEST_SCORE_RANGE) / 2), 1 + max(high - low, 0.1) / 9)
        axes.set_ylim(min(low, top - _SMALLEST_SCORE_RANGE), top)
    if any(entry.first.engine != "local" for board in shown for entry in board.scored):
        sheet.key("hollow: on a cluster", color=MUTED, marker="o", markerfacecolor="white", linestyle="")
    caption = (
        "Up and to the left is better. Nothing quicker than a point on the frontier scores as high. "
        "Bars span the repeats and the seeds, and x2 marks two workers."
    )
    title = "Accuracy" if all(board.basis == "truth" for board in shown) else "Score"
    return sheet.finish("accuracy-time", f"{title} against time", caption + left_out)


def _label_workers(axes: Axes, board: Board) -> None:
    """Above and below in turn, since the points of one curve often touch."""
    for curve in board.curves:
        for entry, offset in zip(curve, cycle((-14, 7))):
            if (score := entry.score(board.metric)) is not None:
                axes.annotate(f"x{entry.workers}", (entry.seconds, score), (0, offset), **_WORKER_LABEL)


def against_mixing(boards: list[Board], palette: Palette) -> Plot | None:
    generated = (board for board in boards if board.dataset.lfr and board.scored)
    families = [
        family
        for family in grouped(generated, _all_but_mixing).values()
        if len({_lfr(board)["mu"] for board in family}) > 1
    ]
    shown, left_out = largest(families, lambda family: edges_of(family[0]))
    if not shown:
        return None
    sheet = Sheet(len(shown))
    for family in shown:
        points = [(_lfr(board)["mu"], entry) for board in family for entry in board.entries]
        metric = family[0].metric
        axes = sheet.panel(_family_title(family[0]), "mu: share of edges between communities", str(metric))
        scored = (point for point in points if point[1].scores(metric))
        for variant, own in sorted(grouped(scored, lambda point: point[1].variant).items()):
            by_mu = dict(sorted(grouped(own, lambda point: point[0]).items()))
            scores = [[s for _, entry in at_mu for s in entry.scores(metric)] for at_mu in by_mu.values()]
            look = sheet.key(variant, **palette.look(variant))
            axes.plot(list(by_mu), [statistics.fmean(each) for each in scores], **look)
            band = [min(each) for each in scores], [max(each) for each in scores]
            axes.fill_between(list(by_mu), *band, color=look["color"], alpha=0.12, linewidth=0)
        axes.set_ylim(min(-0.04, axes.get_ylim()[0]), 1.04)
    caption = "Communities blur as mu rises. Lines are means, and bands span the seeds."
    return sheet.finish("accuracy-mu", "Accuracy against mu", caption + left_out)


def by_source_class(boards: list[Board], palette: Palette) -> Plot | None:
    local = [board for board in boards if any(_class_scores(board, entry) for entry in board.entries)]
    shown, left_out = largest(local, edges_of)
    if not shown:
        return None
    sheet = Sheet(len(shown), height=1.9)
    for board in shown:
        axes = sheet.panel(board.title, y=str(board.metric))
        by_variant = grouped(board.scored, lambda entry: entry.variant)
        width = 0.8 / len(by_variant)
        for number, variant in enumerate(sorted(by_variant)):
            scores = _class_scores(board, by_variant[variant][0])
            colour = palette.colour(variant)
            sheet.key(variant, color=colour, marker="s", markersize=9, linestyle="")
            x = [position - 0.4 + width * (number + 0.5) for position in scores]
            axes.bar(x, list(scores.values()), width * 0.9, color=colour)
        axes.set_xticks(range(len(_CLASSES)), _CLASSES)
        axes.set(xlim=(-0.5, len(_CLASSES) - 0.5), ylim=(0, 1))
        axes.grid(axis="x", visible=False)
    caption = (
        "Leaves are the lowest tenth of the nodes by degree, and hubs the highest. "
        "Equal bars across the classes mean that the start does not matter."
    )
    return sheet.finish("source-classes", "Local scores by class of source", caption + left_out)


def _class_scores(board: Board, entry: Entry) -> dict[int, float]:
    scores = (entry.score(f"{board.metric}_{name}") for name in _CLASSES)
    return {position: score for position, score in enumerate(scores) if score is not None}


def _lfr(board: Board) -> dict[str, float]:
    return board.dataset.lfr or {}


def _all_but_mixing(board: Board) -> Hashable:
    fixed = tuple(value for key, value in sorted(_lfr(board).items()) if key not in ("mu", "seed"))
    return fixed, board.dataset.nodes, board.sources


def _family_title(board: Board) -> str:
    lfr = _lfr(board)
    title = f"{board.dataset.nodes:,} nodes, k={lfr['k']:g}, sizes {lfr['minc']:g}-{lfr['maxc']:g}"
    title += f", {lfr['on']:,.0f} overlapping" if lfr.get("on") else ""
    return title + (f"\nsources: {'+'.join(board.sources)}" if board.sources else "")
