"""A map or reduce task: some steps on one block, between files that Bridge.java moves.

Its folder has `in` (values, and mail from the shuffle), `out` (for HDFS) and `mail` (for the shuffle).
"""

import os
import pickle
import sys
import traceback
from pathlib import Path
from typing import Any, NamedTuple

from commbench.engines import packing
from commbench.errors import CommbenchError, EngineError, cause_of

_REPORTED_FAILURE = 3


class Value(NamedTuple):
    """Stands for an argument that is a file, or the result of an earlier step."""

    name: str


class Inbox(NamedTuple):
    """Stands for the messages of an exchange."""

    name: str


class Call(NamedTuple):
    kind: str
    """collect, keep, exchange or scan."""
    name: str
    pickled: bytes
    """The task and its arguments."""


class Report(NamedTuple):
    value: Any
    error: CommbenchError | None
    bytes_sent: int
    retried: bool


class _Task:
    def __init__(self, folder: Path, block: int) -> None:
        self._folder, self._block = folder, block
        self._values: dict[str, Any] = {}

    def run(self, call: Call) -> Any:
        task, arguments = pickle.loads(call.pickled)
        arguments = [self._resolve(argument) for argument in arguments]
        value: Any
        if call.kind == "scan":
            value = [task(number, path.read_bytes(), *arguments) for number, path in self._numbered("range")]
        else:
            value = task(*arguments)
        if call.kind == "exchange":
            for receiver, message in value.items():
                packing.write_packed(message, self._folder / "mail" / f"{receiver}.{call.name}-{self._block}")
        elif call.kind != "collect":
            self._values[call.name] = value
            packing.write_packed(value, self._folder / "out" / call.name)
        return value if call.kind == "collect" else None

    def _resolve(self, argument: Any) -> Any:
        if isinstance(argument, Inbox):
            return [packing.map_packed(path) for _, path in self._numbered(argument.name)]
        if not isinstance(argument, Value):
            return argument
        if argument.name not in self._values:
            self._values[argument.name] = packing.map_packed(self._folder / "in" / argument.name)
        return self._values[argument.name]

    def _numbered(self, name: str) -> list[tuple[int, Path]]:
        paths = (self._folder / "in").glob(f"{name}-*")
        return sorted((int(path.name.rpartition("-")[2]), path) for path in paths)


def _main(folder: Path, plan: str, block: int, attempt: int) -> int:
    """An error goes into the report, since Hadoop would only run a failed task again to the same end."""
    task, value, error = _Task(folder, block), None, None
    calls = packing.map_packed(folder / "in" / plan)
    try:
        for call in calls:
            value = task.run(call)
    except CommbenchError as refusal:
        error = refusal
    except Exception as fault:
        traceback.print_exc()
        error = EngineError(f"a task failed on block {block}: {cause_of(fault)}")
    sent = sum(path.stat().st_size for path in (folder / "mail").iterdir())
    packing.write_packed(Report(value, error, sent, attempt > 0), folder / "out" / f"{plan}-reports")
    return _REPORTED_FAILURE if error else 0


def main() -> None:
    code = _main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
    sys.stdout.flush()
    os._exit(code)  # taking Numba apart in good order would add to every round


def unchanged(value: Any) -> Any:
    return value
