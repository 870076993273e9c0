"""Telling a run that is going on from one whose process died without a word, as on a full disk.

A process that takes all steps of a run holds a lock in its folder, which the system frees when it ends.
Airflow's runs have no such file, since nothing runs between their tasks.
"""

import fcntl
from pathlib import Path
from typing import IO

_FILE = "owner.lock"


def claim(folder: Path) -> IO[bytes]:
    """The run is ours until the returned file is closed."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / _FILE).open("ab")
    fcntl.flock(file, fcntl.LOCK_EX)
    return file


def disown(folder: Path) -> None:
    (folder / _FILE).unlink(missing_ok=True)


def owner_lives(folder: Path) -> bool | None:
    """None if the run has no owner."""
    try:
        with (folder / _FILE).open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        return None
    except BlockingIOError:
        return True
    return False
