"""How long the command line keeps a person waiting."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Comparison, median_seconds

_LIMITS = {"--help": 0.5, "detect karate --algorithm plpac": 3.0}


def commands() -> Iterator[Comparison]:
    for arguments, limit in _LIMITS.items():
        command = [sys.executable, "-P", "-m", "commbench", *arguments.split()]
        run = partial(subprocess.run, command, check=True, capture_output=True)
        run()
        yield Comparison(
            f"`commbench {arguments}`, warm", median_seconds(run, 5)[0], "the limit", limit, within=1
        )


BENCHMARKS = [commands]
