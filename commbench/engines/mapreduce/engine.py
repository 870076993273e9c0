"""The engine protocol as MapReduce jobs, with every value on HDFS in between.

A job takes seconds to start, so `keep` and `exchange` only note a step. `collect` then runs all the
steps that it needs in as few jobs as it can: those before an exchange as the mappers, the exchange
as Hadoop's shuffle, and those after it as the reducers.
"""

from __future__ import annotations

import itertools
import pickle
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from commbench.engines import packing
from commbench.engines.backend import Backend, Usage
from commbench.engines.cluster_files import ByteRange, FileReader, Publisher
from commbench.engines.hadoop.client import Hadoop, hadoop_jvm
from commbench.engines.hadoop.cluster import configuration_folder, connected
from commbench.engines.hadoop.files import list_files, ranges_setting
from commbench.engines.keeper import keeper
from commbench.engines.local import local_engine
from commbench.engines.mapreduce.jobs import Jobs
from commbench.engines.mapreduce.task import Call, Inbox, Report, Value, unchanged
from commbench.engines.profiles import Profile
from commbench.engines.protocol import Block, Resident, Shared, cut_block
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph
from commbench.loading.remote import RemoteFile

T = TypeVar("T")


@dataclass(eq=False)
class _Broadcast(Shared[Any]):
    name: str


@dataclass(eq=False)
class _Step(Resident[Any]):
    name: str
    call: Call | None = None
    """None once its values are on HDFS."""
    inputs: list[_Step] = field(default_factory=list)
    shared: list[_Broadcast] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    """What the job that runs it has to be told."""

    @property
    def is_exchange(self) -> bool:
        return self.call is not None and self.call.kind == "exchange"

    @property
    def inboxes(self) -> list[_Step]:
        return [step for step in self.inputs if step.is_exchange]


