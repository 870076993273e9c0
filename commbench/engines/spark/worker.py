"""The executor's side of a round.

Spark would unpickle a cached block for every task. So a kept value is written once to the
executor's own disk and mapped from there, and Spark caches only a `Ticket` that names the file.
The ticket gives Spark what it needs: where to run the next task, and what to recompute when that
executor is lost.
"""

import gc
import os
import pickle
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from pyspark import TaskContext

from commbench.engines import packing
from commbench.errors import CommbenchError

NOT_HERE = "commbench block is not on this host"


class Ticket(NamedTuple):
    dataset: int
    path: str


class Piece(NamedTuple):
    """Part of a message in an exchange."""

    dataset: int
    sender: int
    position: int
    content: bytes


class Refusal(NamedTuple):
    """An error meant for the user. It travels as data, because Spark would retry an exception."""

    error: CommbenchError


class Reply(NamedTuple):
    value: Any
    received: dict[int, int]
    """Bytes that reached this block, by exchange."""
    retried: bool


class Slot(NamedTuple):
    """Stands for an argument: a kept value, an inbox, a broadcast or a plain value."""

    kind: str
    content: Any


Record = tuple[int, Any]

_mapped: dict[Ticket, Any] = {}
_tasks_run: Counter[str] = Counter()


@dataclass(frozen=True)
class Round:
    call: Any
    """The pickled task and slots, or a broadcast of them."""
    broadcasts: list[Any]
    output: int
    block_count: int
    live: frozenset[int]
    """Datasets that the driver still has a handle to."""

    def collect(self, number: int, records: Iterable[Record]) -> Iterator[Reply]:
        reply = self._run(records)
        # Not in the other kinds of round, which are run again to recover dropped datasets.
        self._delete_dropped(f"{number}-*")
        yield reply

    def sweep(self, number: int, records: Iterable[Record]) -> Iterator[Reply]:
        """Between trials: also delete what blocks of other executors on this host left here."""
        self._delete_dropped("*")
        yield self._run(records)

    def _delete_dropped(self, pattern: str) -> None:
        for path in _scratch().glob(pattern):
            if int(path.name.split("-")[1]) not in self.live:
                path.unlink(missing_ok=True)

    def keep(self, number: int, records: Iterable[Record]) -> Iterator[Record]:
        reply = self._run(records)
        if not isinstance(reply.value, Refusal):
            path = _scratch() / f"{number}-{self.output}-{uuid.uuid4().hex}"
            packing.write_packed(reply.value, path)
            reply = reply._replace(value=Ticket(self.output, str(path)))
        yield number, reply

    def exchange(self, number: int, records: Iterable[Record]) -> Iterator[Record]:
        reply = self._run(records)
        refused = isinstance(reply.value, Refusal)
        for receiver in range(self.block_count):
            # Every receiver hears of a refusal; one is enough to pass on the counters.
            if refused or receiver == number:
                yield receiver, reply if refused else reply._replace(value=None)
        for receiver, message in {} if refused else reply.value.items():
            for position, content in enumerate(packing.chunks(message)):
                yield int(receiver), Piece(self.output, number, position, content)

    def _run(self, records: Iterable[Record]) -> Reply:
        for ticket in [ticket for ticket in _mapped if ticket.dataset not in self.live]:
            del _mapped[ticket]
        inputs = _Inputs(records)
        if inputs.refusal:
            return Reply(inputs.refusal, {}, inputs.retried)
        task, slots = pickle.loads(self.call if isinstance(self.call, bytes) else self.call.value)
        _spare_the_collector(task.__module__)
        try:
            value = task(*(self._argument(slot, inputs) for slot in slots))
        except CommbenchError as error:
            value = Refusal(error)
        return Reply(value, dict(inputs.received), inputs.retried)

    def _argument(self, slot: Slot, inputs: "_Inputs") -> Any:
        if slot.kind == "kept":
            return inputs.kept[slot.content]
        if slot.kind == "inbox":
            return inputs.inbox(slot.content)
        return self.broadcasts[slot.content].value if slot.kind == "shared" else slot.content


@dataclass(frozen=True)
class Scan:
    """Runs a task on a range of a file, and sends the result to a block."""

    task: Callable[..., Any]
    args: tuple[Any, ...]
    output: int
    block_count: int

    def __call__(self, record: tuple[int, bytes]) -> Iterator[Record]:
        number, content = record
        for position, chunk in enumerate(packing.chunks(self.task(number, bytes(content), *self.args))):
            yield number % self.block_count, Piece(self.output, number, position, chunk)


class _Inputs:
    """One block's records, sorted by what they are."""

    def __init__(self, records: Iterable[Record]) -> None:
        context = TaskContext.get()
        self.retried = context is not None and context.attemptNumber() > 0
        self.refusal: Refusal | None = None
        self.kept: dict[int, Any] = {}
        self.received: dict[int, int] = defaultdict(int)
        self._pieces: dict[int, dict[int, dict[int, bytes]]] = defaultdict(lambda: defaultdict(dict))
        self._inboxes: dict[int, list[Any]] = {}
        for _, record in records:
            if isinstance(record, Piece):
                self._pieces[record.dataset][record.sender][record.position] = record.content
                self.received[record.dataset] += len(record.content)
            elif isinstance(record, Reply):
                self._take(record)

    def _take(self, reply: Reply) -> None:
        if isinstance(reply.value, Refusal):
            self.refusal = reply.value
        elif isinstance(reply.value, Ticket):
            self.kept[reply.value.dataset] = _redeem(reply.value)
        else:
            self.received.update(reply.received)
            self.retried |= reply.retried

    def inbox(self, dataset: int) -> list[Any]:
        if dataset not in self._inboxes:
            senders = self._pieces.pop(dataset, {})
            self._inboxes[dataset] = [_assemble(senders.pop(sender)) for sender in sorted(senders)]
        return self._inboxes[dataset]


def _assemble(pieces: dict[int, bytes]) -> Any:
    return packing.unpack(bytearray().join(pieces[position] for position in range(len(pieces))))


def _redeem(ticket: Ticket) -> Any:
    if ticket not in _mapped:
        try:
            _mapped[ticket] = packing.map_packed(Path(ticket.path))
        except FileNotFoundError:
            raise RuntimeError(f"{NOT_HERE}: {ticket.path}") from None
    return _mapped[ticket]


@cache
def _scratch() -> Path:
    """A folder among the executor's own, which Spark removes with the executor."""
    folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], "commbench")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _spare_the_collector(module: str) -> None:
    """PySpark collects garbage after every task, and walking Numba's objects takes longer than a round.

    A module's second task comes after its imports and first compilations, so that is when they are frozen.
    """
    _tasks_run[module] += 1
    if _tasks_run[module] in (2, 8):
        gc.freeze()


def piece_of_file(file: tuple[str, bytes]) -> Record:
    block, dataset, position = map(int, file[0].rpartition("/")[2].split("-"))
    return block, Piece(dataset, 0, position, file[1])


def only_message(inbox: list[Any]) -> Any:
    return inbox[0]


def report_for_duty(records: Iterable[int]) -> Iterable[int]:
    """Proves that an executor can import this module and what kernels need."""
    import_module("commbench.jit")
    return records


def same_block(number: int) -> int:
    """The partitioner: a record's key is its block."""
    return number
