"""Bringing MLflow's SQLite database up to the installed MLflow, which refuses an older schema."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock

from commbench.errors import CommbenchError
from commbench.services.airflow_home import module_command
from commbench.services.service import Service
from commbench.support import settings
from commbench.support.atomic import replacing
from commbench.tracking.client import tracking_uri

_SQLITE = "sqlite:///"


def upgrade_database(environment: Mapping[str, str], logs: Path) -> None:
    """Run `mlflow db upgrade`. A migration can stop halfway, so a copy stays if there was one to do.

    A database server is left alone, since an older MLflow may use it too.
    """
    uri = tracking_uri()
    file = Path(uri.removeprefix(_SQLITE).partition("?")[0])
    if not uri.startswith(_SQLITE) or not file.is_file():
        return
    with FileLock(settings.home() / "mlflow.lock"):
        if not (revision := _revision(file)):  # not MLflow's yet, or damaged: connecting says which
            return
        copy = file.with_name(f"{file.name}.schema-{revision}")
        if not copy.exists():  # else it is from before an attempt that failed
            with (
                replacing(copy) as scratch,
                closing(sqlite3.connect(file)) as source,
                closing(sqlite3.connect(scratch)) as target,
            ):
                source.backup(target)
        command = module_command("mlflow", "db", "upgrade", uri)
        try:
            with Service("mlflow-upgrade", command, environment, logs) as upgrade:
                upgrade.finish()
        except CommbenchError as error:
            raise CommbenchError(f"{error}. The database as it was is in {copy}") from None
        if _revision(file) == revision:
            copy.unlink()


def _revision(file: Path) -> str | None:
    with suppress(sqlite3.Error), closing(sqlite3.connect(file)) as database:
        return database.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0]
    return None
