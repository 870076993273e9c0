"""The plots of a report. Each is drawn only if the run has data for it."""

import warnings
from pathlib import Path

import matplotlib

from commbench.report.boards import Board
from commbench.report.plots import accuracy, drawings, scaling, timing
from commbench.report.plots.sheet import STYLE, Palette, Plot


def make_plots(boards: list[Board], run_folder: Path) -> list[Plot]:
    palette = Palette(boards)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # Text stays text in the SVG, so the browser's fonts draw what matplotlib's lack.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        plots = [
            accuracy.against_time(boards, palette),
            scaling.speedup(boards, palette),
            scaling.efficiency(boards, palette),
            accuracy.against_mixing(boards, palette),
            scaling.against_size(boards, palette),
            timing.phases(boards),
            timing.replays(boards),
            accuracy.by_source_class(boards, palette),
            drawings.small_graphs(boards, run_folder),
        ]
    return [plot for plot in plots if plot]
