import os
import sqlite3
from contextlib import closing

import pytest

from commbench.errors import CommbenchError
from commbench.services.mlflow_database import upgrade_database
from commbench.tracking.client import connect, tracking_uri


def in_database(file, script):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(script)


@pytest.fixture
def older_database(home):
    """One run, in the schema before the installed MLflow's."""
    from alembic import command
    from alembic.script import ScriptDirectory
    from mlflow.store.db import utils

    home.mkdir()
    engine, config = utils.create_sqlalchemy_engine(tracking_uri()), utils._get_alembic_config(tracking_uri())
    utils.InitialBase.metadata.create_all(engine)
    in_database(
        home / "mlflow.db",
        "INSERT INTO experiments VALUES (1, 'commbench', 'artifacts', 'active');"
        "INSERT INTO runs"
        " (run_uuid, user_id, status, source_type, start_time, lifecycle_stage, experiment_id)"
        " VALUES ('kept', 'me', 'FINISHED', 'LOCAL', 1, 'active', 1);"
        "INSERT INTO params VALUES ('algorithm', 'lpa', 'kept');",
    )
    revision = ScriptDirectory.from_config(config).get_revision("head").down_revision
    with engine.begin() as config.attributes["connection"]:
        command.upgrade(config, revision)
    engine.dispose()
    return home / f"mlflow.db.schema-{revision}"


def test_an_upgrade_keeps_the_runs_and_one_copy(home, older_database):
    for _ in range(2):
        upgrade_database(os.environ, home / "logs")
        assert list(home.glob("mlflow.db.*")) == [older_database]
    assert connect()[0].get_run("kept").data.params == {"algorithm": "lpa"}
    with closing(sqlite3.connect(older_database)) as copy:
        assert copy.execute("SELECT run_uuid FROM runs").fetchall() == [("kept",)]


def test_a_schema_that_is_not_known_names_the_copy(home):
    home.mkdir()
    in_database(
        home / "mlflow.db",
        "CREATE TABLE runs (a); CREATE TABLE alembic_version (version_num);"
        "INSERT INTO alembic_version VALUES ('newer');",
    )
    with pytest.raises(
        CommbenchError, match=r"locate revision .* as it was is in .*mlflow\.db\.schema-newer"
    ):
        upgrade_database(os.environ, home / "logs")
