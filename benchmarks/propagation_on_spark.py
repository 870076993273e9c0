"""Ten synchronous rounds of `lpa` on Spark, against the usual ways to run them there."""

import select
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import commbench
from benchmarks.harness import CORES, LFR_1M, Comparison, accuracy_of, process_seconds
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.support.processes import stop_family

ROUNDS = 10
TARGET = 15
PEERS = {"graphx": "GraphX", "dataframes": "DataFrame joins", "graphframes": "GraphFrames"}


def on_dblp() -> Iterator[Comparison]:
    yield from _compare("com-dblp", commbench.load("com-dblp"))


def on_lfr() -> Iterator[Comparison]:
    yield from _compare("LFR 1M", commbench.load(LFR_1M))


def _compare(name: str, graph: Graph) -> Iterator[Comparison]:
    ours, found = process_seconds(
        "lpa", graph, {"mode": "sync", "max_iterations": ROUNDS}, cluster="spark-local"
    )
    limit = max(120.0, 1.5 * TARGET * ours)
    with tempfile.TemporaryDirectory() as scratch:
        edges = Path(scratch, "edges.txt")
        np.savetxt(edges, np.column_stack(graph.edge_arrays()[:2]), "%d", "\t")
        for peer, title in PEERS.items():
            outcome = _run_peer(peer, edges, graph.nodes, limit)
            yield Comparison(
                f"`lpa`, {ROUNDS} synchronous rounds on Spark, {name}",
                ours,
                title,
                outcome[0] if outcome else limit,
                at_least=TARGET,
                accuracy=accuracy_of(graph, ["modularity"], found, *(outcome[1:] if outcome else ())),
                stopped=outcome is None,
            )


def _run_peer(peer: str, edges: Path, nodes: int, limit: float) -> tuple[float, Communities] | None:
    """The peer's seconds and communities; None if it was still at work after `limit` seconds."""
    output, log = edges.with_name(f"{peer}.npy"), edges.with_name(f"{peer}.log")
    arguments = map(str, (Path(__file__).with_name("spark_peers.py"), peer, edges, ROUNDS, CORES, output))
    with log.open("wb") as errors:
        process = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdout=subprocess.PIPE,
            stderr=errors,
            bufsize=0,
            start_new_session=True,
        )
    try:
        assert process.stdout is not None
        if b"loaded\n" in process.stdout and not select.select([process.stdout], [], [], limit)[0]:
            return None
        seconds = process.stdout.readline()
        if process.wait():
            raise RuntimeError(f"{peer} failed:\n{log.read_text()[-3000:]}")
    finally:
        stop_family(process.pid, 1)
    pairs = np.load(output)
    return float(seconds), Communities.from_memberships(nodes, pairs[:, 1], pairs[:, 0])


BENCHMARKS = [on_dblp, on_lfr]
