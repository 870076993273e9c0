"""`make bench`: run the benchmarks one after another and print their table."""

import argparse
import json
import multiprocessing
import os
import pkgutil
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path

import benchmarks
from benchmarks.harness import CORES, Comparison, measure
from benchmarks.table import table, write_into_docs
from commbench.support import settings
from commbench.support.atomic import write_text


def main() -> int:
    names = _names()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", epilog="benchmarks: " + ", ".join(names))
    parser.add_argument(
        "patterns", nargs="*", default=["*"], help="such as cpm or scale.hubs; by default all"
    )
    parser.add_argument("--docs", action="store_true", help="put each benchmark's newest rows in the docs")
    args = parser.parse_args()
    chosen = [name for name in names if any(fnmatch(name, f"{pattern}*") for pattern in args.patterns)]
    if not chosen:
        parser.error("no benchmark has such a name")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    failed = [name for name in chosen if not _run_alone(name)]
    print(table([row for name in chosen for row in _saved_rows(name)]))
    if args.docs:
        write_into_docs([row for name in names for row in _saved_rows(name)])
    for name in failed:
        print(f"{name} failed", file=sys.stderr)
    return 1 if failed else 0


def _names() -> list[str]:
    modules = (each.name for each in pkgutil.iter_modules(benchmarks.__path__) if each.name != "__main__")
    return [
        f"{module}.{function.__name__}"
        for module in modules
        for function in getattr(import_module(f"benchmarks.{module}"), "BENCHMARKS", [])
    ]


def _run_alone(name: str) -> bool:
    """In a new process, so that no benchmark inherits another's memory, threads or JVM."""
    print(f"Running {name}", file=sys.stderr)
    _rows_file(name).unlink(missing_ok=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            rows = process.submit(measure, name).result()
        except Exception:
            traceback.print_exc()
            return False
    write_text(_rows_file(name), json.dumps([asdict(row) for row in rows]))
    return True


def _saved_rows(name: str) -> list[Comparison]:
    path = _rows_file(name)
    return [Comparison(**row) for row in json.loads(path.read_text())] if path.exists() else []


def _rows_file(name: str) -> Path:
    return settings.home() / "benchmarks" / f"{name}.json"


if __name__ == "__main__":
    sys.exit(main())
