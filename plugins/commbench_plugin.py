"""Puts MLflow and the reports in Airflow's UI, and ends the MLflow run of a DAG run that was cut short."""

import os
import re
from typing import Any, ClassVar
from urllib.parse import quote

from airflow.listeners import hookimpl
from airflow.plugins_manager import AirflowPlugin
from airflow.sdk import BaseOperatorLink, conf
from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import FileResponse, PlainTextResponse, RedirectResponse, Response

from commbench.results.records import finished_runs, runs_folder
from commbench.tracking.client import page_address, public_address

_DAGS = ("benchmark", "nightly")
_AIRFLOW = (conf.get("api", "base_url", fallback=None) or "").rstrip("/")
_MLFLOW = public_address()
_EXPERIMENT = os.environ.get("COMMBENCH_MLFLOW_EXPERIMENT_ID")
_REPORT = "report.html"
# A report shows users' text, so it gets no access to the Airflow session that it is served in.
_REPORT_HEADERS = {
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads allow-popups "
    "allow-popups-to-escape-sandbox",
    "Cache-Control": "no-cache",
}


def _run_of(dag_id: str, dag_run_id: str) -> str | None:
    """The id of the run that a DAG run planned."""
    from airflow.models.xcom import XComModel
    from airflow.utils.session import create_session

    if dag_id not in _DAGS:
        return None
    query = XComModel.get_many(run_id=dag_run_id, dag_ids=dag_id, task_ids="plan", key="return_value")
    with create_session(scoped=False) as session:
        value = session.scalar(query.with_only_columns(XComModel.value))
    found = re.search(r"\w+", str(value or ""))  # stored with or without JSON's quotes
    return found[0] if found else None


def _report_address(run: str) -> str:
    return f"{_AIRFLOW}/commbench/reports/{run}/{_REPORT}"


class MlflowLink(BaseOperatorLink):
    name = "MLflow run"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        run = _run_of(ti_key.dag_id, ti_key.run_id)
        return page_address(_MLFLOW, _EXPERIMENT, run) if run and _MLFLOW else ""


class ReportLink(BaseOperatorLink):
    name = "Report"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        run = _run_of(ti_key.dag_id, ti_key.run_id)
        return _report_address(run) if run else ""


reports = FastAPI(openapi_url=None)


@reports.get("/reports/{run}/{name}")
async def report_file(run: str, name: str, request: Request) -> Response:
    """A file of a run's report, for those who are logged in. The run may be `latest`."""
    from airflow.api_fastapi.core_api.security import bearer_scheme, get_user

    try:
        await get_user(request, None, await bearer_scheme(request))
    except HTTPException:
        return RedirectResponse(f"{_AIRFLOW}/auth/login?next={quote(str(request.url), safe='')}")
    if run == "latest":
        for folder in finished_runs():
            if (folder / "report" / _REPORT).is_file():
                return RedirectResponse(_report_address(folder.name))
        return PlainTextResponse("There is no report yet. Trigger the DAG `benchmark` to get one.", 404)
    path = runs_folder() / run / "report" / name
    if re.fullmatch(r"\w{1,64}", run) and re.fullmatch(r"\w[\w.-]{0,100}", name) and path.is_file():
        return FileResponse(path, headers=_REPORT_HEADERS)
    return PlainTextResponse("There is no such report yet: the task `summarise` writes it.", 404)


class AbandonedRuns:
    """A DAG run that is marked by hand between two tasks has no step left that would end its run."""

    @hookimpl
    def on_dag_run_failed(self, dag_run: Any) -> None:
        from commbench.bench.running.guardian import Guardian
        from commbench.results.run_folder import RunFolder

        run = _run_of(dag_run.dag_id, dag_run.run_id)
        if run and RunFolder.of(run).path.is_dir() and RunFolder.of(run).state() == "open":
            Guardian(run).abandon()

    @hookimpl
    def on_dag_run_success(self, dag_run: Any) -> None:
        self.on_dag_run_failed(dag_run)


def _navigation() -> list[dict[str, Any]]:
    pages = {"Report": (_report_address("latest"), "M6 3h9l4 4v14H6zM9 17v-4M12.5 17v-7M16 17v-2")}
    if _MLFLOW:
        pages["MLflow"] = (page_address(_MLFLOW, _EXPERIMENT), "M4 4v16h16M7 15l4-5 3 3 5-7")
    # In a menu: at the top level, Airflow 3.3 draws an external view as a button that leads nowhere.
    return [
        {"name": name, "href": address, "icon": _icon(path), "destination": "nav", "category": "browse"}
        for name, (address, path) in pages.items()
    ]


def _icon(path: str) -> str:
    style = "fill='none' stroke='#6b7a90' stroke-width='2' stroke-linejoin='round'"
    image = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'><path d='{path}' {style}/></svg>"
    return f"data:image/svg+xml,{quote(image)}"


class CommbenchPlugin(AirflowPlugin):
    name = "commbench"
    global_operator_extra_links: ClassVar = [MlflowLink(), ReportLink()]
    fastapi_apps: ClassVar = [{"name": "Reports", "app": reports, "url_prefix": "/commbench"}]
    external_views: ClassVar = _navigation()
    listeners: ClassVar = [AbandonedRuns()]
