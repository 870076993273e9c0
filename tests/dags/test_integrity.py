"""The DAG files as Airflow loads them. tests/services/test_up.py runs them under the real scheduler."""

import json
import subprocess
import sys

import jsonschema
import pytest

from commbench.detection import registry
from commbench.engines.profiles import profiles
from commbench.loading import catalog
from commbench.services.airflow_home import POOL, AirflowHome
from commbench.services.form import Form

pytestmark = pytest.mark.airflow

DESCRIBE = """
import json, sys
from airflow.dag_processing.dagbag import DagBag
from airflow.plugins_manager import get_import_errors, get_plugin_info

bag = DagBag()
json.dump({
    "errors": bag.import_errors | get_import_errors(),
    "plugins": [plugin["name"] for plugin in get_plugin_info()],
    "modules": list(sys.modules),
    "dags": {
        name: {
            "upstream": {task.task_id: sorted(task.upstream_task_ids) for task in dag.tasks},
            "mapped": [task.task_id for task in dag.tasks if task.is_mapped],
            "outside_the_pool": [task.task_id for task in dag.tasks if task.pool != sys.argv[2]],
            "fields": {key: dag.params.get_param(key).dump() for key in dag.params},
            "schedule": [dag.schedule, dag.catchup, dag.max_active_runs],
        }
        for name, dag in bag.dags.items()
    },
}, open(sys.argv[1], "w"))
"""


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    home = AirflowHome(tmp_path_factory.mktemp("airflow"))
    output = home.path / "loaded.json"
    subprocess.run([sys.executable, "-P", "-c", DESCRIBE, output, POOL], env=home.environment(), check=True)
    return json.loads(output.read_text())


@pytest.fixture
def fields(loaded):
    return loaded["dags"]["benchmark"]["fields"]


def test_the_dags_and_the_plugin_load(loaded):
    assert loaded["errors"] == {}
    assert sorted(loaded["dags"]) == ["benchmark", "nightly"]
    assert "commbench" in loaded["plugins"]


def test_parsing_imports_nothing_heavy(loaded):
    heavy = {"numba", "mlflow", "pyspark", "cdlib", "networkit", "matplotlib", "scipy", "networkx"}
    assert not heavy & set(loaded["modules"])


def test_structure(loaded):
    benchmark, nightly = loaded["dags"]["benchmark"], loaded["dags"]["nightly"]
    assert benchmark["upstream"] == {
        "plan": [],
        "list_datasets": ["plan"],
        "list_sessions": ["plan"],
        "fetch": ["list_datasets", "plan"],
        "run": ["fetch", "list_sessions", "plan"],
        "evaluate": ["plan", "run"],
        "summarise": ["evaluate", "plan"],
    }
    assert nightly["upstream"] == benchmark["upstream"] | {"compare": ["plan", "summarise"]}
    assert benchmark["mapped"] == nightly["mapped"] == ["fetch", "run"]
    assert benchmark["outside_the_pool"] == nightly["outside_the_pool"] == ["plan"]
    assert benchmark["schedule"][0] is None
    assert nightly["schedule"] == ["0 2 * * *", False, 1]


def test_the_form_offers_all_there_is(fields):
    assert fields.keys() == Form.model_fields.keys()
    assert Form.filled({key: field["value"] for key, field in fields.items()}) == Form()
    assert not any(fields[key]["value"] for key in ("algorithms", "clusters", "workers", "repeats", "seeds"))
    single = [name for name, algorithm in registry.algorithms().items() if not hasattr(algorithm, "member")]
    assert fields["algorithms"]["schema"]["examples"] == single
    assert fields["datasets"]["schema"]["examples"] == list(catalog.entries())
    assert fields["clusters"]["schema"]["examples"] == list(profiles())
    assert {"demo", "nightly"} <= set(fields["suite"]["schema"]["examples"])


@pytest.mark.parametrize(
    ("key", "good", "bad"),
    [
        ("suite", "suites/mine.yaml", "dmeo"),
        ("datasets", ["karate", "lfr:n=500"], ["karat"]),
        ("algorithms", ["lpa", "cdlib:walktrap"], ["lap"]),
        ("clusters", ["spark-local"], ["spark"]),
        ("workers", ["2", 128], ["0"]),
        ("repeats", 1, 0),
    ],
)
def test_the_form_refuses_wrong_values(fields, key, good, bad):
    jsonschema.validate(good, fields[key]["schema"])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(bad, fields[key]["schema"])
