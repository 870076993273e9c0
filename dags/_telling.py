"""How a task tells the user of an outcome: in the DAG run's note, and in its log without a stack trace."""

import sys
from typing import Any

import structlog
from airflow.sdk import conf, get_current_context
from airflow.sdk.exceptions import AirflowFailException


def airflow_address() -> str:
    return (conf.get("api", "base_url", fallback=None) or "").rstrip("/")


def leave_note(note: str) -> None:
    """A task cannot write to its DAG run. The plugin moves the last task's note there when the run ends."""
    get_current_context()["ti"].xcom_push("note", note)


def failure(message: str) -> AirflowFailException:
    """What to raise for no retry, and for a log that ends with the message."""
    error = AirflowFailException(message)

    def without_trace(logger: Any, level: str, event: Any) -> Any:
        if event.get("exc_info") and sys.exception() is error:
            del event["exc_info"]
            event["event"] = message
        return event

    structlog.get_config()["processors"].insert(0, without_trace)  # the list that loggers already hold
    return error