class MapReduceEngine(FileReader, Publisher):
    def __init__(self, hadoop: Hadoop, jobs: Jobs, block_count: int) -> None:
        super().__init__(block_count)
        self.jobs = jobs
        self._hadoop = hadoop
        self._numbers = itertools.count()
        self._dropped: list[str] = []

    def collect(self, task: Callable[..., T], *args: Any) -> list[T]:
        self.usage.rounds += 1
        return self._force(self._step("collect", task, args))

    def keep(self, task: Callable[..., T], *args: Any) -> Resident[T]:
        self.usage.rounds += 1
        return self._step("keep", task, args)

    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        self.usage.rounds += 1
        if any(isinstance(arg, _Step) and arg.is_exchange for arg in args):
            # A reducer cannot feed a shuffle, so its messages wait on HDFS for the next job's mappers.
            task, args = unchanged, (self._step("keep", task, args),)
        return self._step("exchange", task, args)

    def share(self, value: T) -> Shared[T]:
        self.usage.bytes_broadcast += packing.packed_size(value)
        shared = self._owning(_Broadcast(self._new_name()))
        self._hadoop.put_value(value, self._url(shared.name))
        return shared

    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        blocks = self._owning(_Step(self._new_name()))
        for number in range(self.block_count):
            self._hadoop.put_value(cut_block(graph, bounds, number), self._url(blocks.name, number))
        return blocks

    def list_files(self, url: str) -> list[RemoteFile]:
        return list_files(self._hadoop.jvm, self.jobs.conf, url)

    def scan(self, ranges: Sequence[ByteRange], task: Callable[..., T], *args: Any) -> Resident[list[T]]:
        step = self._step("scan", task, args)
        step.settings = ranges_setting(ranges)
        return step

    def settled(self, values: Resident[T]) -> Resident[T]:
        assert isinstance(values, _Step)
        if values.call:
            self._force(values)
        return values

    def publish(self, file: Path) -> None:
        self._hadoop.publish(file)

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        self._delete_dropped()
        with super().trial() as usage:
            yield usage

    @contextmanager
    def rehearsal(self) -> Iterator[Backend]:
        """Every task starts afresh, so all that can be warm are the kernels, which are compiled here."""
        try:
            with local_engine(min(self.block_count, 2)) as stand_in:
                stand_in.shares_memory = False  # for the same kernels as on a cluster
                yield stand_in
        finally:
            self.jobs.ship()

    def _step(self, kind: str, task: Callable[..., Any], args: tuple[Any, ...]) -> _Step:
        """Plain arguments are pickled now, as the caller may go on to change them."""
        name = self._new_name()
        call = Call(kind, name, pickle.dumps((task, [_stand_in(arg) for arg in args]), protocol=5))
        self.usage.bytes_broadcast += len(call.pickled)
        inputs = [arg for arg in args if isinstance(arg, _Step)]
        step = _Step(name, call, inputs, [arg for arg in args if isinstance(arg, _Broadcast)])
        return step if kind in ("collect", "exchange") else self._owning(step)

    def _force(self, target: _Step) -> list[Any]:
        while True:
            after = _unrun([target])
            before = _unrun(inbox for step in after for inbox in step.inboxes)
            earlier = [step for step in before if step.inboxes]
            if not earlier:
                break
            self._force(earlier[-1])
        after = [step for step in after if step not in before]
        values = self._run_job({"map": before, "reduce": after} if before else {"map": after})
        for step in before + after:
            if not step.is_exchange:
                step.call, step.inputs, step.shared = None, [], []
        return values

    def _run_job(self, sides: dict[str, list[_Step]]) -> list[Any]:
        self._delete_dropped()
        settings = {"mapreduce.job.reduces": str(self.block_count if "reduce" in sides else 0)}
        plans = {side: self._new_name() for side in sides}
        for side, steps in sides.items():
            self._hadoop.put_value([step.call for step in steps], self._url(plans[side]))
            shared = {plans[side], *(each.name for step in steps for each in step.shared)}
            own = {
                each.name
                for step in steps
                for each in step.inputs
                if each not in steps and not each.is_exchange
            }
            settings |= {key: value for step in steps for key, value in step.settings.items()}
            settings[f"commbench.{side}.plan"] = plans[side]
            settings[f"commbench.{side}.shared"] = ",".join(shared)
            settings[f"commbench.{side}.own"] = ",".join(own)
            self._dropped += [plans[side], f"{plans[side]}-reports"]
        self.jobs.run(settings)
        return [self._read_reports(plan) for plan in plans.values()][-1]

    def _read_reports(self, plan: str) -> list[Any]:
        urls = (self._url(f"{plan}-reports", number) for number in range(self.block_count))
        reports: list[Report] = [self._hadoop.get_value(url) for url in urls]
        for report in reports:
            if report.error:
                raise report.error
            self.usage.bytes_shuffled += report.bytes_sent
            self.usage.disturbed |= report.retried
        return [report.value for report in reports]

    def _new_name(self) -> str:
        return f"v{next(self._numbers)}"

    def _url(self, *parts: object) -> str:
        return "/".join(map(str, (self._hadoop.scratch, *parts)))

    def _owning(self, handle: Any) -> Any:
        # Only queued: a finaliser can fire in the middle of another call to the JVM.
        weakref.finalize(handle, self._dropped.append, handle.name).atexit = False
        return handle

    def _delete_dropped(self) -> None:
        while self._dropped:
            self._hadoop.delete(self._url(self._dropped.pop()))


def _unrun(targets: Iterable[_Step]) -> list[_Step]:
    """The targets and the steps that they wait for on the same side of a shuffle, oldest first."""
    found, pending = set(), list(targets)
    while pending:
        if (step := pending.pop()) not in found:
            found.add(step)
            pending += [each for each in step.inputs if each.call and not each.is_exchange]
    return sorted(found, key=lambda step: int(step.name[1:]))


def _stand_in(arg: Any) -> Any:
    if isinstance(arg, _Step) and arg.is_exchange:
        return Inbox(arg.name)
    return Value(arg.name) if isinstance(arg, _Step | _Broadcast) else arg


@contextmanager
def mapreduce_engine(profile: Profile, workers: int) -> Iterator[Backend]:
    with (
        keeper() as kept,
        hadoop_jvm(configuration_folder(profile, workers, kept)) as jvm,
        connected(jvm, profile, kept) as hadoop,
    ):
        yield MapReduceEngine(hadoop, Jobs(hadoop, profile, workers, kept.folder), workers)
