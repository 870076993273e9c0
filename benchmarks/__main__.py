"""`make bench`: run the benchmarks one after another and print their table."""

import argparse
import multiprocessing
import os
import pkgutil
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from importlib import import_module

import benchmarks
from benchmarks.harness import CORES, Comparison, measure
from benchmarks.page import write_page
from benchmarks.table import store, table


def main() -> int:
    names = _names()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", epilog="benchmarks: " + ", ".join(names))
    parser.add_argument(
        "patterns", nargs="*", default=["*"], help="such as cpm or scale.hubs; by default all"
    )
    parser.add_argument("--docs", action="store_true", help="put these benchmarks' rows in the docs")
    args = parser.parse_args()
    chosen = [name for name in names if any(fnmatch(name, f"{pattern}*") for pattern in args.patterns)]
    if not chosen:
        parser.error("no benchmark has such a name")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    failed = []
    for name in chosen:
        if (rows := _run_alone(name)) is None:
            failed.append(name)
            continue
        print(table(rows), end="\n\n", flush=True)
        if args.docs:
            store({name: rows}, names)
            write_page()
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


def _run_alone(name: str) -> list[Comparison] | None:
    """In a new process, so that no benchmark inherits another's memory, threads or JVM."""
    print(f"Running {name}", file=sys.stderr)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(measure, name).result()
        except Exception:
            traceback.print_exc()
            return None


if __name__ == "__main__":
    sys.exit(main())
