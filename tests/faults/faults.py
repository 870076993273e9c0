"""The faults. Each lists what it could hit at this moment, and then strikes one of those."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from commbench.loading.fetching import RETRY_PAUSES

_STORED = (
    "graphs/*.graph",
    "graphs/recipes/*",
    "downloads/*/*",
    "runs/*/communities/*.npz",
    "runs/*/trials/*",
    "runs/*/progress/*",
    "runs/*/datasets/*",
    "runs/*/*.json",
    "runs/*/state",
)


class Fault(NamedTuple):
    targets: Callable
    """Of the rig and the run's process."""
    strike: Callable
    """Of the rig, the targets and the random generator. Says what it did."""


def _the_run(rig, run):
    """From the end of its imports, when it first touches its home."""
    return [run] if (rig.home / "begin.lock").exists() or (rig.home / "runs").exists() else []


def _stored_files(rig, _):
    kinds = ([path for path in rig.home.glob(kind) if not path.name.startswith(".")] for kind in _STORED)
    found = [sorted(paths) for paths in kinds if paths]
    return found if any(rig.home.glob(_STORED[0])) else []


def _signal_run(_, targets, draw):
    os.kill(targets[0].pid, how := draw.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM]))
    return how.name


def _kill_one(_, targets, draw):
    draw.choice(targets).kill()
    return "SIGKILL"


def _fill_disk(rig, targets, _):
    """Until the run has ended."""
    with (rig.disk / "ballast").open("wb", buffering=0) as ballast:
        while True:
            with suppress(OSError):
                while True:
                    ballast.write(bytes(1 << 20))
            if targets[0].wait(0.05) is not None:
                break
    (rig.disk / "ballast").unlink()
    return "no byte free"


def _stop_mlflow(rig, *_):
    rig.mlflow.stop()
    return "SIGKILL"


def _damage(rig, targets, draw):
    """In place, so that a process which has the file mapped sees it too."""
    path = draw.choice(draw.choice(targets))
    with path.open("r+b", buffering=0) as file:
        data = bytearray(file.read())
        for bit in draw.sample(range(8 * len(data)), 3):
            data[bit // 8] ^= 1 << bit % 8
        file.seek(0)
        file.write(data)
    return f"3 bits of {path.parent.name[:12]}/{path.name}"


def cut_download(rig, draw):
    """Set before the run starts. Half of the time, every retry breaks too."""
    path, tries = draw.choice(sorted(rig.files.files)), draw.choice([1, len(RETRY_PAUSES) + 1])
    rig.files.cuts = {path: [draw.random() for _ in range(tries)]}
    return f"{path}, {tries} times"


TIMED = {
    "kill the run": Fault(_the_run, _signal_run),
    "kill a trial": Fault(lambda rig, _: rig.processes("running.trial_server"), _kill_one),
    "kill an executor": Fault(lambda rig, _: rig.processes("CoarseGrainedExecutorBackend"), _kill_one),
    "fill the disk": Fault(_the_run, _fill_disk),
    "stop MLflow": Fault(_the_run, _stop_mlflow),
    "damage a file": Fault(_stored_files, _damage),
}
CUT = "cut a download"
