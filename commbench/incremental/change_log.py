"""What the updates since a snapshot did: a line of JSON for each, in the user's ids."""

import json

import numpy as np

from commbench.formats.events.reading import Events
from commbench.incremental.editing import arc_positions
from commbench.incremental.resolution import Resolution


def entry_of(change: Resolution) -> bytes:
    """Empty if nothing changed. Each edge set has its weight, so only an edge's last entry counts."""
    graph, batch = change.later, change.batch
    placed = np.concatenate((batch.added, change.reweighed))
    entry = {
        "nodes": graph.ids[batch.new_nodes].tolist(),
        "removed": graph.ids[batch.removed].ravel().tolist(),
        "set": graph.ids[placed].ravel().tolist(),
        "weights": graph.weights[arc_positions(graph, placed)].tolist() if graph.weighted else [],
    }
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n" if any(entry.values()) else b""


def events_of(log: bytes) -> Events:
    """Events that make all the logged changes in one update."""
    events = Events()
    for entry in map(json.loads, log.splitlines()):
        events.weights.update(enumerate(entry["weights"], len(events.adds)))
        loops = [node for node in entry["nodes"] for _ in range(2)]  # a loop adds its node and no edge
        for ends, adds in ((entry["set"], True), (entry["removed"], False), (loops, True)):
            events.ends += map(str, ends)
            events.adds += [adds] * (len(ends) // 2)
    return events
