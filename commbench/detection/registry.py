"""Finding algorithms: those shipped, the entry points `commbench.algorithms`, and the user's own files."""

import logging
import pkgutil
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from commbench.algorithm import Algorithm
from commbench.detection.importing import algorithms_in, declared_in
from commbench.detection.sources import OwnModule, own_modules
from commbench.errors import InputError, unknown_name
from commbench.support.settings import ENTRY_POINT_GROUP, OWN_PACKAGE


def algorithms() -> dict[str, type[Algorithm]]:
    """Every algorithm, by name. A file of the user's that is broken is named once, and left out."""
    found = dict(_installed())
    for module in own_modules():
        try:
            for algorithm in algorithms_in(module):
                if found.setdefault(algorithm.name, algorithm) is not algorithm:
                    _warn_of_taken([module], algorithm.name)
        except InputError as error:
            _warn(f"left out {error}")
    return dict(sorted(found.items()))


def find(name: str) -> type[Algorithm]:
    """The algorithm of that name. `FAMILY:MEMBER` asks the family's `member` class method."""
    family, colon, member = name.partition(":")
    algorithm = _named(family)
    if algorithm is not None and hasattr(algorithm, "member"):
        return algorithm.member(member)
    if algorithm is None or colon:
        raise unknown_name("algorithm", name, algorithms())
    return algorithm


def create(name: str, params: Mapping[str, Any] | None = None) -> Algorithm:
    """The algorithm with validated parameters."""
    return find(name).parse(dict(params or {}), f"parameters of {name}")


def code_digest(name: str) -> str:
    """A hash of the source of a user's own algorithm. Empty for any other, which has a version."""
    module = f"{getattr(_named(name.partition(':')[0]), '__module__', '')}."
    return next(
        (each.digest for each in own_modules() if module.startswith(f"{OWN_PACKAGE}.{each.stem}.")), ""
    )


def _named(name: str) -> type[Algorithm] | None:
    """No file of the user's is run but the one that has it, so that none can get in another's way."""
    claiming = [module for module in own_modules() if name in module.names]
    if name in _installed():
        _warn_of_taken(claiming, name)
        return _installed()[name]
    for module in claiming or [module for module in own_modules() if module.stem == name]:
        for algorithm in algorithms_in(module):
            if algorithm.name == name:
                _warn_of_taken([other for other in claiming if other != module], name)
                return algorithm
    return algorithms().get(name)


def _warn_of_taken(modules: Iterable[OwnModule], name: str) -> None:
    for module in modules:
        _warn(f"left out {module.path}: the name {name!r} is taken; choose another")


@cache
def _warn(message: str) -> None:
    logging.getLogger("commbench").warning("commbench: warning: %s", message)


@cache
def _installed() -> dict[str, type[Algorithm]]:
    found: dict[str, type[Algorithm]] = {}
    for algorithm in _discover():
        if found.setdefault(algorithm.name, algorithm) is not algorithm:
            warnings.warn(f"{algorithm.__module__} is ignored: {algorithm.name!r} is taken", stacklevel=2)
    return found


def _discover() -> Iterator[type[Algorithm]]:
    for module in pkgutil.iter_modules(import_module(ENTRY_POINT_GROUP).__path__):
        if not module.name.startswith("_"):
            yield from declared_in(import_module(f"{ENTRY_POINT_GROUP}.{module.name}"))
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            loaded = entry.load()
        except Exception as error:  # another package's fault must not take the rest down
            warnings.warn(f"algorithm {entry.name!r} cannot be loaded: {error!r}", stacklevel=2)
        else:
            yield from declared_in(loaded)
