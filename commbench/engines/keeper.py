"""A scratch folder and daemons that last no longer than their owner, however it ends.

A small process starts the daemons as its children and reads its standard input, which ends when
the owner does. It then kills all its descendants and removes the folder.
"""

import ctypes
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

from commbench.errors import EngineError

LOOPBACK = "127.0.0.1"
_START_SECONDS = 600
_PR_SET_CHILD_SUBREAPER = 36


class Keeper:
    def __init__(self, folder: Path, orders: IO[str]) -> None:
        self.folder = folder
        self._orders = orders

    def start(self, name: str, command: Sequence[object], environment: Mapping[str, object]) -> None:
        """Run a daemon in the folder, with these variables added to ours."""
        added = {key: str(value) for key, value in environment.items()}
        print(json.dumps([name, list(map(str, command)), os.environ | added]), file=self._orders, flush=True)

    def wait_until(self, ready: Callable[[], bool], name: str) -> None:
        """Wait for a daemon to come up; if it does not, the error quotes its log."""
        deadline = time.monotonic() + _START_SECONDS
        while not ready():
            if (self.folder / f"{name}.ended").exists() or time.monotonic() > deadline:
                log = (self.folder / f"{name}.log").read_text(errors="replace").splitlines()
                causes = [line for line in log if not line.startswith("\t")]
                raise EngineError(f"the embedded {name} did not start: " + " | ".join(causes[-6:]))
            time.sleep(0.1)


@contextmanager
def keeper() -> Iterator[Keeper]:
    folder = Path(tempfile.mkdtemp(prefix="commbench-"))
    # In a session of its own, it survives a signal to the owner's process group.
    command = [sys.executable, "-P", "-m", __name__, str(folder)]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True, text=True
    )
    assert process.stdin is not None
    try:
        yield Keeper(folder, process.stdin)
    finally:
        with suppress(OSError):
            process.stdin.close()
        process.wait()


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def _serve(folder: Path) -> None:
    daemons: dict[int, str] = {}

    def reap(*_: object) -> None:
        with suppress(ChildProcessError):
            while pid := os.waitpid(-1, os.WNOHANG)[0]:
                if pid in daemons:
                    (folder / f"{daemons.pop(pid)}.ended").touch()

    signal.signal(signal.SIGCHLD, reap)
    for line in sys.stdin:
        name, command, environment = json.loads(line)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
        streams = [
            (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
            (os.POSIX_SPAWN_OPEN, 1, f"{name}.log", os.O_WRONLY | os.O_CREAT, 0o600),
            (os.POSIX_SPAWN_DUP2, 1, 2),
        ]
        shell = ["sh", "-c", 'exec "$@"', "sh", *command]  # a missing program then fails like any other
        daemons[os.posix_spawn("/bin/sh", shell, environment, file_actions=streams, setsigmask=[])] = name
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])


def _keep(folder: Path) -> None:
    if sys.platform == "linux":  # YARN's containers and Spark's Python workers would otherwise escape
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    os.chdir(folder)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        _serve(folder)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        while descendants := psutil.Process().children(recursive=True):
            for process in descendants:
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(0.05)
        subprocess.run(["chmod", "-R", "u+w", folder], check=False)  # YARN makes its caches read-only
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _keep(Path(sys.argv[1]))
