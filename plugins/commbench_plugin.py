"""Puts answers, reports, past runs and MLflow in Airflow's UI, and ends the run of a DAG run cut short."""

import json
import os
import re
from typing import Any, ClassVar
from urllib.parse import quote

from airflow.listeners import hookimpl
from airflow.plugins_manager import AirflowPlugin
from airflow.sdk import BaseOperatorLink, conf
from fastapi import Depends, FastAPI, HTTPException, Request
from fastapi.responses import FileResponse, HTMLResponse, PlainTextResponse, RedirectResponse, Response

from commbench.errors import CommbenchError, InputError
from commbench.results.records import finished_runs, read_run, runs_folder
from commbench.services import notes
from commbench.services.addresses import REPORT, history_address, report_address
from commbench.tracking.client import page_address, public_address

_DAGS = ("benchmark", "nightly")
_NOTING_TASKS = ("plan", "compare", "summarise")  # the note of the first that left one counts
_AIRFLOW = (conf.get("api", "base_url", fallback=None) or "").rstrip("/")
_MLFLOW = public_address()
_EXPERIMENT = os.environ.get("COMMBENCH_MLFLOW_EXPERIMENT_ID")
# These pages show users' text, so they get no access to the Airflow session that they are served in.
_PAGE_HEADERS = {
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads allow-popups "
    "allow-popups-to-escape-sandbox",
    "Cache-Control": "no-cache",
}


def _xcom(dag_id: str, dag_run_id: str, task: str, key: str) -> str | None:
    from airflow.models.xcom import XComModel
    from airflow.utils.session import create_session

    if dag_id not in _DAGS:
        return None
    query = XComModel.get_many(run_id=dag_run_id, dag_ids=dag_id, task_ids=task, key=key)
    with create_session(scoped=False) as session:
        value = session.scalar(query.with_only_columns(XComModel.value))
    if not value:
        return None
    return str(json.loads(value) if value.startswith('"') else value)  # stored with or without JSON's quotes


def _run_of(dag_id: str, dag_run_id: str) -> str | None:
    """The id of the run that a DAG run planned."""
    return _xcom(dag_id, dag_run_id, "plan", "return_value")


class MlflowLink(BaseOperatorLink):
    name = "MLflow run"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        run = _run_of(ti_key.dag_id, ti_key.run_id)
        return page_address(_MLFLOW, _EXPERIMENT, run) if run and _MLFLOW else ""


class TableLink(BaseOperatorLink):
    name = "MLflow table"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        run = _run_of(ti_key.dag_id, ti_key.run_id)
        try:
            return read_run(runs_folder() / run).links.get("MLflow", "") if run else ""
        except InputError:  # it has no results yet
            return ""


class ReportLink(BaseOperatorLink):
    name = "Report"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        run = _run_of(ti_key.dag_id, ti_key.run_id)
        return report_address(_AIRFLOW, run) if run else ""


async def _logged_in(request: Request) -> None:
    from airflow.api_fastapi.core_api.security import bearer_scheme, get_user

    try:
        await get_user(request, None, await bearer_scheme(request))
    except HTTPException:
        login = f"{_AIRFLOW}/auth/login?next={quote(str(request.url), safe='')}"
        raise HTTPException(307, headers={"Location": login}) from None


pages = FastAPI(openapi_url=None, dependencies=[Depends(_logged_in)])


@pages.get("/reports/{run}/{name}")
def report_file(run: str, name: str) -> Response:
    """A file of a run's report. The run may be `latest`."""
    if run == "latest":
        for folder in finished_runs():
            if (folder / "report" / REPORT).is_file():
                return RedirectResponse(report_address(_AIRFLOW, folder.name))
        return PlainTextResponse("There is no report yet. Trigger the DAG `benchmark` to get one.", 404)
    path = runs_folder() / run / "report" / name
    if re.fullmatch(r"\w{1,64}", run) and re.fullmatch(r"\w[\w.-]{0,100}", name) and path.is_file():
        return FileResponse(path, headers=_PAGE_HEADERS)
    return PlainTextResponse("There is no such report yet: the task `summarise` writes it.", 404)


@pages.get("/runs")
def runs_page(suite: str = "nightly") -> Response:
    """Past runs, and one suite's history."""
    from commbench.report.history_page import render_history

    page = render_history(suite, lambda run: report_address(_AIRFLOW, run))
    return HTMLResponse(page, headers=_PAGE_HEADERS)


@pages.get("/mlflow")
def mlflow_table() -> Response:
    """For an Airflow that was started before the experiment's id was known."""
    from commbench.tracking.views import save_standing_views

    try:
        return RedirectResponse(page_address(_MLFLOW or "", save_standing_views()))
    except CommbenchError as error:
        return PlainTextResponse(str(error), 502)


class EndedRuns:
    @hookimpl
    def on_dag_run_failed(self, dag_run: Any) -> None:
        _end_if_abandoned(_run_of(dag_run.dag_id, dag_run.run_id))
        left = (_xcom(dag_run.dag_id, dag_run.run_id, task, "note") for task in _NOTING_TASKS)
        if note := next(filter(None, left), None):
            dag_run.note = notes.merged(note, dag_run.note)

    @hookimpl
    def on_dag_run_success(self, dag_run: Any) -> None:
        self.on_dag_run_failed(dag_run)


def _end_if_abandoned(run: str | None) -> None:
    """A DAG run that is marked by hand between two tasks has no step left that would end its run."""
    from commbench.bench.running.guardian import Guardian
    from commbench.results.run_folder import RunFolder

    if run and RunFolder.of(run).path.is_dir() and RunFolder.of(run).state() == "open":
        Guardian(run).abandon()


def _navigation() -> list[dict[str, Any]]:
    shown = {
        "Report": (report_address(_AIRFLOW, "latest"), "M6 3h9l4 4v14H6zM9 17v-4M12.5 17v-7M16 17v-2"),
        "Runs and history": (history_address(_AIRFLOW), "M4 6h16M4 12h16M4 18h16"),
    }
    if _MLFLOW:
        table = page_address(_MLFLOW, _EXPERIMENT) if _EXPERIMENT else f"{_AIRFLOW}/commbench/mlflow"
        shown["MLflow"] = (table, "M4 4v16h16M7 15l4-5 3 3 5-7")
    # In a menu: at the top level, Airflow 3.3 draws an external view as a button that leads nowhere.
    return [
        {"name": name, "href": address, "icon": _icon(path), "destination": "nav", "category": "browse"}
        for name, (address, path) in shown.items()
    ]


def _icon(path: str) -> str:
    style = "fill='none' stroke='#6b7a90' stroke-width='2' stroke-linejoin='round'"
    image = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'><path d='{path}' {style}/></svg>"
    return f"data:image/svg+xml,{quote(image)}"


class CommbenchPlugin(AirflowPlugin):
    name = "commbench"
    global_operator_extra_links: ClassVar = [MlflowLink(), TableLink(), ReportLink()]
    fastapi_apps: ClassVar = [{"name": "Reports", "app": pages, "url_prefix": "/commbench"}]
    external_views: ClassVar = _navigation()
    listeners: ClassVar = [EndedRuns()]
