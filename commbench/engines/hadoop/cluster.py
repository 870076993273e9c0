"""Finding a profile's Hadoop, and leaving nothing behind on it.

An application outlives the client that submitted it. So a detached process, the sweeper, reads its
standard input, which ends when ours does. Unless it was released first, it then does our clean-up.
"""

import os
import signal
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from py4j.protocol import Py4JError

from commbench.engines.hadoop.client import IMPATIENT, Hadoop, hadoop_jvm
from commbench.engines.hadoop.embedded import start_hadoop
from commbench.engines.keeper import Keeper
from commbench.engines.profiles import Profile
from commbench.errors import EngineError

_SIGN_OFF_SECONDS = 10


def configuration_folder(profile: Profile, workers: int, kept: Keeper) -> Path:
    """That of the user's cluster, or else of an embedded one, which is started."""
    folder = profile.hadoop_folder
    if folder is None:
        return start_hadoop(kept, 2 * workers * profile.megabytes)  # Spark asks for more than the heap
    for name in ("core-site.xml", "yarn-site.xml"):
        if not (folder / name).is_file():
            raise EngineError(f"{folder} is not a Hadoop configuration folder: it has no {name}")
    return folder


@contextmanager
def connected(jvm: Any, profile: Profile, kept: Keeper) -> Iterator[Hadoop]:
    """The cluster that `jvm` is configured for."""
    tag = f"commbench-{uuid.uuid4().hex[:16]}"
    if not profile.remote:  # all of it ends with its keeper
        yield Hadoop(jvm, tag, {}, kept.folder)
        return
    hadoop = Hadoop(jvm, tag, IMPATIENT, kept.folder)
    command = [sys.executable, "-P", "-m", __name__, str(profile.hadoop_folder), tag]
    sweeper = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    assert sweeper.stdin is not None
    sweeper.wait()  # it forks and exits, so whoever kills our descendants misses the second process
    try:
        yield hadoop
        deadline = time.monotonic() + _SIGN_OFF_SECONDS
        while hadoop.applications() and time.monotonic() < deadline:  # or YARN would list them as killed
            time.sleep(0.2)
    finally:
        with suppress(Py4JError, OSError), sweeper.stdin:
            hadoop.sweep()
            sweeper.stdin.write(b"released")


def _sweep_unless_released(folder: Path, tag: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if not sys.stdin.read():
        with hadoop_jvm(folder) as jvm:
            Hadoop(jvm, tag, {"yarn.resourcemanager.connect.max-wait.ms": "120000"}, Path()).sweep()


if __name__ == "__main__" and os.fork() == 0:
    _sweep_unless_released(Path(sys.argv[1]), sys.argv[2])
