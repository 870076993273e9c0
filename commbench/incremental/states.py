"""Saving an algorithm's state, and updating it as edges come and go."""

from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from commbench.algorithm import Algorithm
from commbench.detection import registry
from commbench.errors import InputError
from commbench.formats.events.reading import read_events
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.incremental.change_log import entry_of, events_of
from commbench.incremental.protocol import Incremental, Tracker
from commbench.incremental.resolution import Resolution, resolve
from commbench.incremental.snapshot import State
from commbench.incremental.state_file import (
    Saved,
    append_change,
    check_exists,
    check_usable,
    locked,
    read_state,
    write_state,
)
from commbench.incremental.timing import advance, warm_up_tracker


class Update(NamedTuple):
    result: Communities
    """Its `graph` is the updated graph."""
    changes: dict[str, int]
    load_seconds: float
    """Reading state and events, finding the edges that differ, and writing them down."""
    process_seconds: float
    """From the edges that differ to the whole new list of communities."""
    notes: dict[str, Any]
    """What reading the events skipped or found odd."""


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


def update_state(folder: Path, events_path: Path, encoding: str | None = None) -> Update:
    """Apply all of an events file or, after any error, none of it. Updates of one state take turns."""
    check_exists(folder)
    with locked(folder):
        began = perf_counter()
        saved = read_state(folder)
        algorithm, graph = saved.state.algorithm, saved.state.graph
        logged = resolve(graph, events_of(saved.log), folder) if saved.log else None
        graph = logged.later if logged else graph
        events = read_events(events_path, graph, encoding)
        change = resolve(graph, events, events_path)
        load_seconds = perf_counter() - began

        incremental = as_incremental(algorithm)
        warm_up_tracker(incremental)
        began = perf_counter()
        reordered = change.earlier is not graph
        tracker = incremental.track(change.earlier) if reordered else _resumed(incremental, saved, logged)
        step, entry = advance(tracker, change.batch), entry_of(change)
        # A log can neither reorder the nodes nor say that the graph gained or lost its weights.
        if not reordered and change.later.weighted == graph.weighted and saved.has_room_for(entry):
            append_change(saved, entry, folder)
        else:
            write_state(State(algorithm, change.later, tracker.arrays()), folder)
        load_seconds += perf_counter() - began - step.seconds
    changes = step.changes | {"events_ignored": change.ignored}
    return Update(step.result.of(change.later), changes, load_seconds, step.seconds, events.notes)


def _resumed(incremental: Incremental, saved: Saved, logged: Resolution | None) -> Tracker:
    if saved.head is None:
        return incremental.track(saved.state.graph)
    tracker = incremental.resume(saved.state.graph, saved.state.arrays)
    if logged:
        tracker.apply(logged.batch)
    return tracker
