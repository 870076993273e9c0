"""What an algorithm is: a validated model whose fields are its parameters, with a `run` method."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter
from typing import ClassVar, Literal

import numpy as np

from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Result
from commbench.graphs.graph import Graph
from commbench.support.validation import StrictModel

MAX_SEED = 2**31 - 1


@dataclass
class Context:
    """The inputs of one run beside graph and parameters, and what it reports along the way."""

    seed: int = 0
    """In 0..MAX_SEED."""
    sources: Array = field(default_factory=lambda: np.empty(0, np.int32))
    """For a local algorithm: distinct node indices, ascending (int32)."""
    series: dict[str, list[float]] = field(default_factory=dict)
    ids: Array | None = None
    stopped_by: str | None = None
    """Set by `unconverged`."""
    load_seconds: float = 0.0
    """Spent inside `loading`."""

    def id_of(self, node: int) -> object:
        """The user's id of a node, for a message."""
        return node if self.ids is None else self.ids.item(node)

    def record(self, name: str, value: float) -> None:
        """Append to a per-round or per-level series, which MLflow shows as a curve."""
        self.series.setdefault(name, []).append(float(value))

    def unconverged(self, parameter: str) -> None:
        """Say that the run ended at the limit that this parameter sets, and not by its own rule."""
        self.stopped_by = parameter

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Time the enclosed work as `load`: for converting the graph to a library's own type."""
        began = perf_counter()
        yield
        self.load_seconds += perf_counter() - began


class Algorithm(StrictModel):
    """Subclass `DistributedAlgorithm` or `SingleMachineAlgorithm`, and give it a `name`.

    The first line of the docstring and the fields' descriptions appear in `commbench list`.
    """

    name: ClassVar[str]
    kind: ClassVar[Literal["partition", "cover", "local"]] = "partition"
    uses_seed: ClassVar[bool] = True
    """If unset, a suite runs it once rather than for each seed, and that one result can win."""
    granularity: ClassVar[tuple[str, Literal["higher", "lower"]] | None] = None
    """The parameter, and the way to turn it, that gives smaller communities. Warnings suggest it."""


class DistributedAlgorithm(Algorithm):
    """Runs on every engine. Its result depends on graph, parameters and seed, never on the blocks."""

    replicated: ClassVar[bool] = False
    """If set, each of `graph.blocks` is the whole graph, and tasks share out work by `block.number`."""

    @abstractmethod
    def run(self, graph: PartitionedGraph, context: Context) -> Result: ...


class SingleMachineAlgorithm(Algorithm):
    """Runs on the driver, so a suite runs it once rather than for each cluster and worker count."""

    @abstractmethod
    def run(self, graph: Graph, context: Context) -> Result: ...
