"""Saved views of MLflow's table of runs. Its default one shows no scores, and cuts names short.

A view is a tag of the experiment, in the form that MLflow's UI saves and `viewStateShareKey` opens.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from commbench.results.records import RunRecord
from commbench.support import settings
from commbench.support.atomic import write_text
from commbench.tracking.client import (
    TRIALS_VIEW,
    connect,
    failures_reported,
    page_address,
    public_address,
    view_address,
)
from commbench.verdicts.run import judge

_TAG = "mlflow.sharedViewState."
_USUAL_SERVER = "http://127.0.0.1:5000"
_TIMES = ("process_seconds", "speedup")
_NEWEST_FIRST = "attributes.created"  # under `start_time` the UI would fold trials into their parents
_LETTER_PIXELS, _NAME_MARGIN, _WIDEST_NAME = 7, 70, 640


@failures_reported()
def save_standing_views() -> str:
    """All trials, and all runs with their answers. Returns the experiment's id."""
    trials = _table("tags.level = 'trial'", _metrics(["ami", "modularity"]) | {"tags.`suite`": 140}, 50)
    suites = _table("tags.level = 'suite'", {"metrics.`trials`": 90, "attributes.`Description`": 600}, 35)
    for key, name, state in ((TRIALS_VIEW, "Trials", trials), ("commbench-suites", "Suites", suites)):
        _save(key, {"name": name, "createdAt": 1, "state": json.dumps(state)})
    return connect()[1]


@failures_reported()
def save_run_view(record: RunRecord) -> str:
    """The address of a table of one run's trials, with the scores that rank them. No menu lists it."""
    run_id, boards = record.run_id, judge(record).boards
    longest_name = max((len(trial.label) for trial in record.trials), default=0)
    scores = list(dict.fromkeys(board.metric for board in boards if board.metric))
    columns = _metrics(scores) | {"tags.`best`": 70, "tags.`fastest`": 80}
    state = _table(f"tags.`mlflow.parentRunId` = '{run_id}'", columns, longest_name)
    if len(boards) == 1 and scores:
        state |= {"orderByKey": f"metrics.`{scores[0]}`", "orderByAsc": boards[0].ranked_by.lower_is_better}
    else:
        state |= {"orderByKey": "tags.`dataset`", "orderByAsc": True}
    _save(f"commbench-{run_id}", state)
    return view_address(_browser_address(), save_standing_views(), f"commbench-{run_id}")


def report_page(run_id: str) -> str:
    """Where MLflow shows a run's report, on whichever server."""
    return page_address("", connect()[1], f"{run_id}/artifacts/report.html")


def remember_server(address: str) -> None:
    """So that runs from the command line link to the server of `commbench up`."""
    write_text(_remembered(), address)


def _browser_address() -> str:
    if address := public_address():
        return address
    with suppress(OSError):
        return _remembered().read_text()
    return _USUAL_SERVER


def _remembered() -> Path:
    return settings.home() / "mlflow-address"


def _metrics(scores: Sequence[str]) -> dict[str, int]:
    return {f"metrics.`{name}`": max(110, 50 + _LETTER_PIXELS * len(name)) for name in (*scores, *_TIMES)}


def _table(search: str, columns: dict[str, int], letters: int) -> dict[str, Any]:
    name_width = min(_NAME_MARGIN + _LETTER_PIXELS * letters, _WIDEST_NAME)
    widths = {"attributes.`Run Name`": name_width, "runDateAndNestInfo": 140, **columns, "duration": 90}
    return {
        "searchFilter": search,
        "orderByKey": _NEWEST_FIRST,
        "orderByAsc": False,
        "selectedColumns": list(columns),
        "columnOrder": list(widths),
        "columnWidths": widths,
    }


def _save(key: str, view: dict[str, Any]) -> None:
    client, experiment = connect()
    client.set_experiment_tag(experiment, _TAG + key, json.dumps(view))
