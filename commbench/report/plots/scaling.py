"""Plots of how time changes with more workers, and with larger graphs."""

import statistics
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from matplotlib.ticker import EngFormatter, PercentFormatter

from commbench.report.formats import duration
from commbench.report.plots.sheet import INK, MUTED, Palette, Plot, Sheet, edges_of, largest, use_log_scale
from commbench.verdicts.boards import Board, Entry, grouped

_DASHES = ("-", (0, (4, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (2, 1.5)), (0, (9, 2)))
_IDEAL: dict[str, Any] = {"color": MUTED, "linewidth": 1.2, "linestyle": ":"}
# Below this ratio of edges, unrelated graphs differ in everything but size.
_SMALLEST_SIZE_SPAN = 3


def speedup(boards: list[Board], palette: Palette) -> Plot | None:
    caption = (
        "The time with the fewest workers that ran, over the time with each count. "
        "Bars span the quickest and the slowest repeat."
    )
    return _over_workers(boards, palette, "speedup", caption, lambda gain, _: gain)


def efficiency(boards: list[Board], palette: Palette) -> Plot | None:
    caption = "Speedup as a share of the ideal: at 100%, twice the workers take half the time."
    return _over_workers(boards, palette, "efficiency", caption, lambda gain, ideal: gain / ideal)


def _over_workers(
    boards: list[Board], palette: Palette, name: str, caption: str, measure: Callable[[float, float], float]
) -> Plot | None:
    shown, left_out = largest([board for board in boards if board.curves], edges_of)
    if not shown:
        return None
    sheet = Sheet(len(shown), height=2.0)
    clusters = sorted({curve[0].first.cluster for board in shown for curve in board.curves})
    dashes = {cluster: _DASHES[number % len(_DASHES)] for number, cluster in enumerate(clusters)}
    for board in shown:
        axes = sheet.panel(board.title, "workers", name)
        counts = sorted({entry.workers for curve in board.curves for entry in curve})
        for fewest in {curve[0].workers for curve in board.curves}:
            x = [count for count in counts if count >= fewest]
            axes.plot(x, [measure(count / fewest, count / fewest) for count in x], **_IDEAL)
        for curve in board.curves:
            base, x = curve[0], [entry.workers for entry in curve]
            low, middle, high = (
                [measure(base.seconds / pick(e.times()), e.workers / base.workers) for e in curve]
                for pick in (max, statistics.median, min)
            )
            look = sheet.key(base.variant, **palette.look(base.variant))
            axes.plot(x, middle, **look, linestyle=dashes[base.first.cluster])
            axes.vlines(x[1:], low[1:], high[1:], color=look["color"], linewidth=1, alpha=0.6)
        if len(counts) <= 10:
            axes.set_xticks(counts)
        axes.set_ylim(0, axes.get_ylim()[1] * 1.03)
        if name == "efficiency":
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for cluster, dash in dashes.items():
        sheet.key(f"on {cluster}", color=INK, linewidth=1.3, linestyle=dash)
    sheet.key("ideal", **_IDEAL)
    return sheet.finish(name, f"{name.capitalize()} against the ideal", caption + left_out)


class _Series(NamedTuple):
    """Graphs of several sizes, in one place."""

    title: str
    related: bool
    points: list[tuple[int, Entry]]


def against_size(boards: list[Board], palette: Palette) -> Plot | None:
    shown, left_out = largest(_size_series(boards), lambda series: max(edges for edges, _ in series.points))
    if not shown:
        return None
    sheet = Sheet(len(shown))
    for title, related, points in shown:
        axes = sheet.panel(title, "edges", "process time")
        drawn = []
        for variant, own in sorted(grouped(points, lambda point: point[1].variant).items()):
            by_size = dict(sorted(grouped(own, lambda point: point[0]).items()))
            times = [statistics.median(entry.seconds for _, entry in each) for each in by_size.values()]
            look = sheet.key(variant, **palette.look(variant))
            axes.plot(list(by_size), times, **look, linestyle="-" if related else "")
            drawn += times
        sizes = [edges for edges, _ in points]
        if related:
            ends = [min(sizes), max(sizes)]
            start = min(drawn) / 1.5
            axes.plot(ends, [start, start * ends[1] / ends[0]], **sheet.key("linear growth", **_IDEAL))
            drawn.append(start)
        use_log_scale(axes, "x", sizes, EngFormatter(sep="").format_eng)
        use_log_scale(axes, "y", drawn, duration)
    caption = (
        "Both axes are logarithmic. Lines join graphs of one kind: one LFR recipe, or samples of one graph."
    )
    return sheet.finish("time-size", "Time against size", caption + left_out)


def _size_series(boards: list[Board]) -> list[_Series]:
    found, unrelated = [], []
    for family in grouped((board for board in boards if board.dataset.edges), _all_but_size).values():
        if len({board.dataset.nodes for board in family}) > 1:
            lfr = family[0].dataset.lfr
            title = f"LFR, k={lfr['k']:g}, mu={lfr['mu']:g}" if lfr else family[0].dataset.source
            found += _by_place(title.rpartition("/")[2], True, family)
        else:
            unrelated += family
    for family in grouped(unrelated, lambda board: board.sources).values():
        found += _by_place("Various graphs", False, family) if len(family) > 2 else []
    return found


def _by_place(title: str, related: bool, family: list[Board]) -> list[_Series]:
    """A series for each cluster and worker count. Single-machine algorithms have their own."""
    title += f", sources: {'+'.join(family[0].sources)}" if family[0].sources else ""
    points = [(board.dataset.edges, entry) for board in family for entry in board.timed]
    places = grouped(points, lambda point: point[1].place)
    span = 1 if related else _SMALLEST_SIZE_SPAN
    return [
        _Series(f"{title}\n{place}", related, own)
        for place, own in sorted(places.items())
        if max(edges for edges, _ in own) > span * min(edges for edges, _ in own)
    ]


def _all_but_size(board: Board) -> Hashable:
    lfr = board.dataset.lfr or {}
    recipe = tuple(value for key, value in sorted(lfr.items()) if key not in ("n", "on", "seed"))
    address = board.dataset.source, board.dataset.query_id
    return (recipe, bool(lfr.get("on"))) if lfr else address, board.sources
