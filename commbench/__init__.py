"""Benchmark community detection.

>>> import commbench
>>> graph = commbench.load("karate")
>>> commbench.detect(graph, "cpm", k=4)
<Communities: 3 on 34 nodes>
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from commbench.api import detect, load, score
    from commbench.bench.comparing import compare
    from commbench.bench.whole_run import run

__all__ = ["compare", "detect", "load", "run", "score"]
_MODULES = {"compare": "bench.comparing", "run": "bench.whole_run"}


def __getattr__(name: str) -> Any:
    # Imported late: executors and DAG files import this package and need none of it.
    if name not in __all__:
        raise AttributeError(f"module 'commbench' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"commbench.{_MODULES.get(name, 'api')}"), name)
