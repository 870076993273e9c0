"""What people call the columns of an edge table or a table of labels."""

import re
from collections.abc import Sequence

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("quelle", "ziel"),
    ("von", "nach"),
    ("source", "cible"),
    ("origen", "destino"),
)
_SHORT_ENDS = (("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"), ("start", "end"), ("head", "tail"))
_WEIGHTS = "weight weights gewicht poids peso w wt value strength count"
_TIMES = "time timestamp date datetime t ts unixts epoch year day created datum zeit"
_NODE_IDS = "id node nodeid nodes vertex vertexid member members user userid"
_NODES = f"{_NODE_IDS} name"
_COMMUNITIES = (
    "community communities cluster modularityclass group membership partition truth groundtruth "
    "faction club department class category module"
)
_METHODS = "louvain leiden infomap walktrap fastgreedy lpa labelpropagation spinglass mcl sbm"
_HEADER_WORDS = {
    *f"{_WEIGHTS} {_TIMES} {_NODES} {_COMMUNITIES} label labels".split(),
    *(word for pair in _ENDS for word in pair),
    *re.split(" ", "person friend follower followee author coauthor actor gene protein character ego alter"),
}


def words(name: str) -> list[str]:
    """`FromNodeId` and `from_node_id` both give from, node, id."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())


def ends(names: Sequence[str], *, sure: bool = False) -> tuple[int, int] | None:
    """The columns of an edge's two ends. With `sure`, only by names that are unlikely ids."""
    fillers = ("node", "vertex", "id", "name", "user")
    names = ["" if name.isdigit() else name for name in names]
    exact = ["".join(words(name)) for name in names]
    bare = ["".join(word for word in words(name) if word not in fillers) for name in names]
    for keys in (exact, bare):
        for first, second in _ENDS if sure else _ENDS + _SHORT_ENDS:
            if first in keys and second in keys:
                return keys.index(first), keys.index(second)
    return None


def weight(names: Sequence[str]) -> int | None:
    containing = _first(names, "weight gewicht", anywhere=True)
    exact = _first(names, "weight")
    return next((found for found in (exact, containing, _first(names, _WEIGHTS)) if found is not None), None)


def time(names: Sequence[str]) -> int | None:
    exact = _first(names, _TIMES)
    return exact if exact is not None else _first(names, "timestamp date time created", anywhere=True)


def node(names: Sequence[str]) -> int | None:
    return _first(names, _NODES)


def is_node_id(name: str) -> bool:
    return "".join(words(name)) in _NODE_IDS.split()


def communities(names: Sequence[str]) -> list[int]:
    """The columns that are named as communities are, or after a method that finds them."""
    keys = ["".join(words(re.sub(r"(?i)[ _]?id$", "", name))) for name in names]
    return [place for place, key in enumerate(keys) if key in f"{_COMMUNITIES} {_METHODS}".split()]


def mentions_community(name: str) -> bool:
    found = set(words(name))
    return bool(found & {"community", "cluster", *_METHODS.split()}) and not found & {
        "size",
        "count",
        "score",
    }


def is_row_name(name: str) -> bool:
    """Whether this is how pandas, R or a database head a column that only names the rows."""
    return "".join(words(name)) in ("", "unnamed0", "index", "edge", "edgeid", "row", "indexlevel0")


def describes_edges(name: str) -> bool:
    return name.lower() in ("type", "kind", "relation", "relationship", "interaction", "predicate")


def sounds_like_header(name: str) -> bool:
    return any(word in _HEADER_WORDS for word in words(name) if len(word) > 1)


def _first(names: Sequence[str], wanted: str, anywhere: bool = False) -> int | None:
    keys = [words(name) if anywhere else ["".join(words(name))] for name in names]
    return next((i for word in wanted.split() for i, key in enumerate(keys) if word in key), None)
