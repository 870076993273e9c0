"""What an engine can do with a cluster's file system, if it has one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from commbench.engines.backend import Backend
from commbench.engines.protocol import Resident
from commbench.loading.remote import RemoteFile

T = TypeVar("T")


class ByteRange(NamedTuple):
    """Stands for the lines of a file that start in these bytes."""

    url: str
    start: int
    stop: int


class FileReader(Backend):
    """An engine whose workers can read a Hadoop file system."""

    @abstractmethod
    def list_files(self, url: str) -> list[RemoteFile]:
        """The files of a graph."""

    @abstractmethod
    def scan(self, ranges: Sequence[ByteRange], task: Callable[..., T], *args: Any) -> Resident[list[T]]:
        """Keep `task(number, content, *args)` of each range with the block `number % block_count`."""


class Publisher(ABC):
    """An engine that leaves results on its cluster's file system."""

    @abstractmethod
    def publish(self, file: Path) -> None: ...
