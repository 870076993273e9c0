"""The locks that runs with one COMMBENCH_HOME share."""

from typing import Literal

from filelock import FileLock

from commbench.support import settings


def home_lock(name: Literal["begin", "machine"]) -> FileLock:
    settings.home().mkdir(parents=True, exist_ok=True)
    return FileLock(settings.home() / f"{name}.lock")
