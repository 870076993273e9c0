"""A state folder: a snapshot, a log of the changes since, and a small head that vouches for both.

Nothing counts until the head names it, and the head is replaced whole under a lock. So the folder
always holds the old state or the new.
"""

import fcntl
import hashlib
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from commbench.errors import CommbenchError, InputError
from commbench.incremental.snapshot import (
    State,
    check_structure,
    read_header,
    read_snapshot,
    write_archive,
    write_snapshot,
)
from commbench.support.atomic import replacing

FORMAT_VERSION = 2
# Format 1's only file had this name, so its releases find the head and ask to be upgraded.
FILE_NAME = "commbench-state.npz"
_SCRATCH = re.compile(rf"\.[0-9a-f]+\.{re.escape(FILE_NAME)}")
_PART = re.compile(r"commbench-state\.[0-9a-f]{12}\.(npz|log)")
# A snapshot is so many times as large as its log at least. Every update replays the log.
_SNAPSHOT_PER_LOG = 32


class Head(NamedTuple):
    generation: str
    """Names a snapshot and its log."""
    snapshot_bytes: int
    snapshot_sha256: str
    log_bytes: int
    """What follows them in the file was left by an update that did not finish."""
    log_sha256: str

    def files(self, folder: Path) -> tuple[Path, Path]:
        return _files(folder, self.generation)


class Saved(NamedTuple):
    state: State
    """As of the snapshot."""
    log: bytes
    head: Head | None
    """None for format 1, whose tracker's arrays nothing vouches for."""

    def has_room_for(self, entry: bytes) -> bool:
        room = self.head.snapshot_bytes // _SNAPSHOT_PER_LOG if self.head else -1
        return len(self.log) + len(entry) <= room


def check_usable(folder: Path) -> None:
    """Refuse a place where saving would mix a state with other things."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; a state needs one")
    if not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        raise InputError(f"cannot save a state in {nearest}: permission denied")
    if nearest == folder and not (folder / FILE_NAME).is_file():
        others = sorted(path.name for path in folder.iterdir() if not _is_ours(path))
        if others:
            raise InputError(
                f"{folder} holds other things, such as {others[0]}; give the state a new or empty folder"
            )


def check_exists(folder: Path) -> None:
    if not (folder / FILE_NAME).is_file():
        if any(_PART.fullmatch(path.name) for path in folder.glob("commbench-state.*")):
            raise _damaged(folder / FILE_NAME, "it is missing")
        raise InputError(f"{folder} holds no saved state; make one with `commbench detect ... --state DIR`")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for other writers. The system frees the lock of a killed one."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def write_state(state: State, folder: Path) -> None:
    """Start anew, with a snapshot and an empty log."""
    generation = uuid.uuid4().hex[:12]
    snapshot, log = _files(folder, generation)
    with _writing(folder, undo=[snapshot, log]):
        write_snapshot(state, snapshot)
        log.touch()
        _sync(snapshot, log, folder)
        head = Head(generation, snapshot.stat().st_size, _digest(snapshot), 0, hashlib.sha256().hexdigest())
        _write_head(head, folder)
    _settle(head, folder)


def append_change(saved: Saved, entry: bytes, folder: Path) -> None:
    assert saved.head is not None
    whole = saved.log + entry
    head = saved.head._replace(log_bytes=len(whole), log_sha256=hashlib.sha256(whole).hexdigest())
    if entry:
        log = head.files(folder)[1]
        with _writing(folder, undo=[]):
            os.truncate(log, len(saved.log))
            with log.open("ab") as file:
                file.write(entry)
            _sync(log)
            _write_head(head, folder)
    _settle(head, folder)


def read_state(folder: Path) -> Saved:
    with _reading(folder / FILE_NAME):
        header = read_header(folder / FILE_NAME)
        if (version := header.pop("format_version")) > FORMAT_VERSION:
            raise InputError(
                f"{folder / FILE_NAME} has format version {version}, and this commbench reads "
                f"{FORMAT_VERSION}; upgrade commbench"
            )
        if version == 1:
            state = read_snapshot(folder / FILE_NAME)
            check_structure(state)
            return Saved(state, b"", None)
        head = Head(**header)
    snapshot, log = head.files(folder)
    with _reading(log), log.open("rb") as file:
        changes = file.read(head.log_bytes)
        _compare(len(changes), hashlib.sha256(changes).hexdigest(), head.log_bytes, head.log_sha256)
    with _reading(snapshot):
        _compare(snapshot.stat().st_size, _digest(snapshot), head.snapshot_bytes, head.snapshot_sha256)
        return Saved(read_snapshot(snapshot), changes, head)


def _files(folder: Path, generation: str) -> tuple[Path, Path]:
    return folder / f"commbench-state.{generation}.npz", folder / f"commbench-state.{generation}.log"


def _is_ours(path: Path) -> bool:
    return bool(_SCRATCH.fullmatch(path.name) or _PART.fullmatch(path.name))


def _write_head(head: Head, folder: Path) -> None:
    with replacing(folder / FILE_NAME) as scratch:
        write_archive(scratch, {"format_version": FORMAT_VERSION} | head._asdict())


def _settle(head: Head, folder: Path) -> None:
    """Once the head is on the disk, clear what it replaced and what killed writers left."""
    with suppress(OSError):  # the update has happened, and the next one will try again
        _sync(folder)
        for path in set(filter(_is_ours, folder.iterdir())) - set(head.files(folder)):
            path.unlink()


def _sync(*paths: Path) -> None:
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _compare(size: int, digest: str, written_size: int, written_digest: str) -> None:
    if size != written_size:
        raise ValueError(f"it has {size:,} bytes instead of {written_size:,}")
    if digest != written_digest:
        raise ValueError("its checksum differs")


@contextmanager
def _writing(folder: Path, undo: list[Path]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        for path in undo:
            with suppress(OSError):
                path.unlink()
        raise CommbenchError(f"cannot write to {folder}: {error.strerror}; the state is unchanged") from None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except PermissionError:
        raise InputError(f"cannot read {path}: permission denied") from None
    except FileNotFoundError:
        raise _damaged(path, "it is missing") from None
    except Exception as error:  # zipfile and NumPy raise a dozen types for a damaged file
        raise _damaged(path, f"it lacks {error}" if isinstance(error, KeyError) else str(error)) from None


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged ({cause}); restore the whole folder from a copy, or save the state again "
        "from the current graph with `commbench detect ... --state DIR`"
    )
