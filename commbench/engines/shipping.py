"""What executors need in order to run tasks: a Python, the code, and the kernels compiled so far.

Numba keys a cached kernel on its source's content and on the processor, so the driver's kernels
travel in `__pycache__`. A host with another processor compiles once, into its copy of the archive.
"""

import hashlib
import os
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType

from commbench.engines.environment import TASK_PACKAGES, packed_environment, with_bytecode, write_archive
from commbench.engines.profiles import Profile
from commbench.support import settings
from commbench.support.settings import ENTRY_POINT_GROUP, OWN_PACKAGE

CODE, ENVIRONMENT = "commbench-code", "commbench-environment"

# Numba reads a cache only where it can write. YARN unpacks archives read-only, and perhaps as another
# user than the container's, who then works on a copy in the container's own folder.
_LAUNCHER = """#!/bin/sh
here=$(cd "$(dirname "$0")" && pwd -P)
[ -w "$here" ] || [ ! -O "$here" ] || chmod -R u+w "$here"
if [ ! -w "$here" ]; then
    own=$PWD/commbench-own-code
    if [ ! -d "$own/packages" ]; then
        mkdir -p "$own" && copy=$(mktemp -d "$own/XXXXXX") || exit
        cp -Rp "$here/packages" "$copy" && chmod -R u+w "$copy" || exit
        mv "$copy/packages" "$own" 2>/dev/null || rm -r "$copy"
    fi
    here=$own
fi
unset NUMBA_CACHE_DIR
export PYTHONPATH="$here/packages${{PYTHONPATH:+:$PYTHONPATH}}"
exec {python} "$@"
"""


@dataclass(frozen=True)
class Shipment:
    python: str
    """The command that starts Python in an executor's working folder."""
    archives: dict[str, Path] = field(default_factory=dict)
    """By the name that each is unpacked under. A file's name changes with its content."""
    variables: dict[str, str] = field(default_factory=dict)


def prepare_shipment(profile: Profile, folder: Path) -> Shipment:
    """Pack the code into `folder`, unless the executors run on this machine with this very Python."""
    # One task has one core, and the threads of a linear algebra library would only spin beside it.
    variables = {"OPENBLAS_NUM_THREADS": "1"}
    if not profile.remote and not profile.python:
        inherited = ("HOME", "PYTHONPATH", "LD_LIBRARY_PATH", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
        variables |= {name: os.environ[name] for name in inherited if name in os.environ}
        return Shipment(sys.executable, {}, variables | {"COMMBENCH_HOME": str(settings.home())})
    archives = {CODE: packed_code(profile.python or f"./{ENVIRONMENT}/python", folder)}
    if not profile.python:
        plugins = entry_points(group=ENTRY_POINT_GROUP)
        packages = [*TASK_PACKAGES, *(entry.dist.name for entry in plugins if entry.dist)]
        archives[ENVIRONMENT] = packed_environment(packages)
    return Shipment(f"./{CODE}/python", archives, variables)


def packed_code(python: str, folder: Path) -> Path:
    """An archive with the code under `packages`, and a script that starts `python` with it."""
    plugins = entry_points(group=ENTRY_POINT_GROUP)
    modules = {entry.module.partition(".")[0] for entry in plugins} - {"commbench"}
    files = dict(_tree("commbench", Path(__file__).parents[1]))
    files |= dict(_tree("commbench/algorithms", settings.shipped("algorithms")))
    own = _tree(OWN_PACKAGE.replace(".", "/"), settings.own_algorithms())
    files = {name: path for name, path in own if os.access(path, os.R_OK)} | files
    for spec in filter(None, map(find_spec, sorted(modules))):
        for location in spec.submodule_search_locations or []:
            files |= dict(_tree(spec.name, Path(location)))
        if not spec.submodule_search_locations and spec.origin:
            files |= dict(_with_kernels(f"packages/{Path(spec.origin).name}", Path(spec.origin)))
    launcher = _LAUNCHER.format(python=shlex.quote(python))
    stamps = [(name, path.stat().st_mtime_ns) for name, path in files.items()]
    archive = folder / f"code-{hashlib.sha256(repr((launcher, stamps)).encode()).hexdigest()[:16]}.tgz"
    if not archive.exists():
        write_archive(archive, files, launcher)
    return archive


def _tree(package: str, root: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(root.rglob("*")):
        relative = path.relative_to(root)
        if path.is_file() and not any(part == "__pycache__" or part[0] == "." for part in relative.parts):
            yield from _with_kernels(f"packages/{package}/{relative}", path)


def _with_kernels(name: str, path: Path) -> Iterator[tuple[str, Path]]:
    yield from with_bytecode(name, path)
    if path.suffix == ".py":
        for kernel in sorted(_kernel_cache(path).glob(f"{path.stem}.*.nb[ic]")):
            yield f"{Path(name).parent}/__pycache__/{kernel.name}", kernel


def _kernel_cache(source: Path) -> Path:
    """Where Numba keeps this file's kernels: beside it, or elsewhere if that is read-only."""
    from numba.core.caching import FunctionCache

    stand_in = FunctionType((lambda: None).__code__.replace(co_filename=str(source)), {})
    return Path(FunctionCache(stand_in).cache_path)
