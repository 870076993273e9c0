"""Settings from the environment, read on every call so that child processes and tests agree."""

import os
from importlib.resources import files
from pathlib import Path

from commbench.support import cgroups

ENTRY_POINT_GROUP = "commbench.algorithms"
OWN_PACKAGE = "commbench.detection.own"


def home() -> Path:
    """The folder that holds all state."""
    return Path(os.environ.get("COMMBENCH_HOME") or "~/.commbench").expanduser().resolve()


def own_algorithms() -> Path:
    """The folder of the user's algorithms, which are imported as `OWN_PACKAGE`."""
    return home() / "algorithms"


def mirror() -> str | None:
    """A folder or URL that is tried before a graph's publisher."""
    return os.environ.get("COMMBENCH_MIRROR") or None


def offline() -> bool:
    """Whether publishers must not be asked."""
    return os.environ.get("COMMBENCH_OFFLINE", "").lower() in {"1", "true", "yes"}


def shipped(folder: str) -> Path:
    """Where `algorithms`, `configs`, `dags`, `datasets` or `plugins` is installed."""
    return Path(str(files(f"commbench.{folder}")))


def usable_cores() -> int:
    """Whole cores that this process can keep busy, within a container's limit. At least 1."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(cores, cgroups.core_limit() or cores)))


def usable_memory() -> int:
    """Bytes of memory that this process may use, within a container's limit."""
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(installed, cgroups.memory_limit() or installed)
