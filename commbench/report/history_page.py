"""The page of past runs, and of one suite's nights."""

from collections.abc import Callable

from commbench.report import night_chart
from commbench.report.overview import run_row
from commbench.report.page import page_template
from commbench.results.history import PastRun, history_of, past_runs
from commbench.verdicts.boards import grouped
from commbench.verdicts.change_detection import HISTORY_NIGHTS
from commbench.verdicts.nights import nightly_series

_MOST_RUNS = 100
_MOST_SERIES = 200


def render_history(suite: str, report_address: Callable[[str], str]) -> str:
    runs: list[PastRun] = []
    latest = None
    for run in past_runs():
        if latest is None and run.suite == suite:
            latest = run.record
        if len(runs) < _MOST_RUNS:
            runs.append(run)
        elif latest:
            break
    # The oldest night that is shown was judged by as many nights before it.
    nights = [*history_of(latest, 2 * HISTORY_NIGHTS - 1), latest] if latest else []
    series = nightly_series(nights, HISTORY_NIGHTS)
    # If some must be left out, those with alarms stay.
    kept = sorted(series, key=lambda each: not any(n and n.alarms for n in each.nights))[:_MOST_SERIES]
    return page_template("history.html").render(
        runs=[(run, run_row(run)) for run in runs],
        most_runs=_MOST_RUNS,
        suite=suite,
        nights=nights[-HISTORY_NIGHTS:],
        graphs=grouped(series if len(series) <= _MOST_SERIES else kept, lambda each: each.latest.dataset),
        left_out=len(series) - len(kept),
        alarms=[alarm for each in series if each.nights[-1] for alarm in each.nights[-1].alarms],
        charts=night_chart,
        report_address=report_address,
    )
