"""Benchmark community detection.

>>> import commbench
>>> graph = commbench.load("karate")
>>> commbench.detect(graph, "cpm", k=4)
<Communities: 3 on 34 nodes>
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from commbench.api import detect, load, score
    from commbench.bench.whole_run import run

__all__ = ["detect", "load", "run", "score"]


def __getattr__(name: str) -> Any:
    # Imported late: executors and DAG files import this package and need none of it.
    if name not in __all__:
        raise AttributeError(f"module 'commbench' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("commbench.bench.whole_run" if name == "run" else "commbench.api"), name)
