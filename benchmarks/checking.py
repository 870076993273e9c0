"""What it costs to check a stored graph before using it."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import CORES, LFR_1M, Comparison, median_seconds
from commbench.loading import loader, store


def stored_graph() -> Iterator[Comparison]:
    """The check cannot be switched off, so all of opening the graph, timed alone, is taken off `detect`."""
    opening = median_seconds(partial(store.open_graph, store.save(loader.load(LFR_1M))), 9)[0]
    command = [sys.executable, "-P", "-m", "commbench", "detect", LFR_1M, "--algorithm", "lpa"]
    run = partial(subprocess.run, [*command, "--workers", str(CORES)], check=True, capture_output=True)
    run()
    whole = median_seconds(run)[0]
    yield Comparison(
        "`commbench detect` with `lpa`, LFR 1M",
        whole,
        "without the check",
        whole - opening,
        within=1.1,
    )


BENCHMARKS = [stored_graph]
