"""Finding algorithms: the `algorithms/` folder and the entry-point group `commbench.algorithms`."""

import inspect
import pkgutil
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from commbench.algorithm import Algorithm
from commbench.errors import unknown_name
from commbench.support.settings import ENTRY_POINT_GROUP


@cache
def algorithms() -> dict[str, type[Algorithm]]:
    """Every algorithm, by name."""
    found: dict[str, type[Algorithm]] = {}
    for algorithm in _discover():
        if found.setdefault(algorithm.name, algorithm) is not algorithm:
            warnings.warn(f"{algorithm.__module__} is ignored: {algorithm.name!r} is taken", stacklevel=2)
    return dict(sorted(found.items()))


def find(name: str) -> type[Algorithm]:
    """The algorithm of that name. `FAMILY:MEMBER` asks the family's `member` class method."""
    family, colon, member = name.partition(":")
    algorithm = algorithms().get(family)
    if algorithm is not None and hasattr(algorithm, "member"):
        return algorithm.member(member)
    if algorithm is None or colon:
        raise unknown_name("algorithm", name, algorithms())
    return algorithm


def create(name: str, params: Mapping[str, Any] | None = None) -> Algorithm:
    """The algorithm with validated parameters."""
    return find(name).parse(dict(params or {}), f"parameters of {name}")


def _discover() -> Iterator[type[Algorithm]]:
    for module in pkgutil.iter_modules(import_module(ENTRY_POINT_GROUP).__path__):
        if not module.name.startswith("_"):
            yield from _declared_in(import_module(f"{ENTRY_POINT_GROUP}.{module.name}"))
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            loaded = entry.load()
        except Exception as error:  # another package's fault must not take the rest down
            warnings.warn(f"algorithm {entry.name!r} cannot be loaded: {error!r}", stacklevel=2)
        else:
            yield from _declared_in(loaded)


def _declared_in(source: object) -> Iterator[type[Algorithm]]:
    for candidate in [source] if inspect.isclass(source) else list(vars(source).values()):
        if inspect.isclass(candidate) and issubclass(candidate, Algorithm) and "name" in vars(candidate):
            yield candidate
