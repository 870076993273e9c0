"""The built wheel, installed away from the checkout."""

import json
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAPPED = ["algorithms", "configs", "dags", "datasets", "plugins"]


def output_of(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building leaves files beside the source."""
    folder = tmp_path_factory.mktemp("source")
    for name in ["commbench", *MAPPED]:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    output_of(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    return next(source.glob("dist/*.whl"))


def test_the_wheel_holds_every_file_under_one_name(source, wheel):
    files = (path for name in ["commbench", *MAPPED] for path in (source / name).rglob("*") if path.is_file())
    expected = {
        "commbench/" + path.relative_to(source).as_posix().removeprefix("commbench/") for path in files
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.spark
def test_the_installed_wheel_runs_on_spark_and_finds_its_dags(wheel, tmp_path, home, java):
    venv = tmp_path / "venv"
    output_of(sys.executable, "-m", "venv", "--without-pip", venv, cwd=tmp_path)
    python, commbench = venv / "bin" / "python", venv / "bin" / "commbench"
    output_of(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel, cwd=tmp_path)
    # A plain path lends the dependencies, but not the editable install's hook into the checkout.
    (next(venv.glob("lib/*/site-packages")) / "dependencies.pth").write_text(site.getsitepackages()[0])

    where = "from commbench.support.settings import *; print(shipped('dags'), shipped('plugins'), sep='\\n')"
    dags, plugins = map(Path, output_of(python, "-c", where, cwd=tmp_path).splitlines())
    assert dags.is_relative_to(venv)
    assert plugins.is_relative_to(venv)
    assert (dags / "benchmark.py").is_file()
    assert json.loads(output_of(commbench, "run", "demo", "--dry-run", "--json", cwd=tmp_path))["trials"]

    suite = "{datasets: karate, algorithms: lpa, clusters: [local, spark-local], repeats: 1, louvain: false}"
    (tmp_path / "small.yaml").write_text(suite)
    run = json.loads(output_of(commbench, "run", "small.yaml", "--json", cwd=tmp_path))
    on_threads, on_spark = run["trials"]
    assert on_spark["result_file"] == on_threads["result_file"]
    assert "karate" in Path(run["report"]).read_text()
