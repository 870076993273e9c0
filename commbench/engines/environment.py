"""Packing this Python, with the packages that tasks import, so that it runs on a host without either."""

import hashlib
import os
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from importlib.util import cache_from_source
from io import BytesIO
from pathlib import Path

from filelock import FileLock
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from commbench.errors import EngineError
from commbench.support import settings
from commbench.support.atomic import replacing

TASK_PACKAGES = ("numba", "numpy", "pyarrow", "pydantic")

_LAUNCHER = """#!/bin/sh
here=$(cd "$(dirname "$0")" && pwd -P)
export PYTHONHOME="$here" PYTHONNOUSERSITE=1 PYTHONPATH="${PYTHONPATH:+$PYTHONPATH:}$here/packages"
export LD_LIBRARY_PATH="$here/native${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
exec "$here/bin/python" "$@"
"""
_UNUSED = re.compile(
    r"site-packages|dist-packages|test|idlelib|tkinter|ensurepip|lib2to3|config-.*|_tkinter.*"
)
# These belong to the host's own loader.
_C_LIBRARY = re.compile(r"(ld-.*|lib(c|m|dl|rt|util|pthread|resolv))\.so.*")


def packed_environment(packages: Iterable[str]) -> Path:
    """The archive with these packages and all they require, packed on first use."""
    if sys.platform != "linux":
        raise EngineError(
            "only a Linux machine can pack its Python for a cluster; set the profile's `python`"
        )
    distributions = _with_requirements(packages)
    versions = sorted((name, each.version) for name, each in distributions.items())
    key = hashlib.sha256(repr((sys.version, sys.base_prefix, versions, _LAUNCHER)).encode()).hexdigest()[:16]
    archive = settings.home() / "shipping" / f"environment-{key}.tgz"
    archive.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(archive.with_suffix(".lock")):
        if not archive.exists():
            files = dict(_interpreter())
            for distribution in distributions.values():
                files |= dict(_installed_files(distribution))
            write_archive(archive, files | dict(_native_libraries(files)), _LAUNCHER)
    return archive


def write_archive(archive: Path, files: Mapping[str, Path], launcher: str) -> None:
    """The files under their names, and a script `python`. Times are kept, so bytecode stays valid."""
    with (
        replacing(archive) as scratch,
        tarfile.open(scratch, "w:gz", compresslevel=1, dereference=True) as tar,
    ):
        script = tarfile.TarInfo("python")
        script.size, script.mode = len(launcher.encode()), 0o755
        tar.addfile(script, BytesIO(launcher.encode()))
        for name, path in files.items():
            tar.add(path, name, filter=_without_owner)


def with_bytecode(name: str, path: Path) -> Iterator[tuple[str, Path]]:
    yield name, path
    if path.suffix == ".py" and (compiled := Path(cache_from_source(str(path)))).is_file():
        yield f"{Path(name).parent}/__pycache__/{compiled.name}", compiled


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname, member.mtime = 0, 0, "", "", int(member.mtime)
    member.mode = 0o755 if member.mode & 0o100 else 0o644  # for whichever user runs the tasks
    return member


def _with_requirements(packages: Iterable[str]) -> dict[str, metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    pending = [Requirement(package) for package in packages]
    while pending:
        wanted = pending.pop()
        name = canonicalize_name(wanted.name)
        if name == "commbench" or (name in found and not wanted.extras):
            continue  # commbench travels as code, without Airflow and the rest
        try:
            found[name] = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            raise EngineError(f"{name} is required on the executors, but is not installed here") from None
        for required in map(Requirement, found[name].requires or []):
            needed = (
                not required.marker or required.marker.evaluate({"extra": e}) for e in {"", *wanted.extras}
            )
            if any(needed) and canonicalize_name(required.name) != name:
                pending.append(required)
    return found


def _installed_files(distribution: metadata.Distribution) -> Iterator[tuple[str, Path]]:
    for file in distribution.files or []:
        path = Path(str(file.locate()))
        if not {"..", "include", "tests", "__pycache__"} & set(file.parts) and path.is_file():
            yield from with_bytecode(f"packages/{file}", path)


def _interpreter() -> Iterator[tuple[str, Path]]:
    yield "bin/python", Path(getattr(sys, "_base_executable", sys.executable)).resolve()
    library = Path(os.__file__).parent
    for folder, subfolders, names in os.walk(library):
        subfolders[:] = [name for name in subfolders if name != "__pycache__" and not _UNUSED.fullmatch(name)]
        for path in (Path(folder, name) for name in names if not _UNUSED.fullmatch(name)):
            if path.is_file():
                yield from with_bytecode(f"{sys.platlibdir}/{path.relative_to(library.parent)}", path)


def _native_libraries(files: Mapping[str, Path]) -> Iterator[tuple[str, Path]]:
    """The shared libraries that the files load from elsewhere on this machine."""
    binaries = [path for name, path in files.items() if name.endswith(".so") or name == "bin/python"]
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True, check=False).stdout
    packed = {path.name for path in files.values()}
    for name, path in sorted(set(re.findall(r"^\s+(\S+) => (/.*) \(0x", listing, re.MULTILINE))):
        if name not in packed and not _C_LIBRARY.fullmatch(Path(name).name):
            yield f"native/{Path(name).name}", Path(path)
