"""Tables, plots and the HTML report of a run. It draws verdicts and decides none."""

from pathlib import Path

from commbench.results.records import RunRecord
from commbench.support.atomic import write_text
from commbench.verdicts.run import judge


def write_report(record: RunRecord, run_folder: Path) -> Path:
    """Write the page, its plots and the results tables under `report/`, and return the page."""
    # Late: the terminal's leaderboard needs no plotting library.
    from commbench.report.exports import write_tables
    from commbench.report.page import render_page
    from commbench.report.plots import make_plots

    folder = run_folder / "report"
    verdicts = judge(record)
    plots = make_plots(verdicts, run_folder)
    write_tables(record, folder)
    for stale in (folder / "plots").glob("*.svg"):
        stale.unlink(missing_ok=True)
    for plot in plots:
        write_text(folder / "plots" / f"{plot.name}.svg", plot.svg)
    page = folder / "report.html"
    write_text(page, render_page(record, verdicts, plots))
    return page
