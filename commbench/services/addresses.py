"""Where the plugin serves our pages, given Airflow's own address."""

from urllib.parse import urlencode

REPORT = "report.html"


def report_address(airflow: str, run: str) -> str:
    return f"{airflow}/commbench/reports/{run}/{REPORT}"


def history_address(airflow: str, suite: str | None = None) -> str:
    return f"{airflow}/commbench/runs" + (f"?{urlencode({'suite': suite})}#history" if suite else "")
