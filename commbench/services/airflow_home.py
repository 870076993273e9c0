"""An Airflow of our own: its folder, its settings and its command line."""

import json
import os
import secrets
import sys
from dataclasses import dataclass
from pathlib import Path

from commbench.support import settings

POOL = "commbench"
"""It has one slot, so that timed tasks never overlap."""
USER = "admin"

_SETTINGS = {
    "CORE__LOAD_EXAMPLES": "false",
    "CORE__PARALLELISM": "2",
    "CORE__MAX_MAP_LENGTH": "20000",
    # With no host name on its tasks, Airflow reads their logs from disk and asks no log server.
    "CORE__HOSTNAME_CALLABLE": "builtins.str",
    "API__INSTANCE_NAME": "commbench",
    # Idle services should leave the cores to the trials.
    "DAG_PROCESSOR__PARSING_PROCESSES": "1",
    "DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "120",
    "DAG_PROCESSOR__BUNDLE_REFRESH_CHECK_INTERVAL": "60",
    "WORKERS__MIN_HEARTBEAT_INTERVAL": "10",
    # And trials that take every core should not make the services look dead.
    "CORE__DAGBAG_IMPORT_TIMEOUT": "300",
    "DAG_PROCESSOR__DAG_FILE_PROCESSOR_TIMEOUT": "360",
    "DAG_PROCESSOR__STALE_DAG_THRESHOLD": "600",
    "WORKERS__EXECUTION_API_TIMEOUT": "60",
}
_MLFLOW_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_CONFIGURE_LOGGING": "false",  # or importing it closes Airflow's log handlers
}


@dataclass(frozen=True)
class AirflowHome:
    path: Path

    def environment(self) -> dict[str, str]:
        """Settings meant for another Airflow are dropped: they might name its database."""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW")}
        own = _SETTINGS | {
            "CORE__DAGS_FOLDER": str(settings.shipped("dags")),
            "CORE__PLUGINS_FOLDER": str(settings.shipped("plugins")),
            "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(self._passwords),
        }
        places = {"AIRFLOW_HOME": str(self.path), "COMMBENCH_HOME": str(settings.home())}
        return inherited | _MLFLOW_SETTINGS | places | {f"AIRFLOW__{key}": own[key] for key in own}

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def password(self) -> str:
        """The login's password, generated on first use."""
        if not self._passwords.exists():
            self._passwords.touch(mode=0o600)
        passwords = json.loads(self._passwords.read_text() or "{}")
        if USER not in passwords:
            passwords[USER] = secrets.token_hex(12)
            self._passwords.write_text(json.dumps(passwords))
        return str(passwords[USER])

    @property
    def _passwords(self) -> Path:
        return self.path / "passwords.json"


def module_command(module: str, *arguments: str) -> list[str]:
    """A command of this installation, whatever the PATH. -P keeps a checkout's folders off sys.path."""
    return [sys.executable, "-P", "-m", module, *arguments]
