"""MLflow's server, whose pages open in the layout for models and not in the one for language models.

The UI keeps that choice in the browser alone, and its own links drop it from the address.
"""

from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

_NAME = "commbench"
# The second keeps shut an assistant's panel, which would cover the table's scores on the first visit.
_CHOICE = """<script>
localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';
localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
</script>"""


def server_arguments() -> list[str]:
    """For `mlflow server`, which takes another app only as an entry point."""
    return ["--app-name", _NAME] if entry_points(group="mlflow.app", name=_NAME) else []


def create_app() -> Any:
    from mlflow.server import app as pages
    from mlflow.server.fastapi_app import app

    index = Path(pages.static_folder, "index.html").read_text()
    pages.view_functions["serve"] = lambda: index.replace("</head>", f"{_CHOICE}</head>", 1)
    return app
