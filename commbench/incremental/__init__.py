"""Saving an algorithm's state, and updating it as edges come and go."""

from pathlib import Path
from typing import NamedTuple

from commbench import registry
from commbench.algorithm import Algorithm
from commbench.errors import InputError
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.incremental.protocol import Batch, Incremental, Tracker
from commbench.incremental.state_file import State, check_usable, locked, write_state

__all__ = [
    "Batch",
    "Incremental",
    "Tracker",
    "Update",
    "as_incremental",
    "check_can_save",
    "save_state",
    "update_state",
]


class Update(NamedTuple):
    result: Communities
    """Its `graph` is the updated graph."""
    changes: dict[str, int]
    load_seconds: float
    """Reading events and state, editing the stored graph, and writing the state back."""
    process_seconds: float
    """From the edges that differ to the whole new list of communities."""


def as_incremental(algorithm: Algorithm) -> Incremental:
    if not isinstance(algorithm, Incremental):
        able = [name for name, each in registry.algorithms().items() if issubclass(each, Incremental)]
        raise InputError(f"{algorithm.name} has no state to update; these have: {', '.join(able)}")
    return algorithm


def check_can_save(algorithm: Algorithm, folder: Path) -> None:
    """Refuse, before any work is done, what `save_state` would refuse."""
    as_incremental(algorithm)
    check_usable(folder)


def save_state(algorithm: Algorithm, graph: NodeTable, folder: Path) -> None:
    """Save into a new or empty folder, or in place of an earlier state."""
    check_can_save(algorithm, folder)
    if not isinstance(graph, Graph):
        raise InputError(f"a state is kept on one machine, but {graph.name} lives on a cluster")
    state = State(algorithm, graph, as_incremental(algorithm).track(graph).arrays())
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        write_state(state, folder)
