"""The order in which a graph's file declares its nodes, which labels without ids follow.

A stored graph has its ids sorted, and stands for every file with those edges. So the order is kept
beside it, under a hash that the graph's `node_order` note holds.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from commbench.formats.assembly import RawGraph
from commbench.graphs.graph import NodeTable
from commbench.support import settings
from commbench.support.atomic import write_text, writing

FORMAT_VERSION = 1


def remember(raw: RawGraph) -> dict[str, str]:
    """Keep the order, unless it is that of ascending numbers, and return the note that finds it."""
    if raw.listed is None or (raw.ids.dtype != object and (np.diff(raw.listed) > 0).all()):
        return {}
    ids = list(map(str, raw.ids[raw.listed].tolist()))
    text = json.dumps({"format_version": FORMAT_VERSION, "ids": ids})
    with writing(path := _path(key := _key(text.encode()))):
        write_text(path, text)
    return {"node_order": f"declared by the file, kept as {key}"}


def recall(graph: NodeTable) -> list[str] | None:
    """None if the graph has no such order, or if its file is gone or damaged."""
    key = str(graph.notes.get("node_order", "")).rpartition(" ")[2]
    with suppress(OSError):
        if key and _key(data := _path(key).read_bytes()) == key:
            return list(json.loads(data)["ids"])
    return None


def is_at_hand(graph: NodeTable) -> bool:
    return "node_order" not in graph.notes or recall(graph) is not None


def _key(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _path(key: str) -> Path:
    return settings.home() / "graphs" / "orders" / f"{key}.json"
