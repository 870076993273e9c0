"""Values on an executor's own disk.

Spark would unpickle a cached block for every task. So a kept value is written once to a file and
mapped from there, and Spark caches only a `Ticket` that names the file. The ticket gives Spark what
it needs: where to run the next task, and what to recompute when that executor is lost.

A file is named OWNER-DATASET-SUFFIX.
"""

import fcntl
import os
import uuid
from collections.abc import Container, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from commbench.engines import packing
from commbench.engines.spark.records import Ticket

NOT_HERE = "commbench block is not on this host"

_mapped: dict[Ticket, Any] = {}


def stored(value: Any, block: int, dataset: int) -> Ticket:
    path = _folder() / f"{block}-{dataset}-{uuid.uuid4().hex}"
    packing.write_packed(value, path)
    return Ticket(dataset, str(path))


def stored_once(chunks: Iterable[bytes], dataset: int) -> Ticket:
    """One file for all blocks of this executor. The first task to ask writes it, and the others wait."""
    path, unfinished = (_folder() / f"all-{dataset}-{suffix}" for suffix in ("whole", "unfinished"))
    with (_folder() / f"all-{dataset}-lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            with unfinished.open("wb") as file:
                file.writelines(chunks)
            unfinished.rename(path)
    return Ticket(dataset, str(path))


def redeem(ticket: Ticket) -> Any:
    if ticket not in _mapped:
        try:
            _mapped[ticket] = packing.map_packed(Path(str(ticket.path)))
        except FileNotFoundError:
            raise RuntimeError(f"{NOT_HERE}: {ticket.path}") from None
    return _mapped[ticket]


def unmap_dropped(live: Container[int]) -> None:
    for ticket in [ticket for ticket in _mapped if ticket.dataset not in live]:
        del _mapped[ticket]


def delete_dropped(live: Container[int], owner: int | str = "*") -> None:
    for path in _folder().glob(f"{owner}-*"):
        if int(path.name.split("-")[1]) not in live:
            path.unlink(missing_ok=True)


@cache
def _folder() -> Path:
    """A folder among the executor's own, which Spark removes with the executor."""
    folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], "commbench")
    folder.mkdir(parents=True, exist_ok=True)
    return folder
