"""Importing a module of `$COMMBENCH_HOME/algorithms`, anew whenever it has been edited."""

import inspect
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from glob import escape
from importlib import import_module, invalidate_caches
from pathlib import Path

from commbench.algorithm import Algorithm, DistributedAlgorithm, SingleMachineAlgorithm
from commbench.detection import own
from commbench.detection.sources import OwnModule, own_modules
from commbench.errors import InputError, cause_of
from commbench.support import settings

_outcomes: dict[Path, tuple[OwnModule, list[type[Algorithm]] | str]] = {}


def algorithms_in(module: OwnModule) -> list[type[Algorithm]]:
    """Its algorithms, or an error of one line that names the file and the cause."""
    if module.path not in _outcomes or _outcomes[module.path][0] != module:
        try:
            _outcomes[module.path] = module, _checked(module, list(declared_in(_imported(module))))
        except InputError as error:
            _outcomes[module.path] = module, " ".join(str(error).split())
    outcome = _outcomes[module.path][1]
    if isinstance(outcome, str):
        raise InputError(outcome)
    return outcome


def declared_in(source: object) -> Iterator[type[Algorithm]]:
    for candidate in [source] if inspect.isclass(source) else list(vars(source).values()):
        if inspect.isclass(candidate) and issubclass(candidate, Algorithm) and "name" in vars(candidate):
            yield candidate


def _imported(module: OwnModule) -> object:
    if "." in module.stem:
        raise InputError(f"{module.path}: Python cannot import a file with a dot in its name; rename it")
    own.__path__[1:] = [str(module.path.parent)]
    _forget_other_versions(module)
    try:
        return import_module(f"{own.__name__}.{module.stem}")
    except (Exception, SystemExit) as error:
        raise InputError(_located(module, error)) from None


def _forget_other_versions(module: OwnModule) -> None:
    """Python misses an edit within the second, and Numba one in a file whose kernels a kernel calls."""
    for imported, _ in list(_outcomes.values()):
        if imported not in own_modules():
            del _outcomes[imported.path]
            for name in (_module_name(file, imported.path.parent) for file in imported.files):
                sys.modules.pop(name, None)
                vars(own).pop(name.removeprefix(f"{own.__name__}."), None)
    invalidate_caches()
    stamp = module.path.parent / "__pycache__" / f"{module.stem}-{module.digest}.compiled"
    with suppress(OSError):  # in a read-only folder
        if not stamp.exists():
            outdated = [*stamp.parent.glob(f"{escape(module.stem)}-{'?' * len(module.digest)}.compiled")]
            for file in module.files:
                outdated += file.parent.glob(f"__pycache__/{escape(file.stem)}.*")
            for path in outdated:
                path.unlink(missing_ok=True)
            stamp.parent.mkdir(exist_ok=True)
            stamp.touch()


def _module_name(file: Path, folder: Path) -> str:
    return ".".join([own.__name__, *file.relative_to(folder).with_suffix("").parts]).removesuffix(".__init__")


def _located(module: OwnModule, error: BaseException) -> str:
    """At the innermost line that is the user's."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = cause_of(error)
    if isinstance(error, SyntaxError):
        places.append((str(error.filename), error.lineno))
        cause = f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        cause = "it exits while it is imported"
    elif isinstance(error, ModuleNotFoundError) and (module.path.parent / f"{error.name}.py").exists():
        cause += f"; import a file beside it with `from . import {error.name}`"
    inside = [f"{file}, line {line}" for file, line in places if Path(file) in module.files and line]
    return f"{inside[-1] if inside else module.path}: {cause}"


def _checked(module: OwnModule, declared: list[type[Algorithm]]) -> list[type[Algorithm]]:
    package = f"{own.__name__}.{module.stem}."
    found = [each for each in dict.fromkeys(declared) if f"{each.__module__}.".startswith(package)]
    is_helper = any(module.files[0] in other.files for other in own_modules() if other != module)
    if not found and not is_helper:
        raise InputError(
            f'{module.path}: it has no algorithm, which is a class with a line `name = "..."`; '
            f"other files in {settings.own_algorithms().name}/ start with an underscore"
        )
    for algorithm in found:
        if fault := _fault_of(algorithm):
            raise InputError(f"{module.path}: {algorithm.__name__} {fault}")
    return found


def _fault_of(algorithm: type[Algorithm]) -> str | None:
    if not isinstance(algorithm.name, str) or not re.fullmatch(r"\w[\w.+-]*", algorithm.name):
        return f"has the name {algorithm.name!r}; use letters, digits and any of _ . + -"
    if not issubclass(algorithm, DistributedAlgorithm | SingleMachineAlgorithm):
        return "must subclass DistributedAlgorithm or SingleMachineAlgorithm"
    if inspect.isabstract(algorithm):
        return f"has no method {', '.join(sorted(algorithm.__abstractmethods__))}"
    if algorithm.kind not in ("partition", "cover", "local"):
        return f"has the kind {algorithm.kind!r}; choose from partition, cover, local"
    try:
        algorithm.model_json_schema()
    except Exception as error:
        return f"has a parameter that cannot be stored: {cause_of(error)}"
    return None
