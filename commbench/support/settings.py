"""Settings from the environment, read on every call so that child processes and tests agree."""

import os
from importlib.resources import files
from pathlib import Path

ENTRY_POINT_GROUP = "commbench.algorithms"


def home() -> Path:
    """The folder that holds all state."""
    return Path(os.environ.get("COMMBENCH_HOME") or "~/.commbench").expanduser().resolve()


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
    """Cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
