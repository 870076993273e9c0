"""The limits that Linux control groups, of version 1 or 2, put on this process: a container's, as a rule."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

OWN_PROCESS = Path("/proc/self")


def core_limit(process: Path = OWN_PROCESS) -> float | None:
    """The processor time allowed, in cores."""
    limits = []
    for folder in _folders("cpu", process):
        quota = _numbers(folder / "cpu.max") or _numbers(
            folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"
        )
        if quota and quota[0] > 0:
            limits.append(quota[0] / quota[1])
    return min(limits, default=None)


def memory_limit(process: Path = OWN_PROCESS) -> int | None:
    """In bytes. Version 1 writes "no limit" as a number larger than any machine's memory."""
    names = "memory.max", "memory.limit_in_bytes"
    files = [folder / name for folder in _folders("memory", process) for name in names]
    return min((limit for file in files for limit in _numbers(file)), default=None)


def _folders(controller: str, process: Path) -> Iterator[Path]:
    """The process's group and those above it, whose limits bind it too."""
    try:
        groups, mounts = ((process / name).read_text(errors="replace") for name in ("cgroup", "mountinfo"))
    except OSError:
        return
    # Version 2 has one tree, listed under no controller's name.
    own = {
        name: PurePosixPath(path)
        for _, names, path in (line.split(":", 2) for line in groups.splitlines())
        for name in names.split(",")
    }
    for line in mounts.splitlines():
        fields = line.split()
        kind, options = fields[fields.index("-", 6) + 1], fields[-1].split(",")
        name = "" if kind == "cgroup2" else controller if kind == "cgroup" and controller in options else None
        if name is not None and name in own:
            root, mount_point = map(_unescaped, fields[3:5])
            inside = own[name].relative_to(root) if own[name].is_relative_to(root) else PurePosixPath()
            yield from (Path(mount_point, group) for group in (inside, *inside.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _numbers(*files: Path) -> list[int]:
    """None of them if a file is missing or says `max`."""
    with suppress(OSError, ValueError):
        return [int(word) for file in files for word in file.read_text().split()]
    return []
