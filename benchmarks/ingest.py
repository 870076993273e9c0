"""From a text file to the store, against NetworKit's reader, and how that grows with the file."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import CORES, Comparison

EDGES = 10_000_000

# Each side runs in a process of its own, so that its peak memory is its own. Imports are not timed.
# The peak comes from Linux's /proc, because getrusage would start from the parent's.
_MEASURE = """
import json, re, sys, time, psutil
{prepare}
before, began = psutil.Process().memory_info().rss, time.perf_counter()
edges = {read}
seconds = time.perf_counter() - began
peak = 1024 * int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1])
print(json.dumps([seconds, peak - before, edges]))
"""
_OURS = _MEASURE.format(
    prepare="import pandas, commbench.formats.text.edge_list; from commbench.loading.loader import load",
    read="load(sys.argv[1]).edges",
)
_NETWORKIT = _MEASURE.format(
    prepare=f"import networkit; networkit.setNumberOfThreads({CORES})",
    read="networkit.graphio.EdgeListReader('\\t', 0).read(sys.argv[1]).numberOfEdges()",
)


def ingest(edges: int = EDGES, repeats: int = 3) -> Iterator[Comparison]:
    """Our side hashes, parses, sorts and writes to disk; NetworKit's reads into memory."""
    with TemporaryDirectory() as folder:
        small, large = (_edge_file(Path(folder), size) for size in (edges // 10, edges))
        small_seconds, small_bytes, small_edges = _measured(_OURS, small, repeats)
        seconds, peak_bytes, found = _measured(_OURS, large, repeats)
        their_seconds, _, their_edges = _measured(_NETWORKIT, large, repeats)
    counts = f"{found:,} distinct edges against {their_edges:,}"
    work = f"{edges:,} lines of text into the store"
    yield Comparison(work, seconds, "NetworKit EdgeListReader", their_seconds, within=2, accuracy=counts)
    tenth = f"commbench on {edges // 10:,} lines"
    growth = {"time": (seconds, small_seconds, 1e9, "ns"), "memory": (peak_bytes, small_bytes, 1, "bytes")}
    for what, (ours, at_tenth, scale, unit) in growth.items():
        per_edge = ours * scale / found, at_tenth * scale / small_edges
        yield Comparison(f"{work}: {what} per edge", per_edge[0], tenth, per_edge[1], within=1.5, unit=unit)


def _edge_file(folder: Path, edges: int) -> Path:
    """Random pairs of mean degree 20, sorted by their first node as SNAP's files are."""
    u, v = np.random.default_rng(1).integers(0, edges // 10, (2, edges))
    u = np.sort(u)
    v[u == v] += 1
    path = folder / f"{edges}.txt"
    csv.write_csv(pa.table({"u": u, "v": v}), path, csv.WriteOptions(include_header=False, delimiter="\t"))
    return path


def _measured(program: str, path: Path, repeats: int) -> tuple[float, ...]:
    """The medians of seconds, added peak memory and edges, each run with an empty store."""
    runs = []
    for _ in range(repeats):
        with TemporaryDirectory() as home:
            command, environment = (
                [sys.executable, "-c", program, str(path)],
                os.environ | {"COMMBENCH_HOME": home},
            )
            runs.append(json.loads(subprocess.check_output(command, env=environment, cwd=home)))
    return tuple(statistics.median_low(values) for values in zip(*runs, strict=True))


BENCHMARKS = [ingest]
