"""The executor's side of a round."""

import gc
import pickle
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from pyspark import TaskContext

from commbench.engines import packing
from commbench.engines.spark import parcels, scratch
from commbench.engines.spark.records import KEPT, Piece, Record, Refusal, Reply, Slot, Ticket, in_pieces
from commbench.errors import CommbenchError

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
    uses_files: bool
    """Whether values are kept in `scratch`, or else in Spark's own cache."""

    def collect(self, number: int, records: Iterable[Record]) -> Iterator[Reply]:
        reply = self._run(number, records)
        # Not in the other kinds of round, which are run again to recover dropped datasets.
        if self.uses_files:
            scratch.delete_dropped(self.live, number)
        yield reply

    def sweep(self, number: int, records: Iterable[Record]) -> Iterator[Reply]:
        """Between trials: also delete what blocks of other executors on this host left here."""
        scratch.delete_dropped(self.live)
        yield self._run(number, records)

    def keep(self, number: int, records: Iterable[Record]) -> Iterator[Record]:
        reply = self._run(number, records)
        if isinstance(reply.value, Refusal):
            yield number, reply
        elif self.uses_files:
            yield number, reply._replace(value=scratch.stored(reply.value, number, self.output))
        else:
            yield from in_pieces(reply.value, self.output, KEPT, number)
            yield number, reply._replace(value=Ticket(self.output, None))

    def exchange(self, number: int, records: Iterable[Record]) -> Iterator[Record]:
        reply = self._run(number, records)
        refused = isinstance(reply.value, Refusal)
        for receiver in range(self.block_count):
            # Every receiver hears of a refusal; one is enough to pass on the counters.
            if refused or receiver == number:
                yield receiver, reply if refused else reply._replace(value=None)
        for receiver, message in {} if refused else reply.value.items():
            yield from in_pieces(message, self.output, number, int(receiver))

    def _run(self, number: int, records: Iterable[Record]) -> Reply:
        scratch.unmap_dropped(self.live)
        inputs = _Inputs(records)
        if inputs.refusal:
            return Reply(inputs.refusal, {}, inputs.retried)
        task, slots = pickle.loads(self.call if isinstance(self.call, bytes) else self.call.value)
        _spare_the_collector(task.__module__)
        try:
            value = task(*(self._argument(slot, number, inputs) for slot in slots))
        except CommbenchError as error:
            value = Refusal(error)
        return Reply(value, dict(inputs.received), inputs.retried)

    def _argument(self, slot: Slot, number: int, inputs: "_Inputs") -> Any:
        if slot.kind == "kept":
            ticket = inputs.tickets[slot.content]
            return scratch.redeem(ticket) if ticket.path else inputs.inbox(slot.content)[0]
        if slot.kind == "inbox":
            return inputs.inbox(slot.content)
        if slot.kind == "replica":
            return self._replica(*slot.content)._replace(number=number)
        return self.broadcasts[slot.content].value if slot.kind == "shared" else slot.content

    def _replica(self, dataset: int, positions: list[int]) -> Any:
        chunks = parcels.contents(self.broadcasts[position] for position in positions)
        return scratch.redeem(scratch.stored_once(chunks, dataset)) if self.uses_files else _unpacked(chunks)


@dataclass(frozen=True)
class Scan:
    """Runs a task on a range of a file, and sends the result to a block."""

    task: Callable[..., Any]
    args: tuple[Any, ...]
    output: int
    block_count: int

    def __call__(self, record: tuple[int, bytes]) -> Iterator[Record]:
        number, content = record
        value = self.task(number, bytes(content), *self.args)
        return in_pieces(value, self.output, number, number % self.block_count)


class _Inputs:
    """One block's records, sorted by what they are."""

    def __init__(self, records: Iterable[Record]) -> None:
        context = TaskContext.get()
        self.retried = context is not None and context.attemptNumber() > 0
        self.refusal: Refusal | None = None
        self.tickets: dict[int, Ticket] = {}
        self.received: dict[int, int] = defaultdict(int)
        self._pieces: dict[int, dict[int, dict[int, bytes]]] = defaultdict(lambda: defaultdict(dict))
        self._inboxes: dict[int, list[Any]] = {}
        for _, record in records:
            if isinstance(record, Piece):
                self._pieces[record.dataset][record.sender][record.position] = record.content
                if record.sender != KEPT:
                    self.received[record.dataset] += len(record.content)
            elif isinstance(record, Reply):
                self._take(record)

    def _take(self, reply: Reply) -> None:
        if isinstance(reply.value, Refusal):
            self.refusal = reply.value
        elif isinstance(reply.value, Ticket):
            self.tickets[reply.value.dataset] = reply.value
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


def _unpacked(chunks: Iterable[bytes]) -> Any:
    packed = bytearray()
    for chunk in chunks:  # `join` would hold them all beside their copy
        packed += chunk
    return packing.unpack(packed)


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


def report_for_duty(records: Iterable[int], module: str = "commbench.jit") -> Iterable[int]:
    """Proves that an executor can import this module and what kernels need."""
    import_module(module)
    return records
