"""Measuring and stopping a process together with all that it started."""

import ctypes
import gc
import os
import signal
from contextlib import suppress
from pathlib import Path

import psutil


def family_of(pid: int) -> list[psutil.Process]:
    """The process and its descendants; empty once it is gone."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def stop_family(pid: int, grace: float) -> None:
    """Ask a session leader to stop, and after `grace` seconds kill what is left of it and its descendants."""
    family = family_of(pid)
    for leader in family[:1]:
        with suppress(psutil.Error):
            leader.terminate()
            leader.wait(grace)
    family += family_of(pid)
    with suppress(OSError):  # orphans have left the tree, but not the group
        os.killpg(pid, signal.SIGKILL)
    for process in family:
        with suppress(psutil.Error):
            process.kill()


def release_memory() -> None:
    """Give back to the system what this process has freed, which the C library would keep."""
    gc.collect()
    with suppress(AttributeError, OSError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)


def private_bytes(pid: int) -> int:
    """The resident memory of a process, without mapped files."""
    with suppress(psutil.Error):
        memory = psutil.Process(pid).memory_info()
        return int(memory.rss - getattr(memory, "shared", 0))
    return 0


class PeakMemory:
    """The largest sum of resident memory over a process's family.

    Linux keeps each process's own peak, so rare samples miss nothing and disturb no timing. Pages
    that processes share, such as a mapped graph, count once for each.
    """

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self.bytes = 0
        reset_peaks(pid)

    def sample(self) -> None:
        self.bytes = max(self.bytes, sum(map(_peak_bytes, family_of(self._pid))))


def reset_peaks(pid: int) -> None:
    for process in family_of(pid):
        with suppress(OSError):
            Path(f"/proc/{process.pid}/clear_refs").write_text("5")


def private_peak_bytes(process: psutil.Process) -> int:
    """The peak since `reset_peaks`, without mapped files, which the system can drop."""
    peak = _peak_bytes(process)
    with suppress(psutil.Error):
        memory = process.memory_info()
        return peak - getattr(memory, "shared", 0) if memory.rss else 0  # one that is ending has no pages
    return 0


def _peak_bytes(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):
        return 1024 * int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0
