"""`make record-release COMMIT=...`: install that commit apart, and record what its code writes and offers."""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from importlib.metadata import distributions
from pathlib import Path

from packaging.utils import canonicalize_name

from .archive import pack, refuse_traces
from .examples import examples_in

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="a commit or a tag")
    commit = _git("rev-parse", "--short=7", f"{parser.parse_args().commit}^{{commit}}")
    source, packages = _installed(commit)
    with tempfile.TemporaryDirectory() as scratch:
        recorded, stored = Path(scratch, "recorded"), Path(scratch, "stored").resolve()
        recorded.mkdir()
        shutil.copytree(HERE / "inputs", stored)
        (recorded / "examples.json").write_text(json.dumps(examples_in(source), indent=1) + "\n")
        # A copy beside the release's code, since this checkout must stay off the path.
        ignored = shutil.ignore_patterns("recorded", "__pycache__")
        shutil.copytree(HERE, packages / "recorder", ignore=ignored, dirs_exist_ok=True)
        own = {
            name: value for name, value in os.environ.items() if not re.match("COMMBENCH|MLFLOW|HADOOP", name)
        }
        own |= {"PYTHONPATH": str(packages), "COMMBENCH_HOME": str(stored / "home"), "COMMBENCH_OFFLINE": "1"}
        own |= {"MLFLOW_DISABLE_TELEMETRY": "true"}
        subprocess.run(
            [sys.executable, "-P", "-m", "recorder.writing", recorded], cwd=stored, env=own, check=True
        )
        for path in recorded.iterdir():
            refuse_traces(path)
        pack(stored, recorded / "stored.tar.xz")
        shutil.copytree(recorded, HERE / "recorded" / commit, dirs_exist_ok=True)
    print(f"Recorded in tests/releases/recorded/{commit}")


def _git(*arguments):
    done = subprocess.run(["git", "-C", ROOT, *arguments], stdout=subprocess.PIPE, text=True)
    return done.stdout.strip() if done.returncode == 0 else sys.exit(2)


def _installed(commit):
    """The commit's source and its installed package. Both stay in build/, with their compiled kernels."""
    folder = ROOT / "build" / "releases" / commit
    source, packages = folder / "source", folder / "packages"
    folder.mkdir(parents=True, exist_ok=True)
    _git("archive", "--output", folder / "source.tar", commit)
    with tarfile.open(folder / "source.tar") as tar:
        tar.extractall(source, filter="data")
    _check_libraries(source / "constraints.txt")
    if not (packages / "commbench").exists():
        options = ["--quiet", "--no-deps", "--no-build-isolation", "--target", packages]
        subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return source, packages


def _check_libraries(constraints):
    """The release borrows this environment's libraries, and MLflow's version decides what it stores."""
    pins = re.findall(r"^([\w.-]+)==(\S+)", constraints.read_text(), re.MULTILINE)
    pinned = {name for name, _ in pins}
    installed = {(canonicalize_name(each.name), each.version) for each in distributions()}
    if others := sorted(name for name, _ in installed - set(pins) if name in pinned):
        sys.exit(
            f"The release pins other versions of {', '.join(others)}; record it in a checkout of its own"
        )


if __name__ == "__main__":
    main()
