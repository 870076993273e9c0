"""The critical-difference plot of the ranking across graphs."""

from commbench.report.plots.sheet import FAINT, INK, LETTERS_PER_INCH, Margins, Palette, Plot, Sheet, fitted
from commbench.verdicts.overall import Overall

_MOST_ROWS = 24


def critical_difference(overall: Overall | None, palette: Palette) -> Plot | None:
    if overall is None:
        return None
    shown = list(overall.mean_ranks.items())[:_MOST_ROWS]
    labels = [fitted(variant, 50, lines=1) for variant, _ in shown]
    margins = Margins(left=0.3 + max(map(len, labels)) / LETTERS_PER_INCH)
    sheet = Sheet(1, columns=1, height=0.3 * len(shown) + 0.2, margins=margins)
    axes = sheet.panel("", f"mean rank over {len(overall.boards)} graphs; 1 is the best")
    first = shown[0][1]
    axes.axvspan(first, first + overall.critical_difference, color=FAINT, linewidth=0)
    sheet.key(f"critical difference: {overall.critical_difference:.2f}", color=FAINT, linewidth=9)
    for row, (variant, rank) in enumerate(shown):
        look = palette.look(variant)
        fill = look["color"] if not row or variant in overall.tied else "white"
        axes.plot(rank, row, **look, markerfacecolor=fill, markersize=8)
        axes.annotate(f"{rank:.2f}", (rank, row), (9, -3), textcoords="offset points", fontsize=9)
    axes.set_yticks(range(len(shown)), labels, color=INK)
    axes.set(xlim=(0.8, len(overall.mean_ranks) + 0.3), ylim=(len(shown) - 0.4, -0.6))
    caption = (
        "Filled marks cannot be told from the first, by Friedman's test "
        f"(p = {overall.friedman_p:.2g}) and then Holm's. Holm's is a little sharper than the critical "
        "difference. A failed or degenerate result ranks last on its graph."
    )
    return sheet.finish("ranks", "Ranks across graphs", caption)
