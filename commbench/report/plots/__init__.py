"""The plots of a report. Each is drawn only if the run has data for it."""

import warnings
from pathlib import Path

import matplotlib

from commbench.report.plots import accuracy, drawings, ranks, scaling, timing
from commbench.report.plots.sheet import STYLE, Palette, Plot
from commbench.verdicts.run import Verdicts


def make_plots(verdicts: Verdicts, run_folder: Path) -> list[Plot]:
    boards = verdicts.boards
    palette = Palette(boards)
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # Text stays text in the SVG, so the browser's fonts draw what matplotlib's lack.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        plots = [
            ranks.critical_difference(verdicts.overall, palette),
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
