"""Tables, plots and the HTML report of a run. Importing this package loads no plotting library."""

from pathlib import Path

from commbench.results.records import RunRecord
from commbench.support.atomic import write_text


def write_report(record: RunRecord, run_folder: Path) -> Path:
    """Write the page, its plots and the results tables under `report/`, and return the page."""
    from commbench.report.boards import make_boards
    from commbench.report.exports import write_tables
    from commbench.report.page import render_page
    from commbench.report.plots import make_plots

    folder = run_folder / "report"
    boards = make_boards(record)
    plots = make_plots(boards, run_folder)
    write_tables(record, folder)
    for stale in (folder / "plots").glob("*.svg"):
        stale.unlink(missing_ok=True)
    for plot in plots:
        write_text(folder / "plots" / f"{plot.name}.svg", plot.svg)
    page = folder / "report.html"
    write_text(page, render_page(record, boards, plots))
    return page
