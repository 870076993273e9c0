"""What the driver holds of values that are on Spark."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from pyspark import RDD

from commbench.engines.protocol import Block, Resident, Shared
from commbench.engines.spark.records import Slot


@dataclass(eq=False)
class Broadcast(Shared[Any]):
    variable: Any


@dataclass(eq=False)
class Dataset(Resident[Any]):
    """An RDD of `Record`s, partitioned by block: kept values or their tickets, or inboxes."""

    kind: str
    number: int
    rdd: RDD
    lineage: frozenset[Broadcast] = frozenset()
    """What Spark would need to compute it again."""
    inputs: list[Dataset] = field(default_factory=list)
    """An exchange runs only when it is read, so it keeps its inputs alive."""
    depth: int = 0
    """How many RDDs lie between it and a shuffle, on the longest way."""


@dataclass(eq=False)
class Replica(Resident[Block]):
    """The whole graph as one packed block, in parcels."""

    number: int
    parcels: list[Broadcast]


def broadcasts_in(args: tuple[Any, ...]) -> list[Broadcast]:
    parcels = [parcel for arg in args if isinstance(arg, Replica) for parcel in arg.parcels]
    return list(dict.fromkeys([*parcels, *(arg for arg in args if isinstance(arg, Broadcast))]))


def slot_of(arg: Any, shared: list[Broadcast]) -> Slot:
    if isinstance(arg, Dataset):
        return Slot("kept" if arg.kind == "keep" else "inbox", arg.number)
    if isinstance(arg, Replica):
        return Slot("replica", (arg.number, [shared.index(parcel) for parcel in arg.parcels]))
    if isinstance(arg, Broadcast):
        return Slot("shared", shared.index(arg))
    return Slot("plain", arg)
