"""What all plots share: their look, and a sheet of panels with one legend."""

import io
import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from commbench.report.formats import printable
from commbench.verdicts.boards import Board

T = TypeVar("T")

MOST_PANELS = 12
INK, MUTED, FAINT = "#1c2430", "#667085", "#e4e7ec"
COLOURS = (
    "#2563c9",
    "#e8710a",
    "#149a6b",
    "#d1335b",
    "#8456d6",
    "#22b1d6",
    "#8c5a3c",
    "#c9a400",
    "#e377c2",
    "#4b5563",
    "#86bb2f",
)
MARKERS = "osD^vPX<>*"
STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a `$` in a name is no formula
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "commbench",
    "font.family": "sans-serif",
    "font.sans-serif": ["Liberation Sans", "Arial", "Helvetica", "DejaVu Sans"],
    "font.size": 10,
    "text.color": INK,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#b8bfca",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.linewidth": 1.7,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
}
_WIDTH = 11.2
LETTERS_PER_INCH = 13
_MOST_LEGEND_KEYS = 40


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    svg: str


class Palette:
    """An algorithm looks the same in every plot of a report."""

    def __init__(self, boards: list[Board]) -> None:
        ran = {entry.variant for board in boards for entry in board.entries}
        variants = sorted(ran.union(*(board.unfinished for board in boards)))
        self._numbers = {variant: number for number, variant in enumerate(variants)}

    def colour(self, variant: str) -> str:
        return COLOURS[self._numbers[variant] % len(COLOURS)]

    def look(self, variant: str) -> dict[str, Any]:
        return {"color": self.colour(variant), "marker": MARKERS[self._numbers[variant] % len(MARKERS)]}


class Margins(NamedTuple):
    """Inches around each panel, its title aside."""

    left: float = 0.8
    right: float = 0.2
    bottom: float = 0.55


class Sheet:
    """Panels are placed by fixed margins, since matplotlib's automatic layout draws everything twice."""

    def __init__(
        self, panels: int, *, columns: int | None = None, height: float = 2.2, margins: Margins | None = None
    ) -> None:
        self._columns = columns or (2 if panels in (2, 4) else min(panels, 3))
        self._rows = math.ceil(panels / self._columns)
        self._width = 7.5 if panels == 1 and not columns else _WIDTH
        self._margins = margins or Margins()
        self._panel_width = self._width / self._columns - self._margins.left - self._margins.right
        self._panel_height = height + (0.5 if self._columns < 3 and not columns else 0)
        self._figure = Figure()
        self._grid = self._figure.add_gridspec(self._rows, self._columns)
        self._keys: dict[str, dict[str, Any]] = {}

    def panel(self, title: str, x: str = "", y: str = "", position: int | None = None) -> Axes:
        axes = self._figure.add_subplot(self._grid[len(self._figure.axes) if position is None else position])
        letters = int(self._panel_width * LETTERS_PER_INCH)
        axes.set_title("\n".join(fitted(line, letters) for line in title.split("\n", 1)), y=1, pad=7)
        axes.set(xlabel=x, ylabel=y)
        return axes

    def key(self, label: str, **look: Any) -> dict[str, Any]:
        """Explain this look in the legend, and return it."""
        self._keys.setdefault(label, look)
        return look

    def finish(self, name: str, title: str, caption: str) -> Plot:
        self._lay_out(self._add_legend())
        svg = io.StringIO()
        self._figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        return Plot(name, title, caption, svg.getvalue())

    def _lay_out(self, legend_height: float) -> None:
        left, right, bottom = self._margins
        top = 0.15 + 0.18 * max(len(axes.get_title("left").splitlines()) for axes in self._figure.axes)
        height = legend_height + self._rows * (top + self._panel_height + bottom)
        self._figure.set_size_inches(self._width, height)
        self._figure.subplots_adjust(
            left=left / self._width,
            right=1 - right / self._width,
            bottom=bottom / height,
            top=1 - (legend_height + top) / height,
            wspace=(left + right) / self._panel_width,
            hspace=(top + bottom) / self._panel_height,
        )

    def _add_legend(self) -> float:
        """Returns its height in inches."""
        keys = list(self._keys.items())
        if len(keys) > _MOST_LEGEND_KEYS:
            keys[_MOST_LEGEND_KEYS:] = [(f"and {len(keys) - _MOST_LEGEND_KEYS} more", {"linestyle": ""})]
        if not keys:
            return 0
        labels = [fitted(label, 70, lines=1) for label, _ in keys]
        columns = max(1, int(self._width * LETTERS_PER_INCH) // (max(map(len, labels)) + 7))
        rows = math.ceil(len(keys) / columns)
        handles = [Line2D([], [], **look) for _, look in keys]
        self._figure.legend(handles, labels, loc="upper center", ncols=math.ceil(len(keys) / rows))
        return 0.15 + 0.21 * rows


def fitted(text: str, letters: int, lines: int = 2) -> str:
    """Wrap a name; if it is still too long, leave out its middle, since names often differ at the end."""
    text, room = printable(text), letters * lines
    if len(text) > room:
        text = f"{text[: room // 2]}…{text[-(room // 2) + 1 :]}"
    return textwrap.fill(text, letters)


def largest(items: Sequence[T], size: Callable[[T], int], limit: int = MOST_PANELS) -> tuple[list[T], str]:
    """As many items as a sheet takes, in their order, and a sentence for the caption if some are left out."""
    if len(items) <= limit:
        return list(items), ""
    kept = sorted(sorted(range(len(items)), key=lambda position: -size(items[position]))[:limit])
    return [
        items[position] for position in kept
    ], f" Of {len(items)}, the {limit} on the largest graphs are shown."


def edges_of(board: Board) -> int:
    return board.dataset.edges


def use_log_scale(axes: Axes, which: str, values: Sequence[float], label: Callable[[float], str]) -> None:
    """With plain labels, and enough of them where the values span little."""
    low, high = min(values), max(values)
    margin = max(1.6 if high < 2 * low else 1.2, (high / low) ** 0.06)
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low / margin, high * margin)})
    span = high / low * margin**2
    axis = getattr(axes, f"{which}axis")
    steps = (1, 2, 3, 5) if span < 8 else (1, 2, 5) if span < 50 else (1, 3) if span < 500 else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: label(value)))
    axis.set_minor_locator(NullLocator())
