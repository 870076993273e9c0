"""Feed damaged files to the readers for a while: `make fuzz ARGS='SECONDS [TARGET...]'`.

A reader may give a result or an InputError. Anything else, 5 seconds for one file, or 2 GiB more memory
fails, and the file is kept in build/fuzz/.
"""

import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
from pathlib import Path

import psutil
from test_properties import WRITERS, mutated, random_graph

from commbench.errors import InputError
from commbench.formats.assembly import assemble
from commbench.formats.communities.matching import Matcher
from commbench.formats.communities.reading import from_file
from commbench.formats.content import Content
from commbench.formats.options import ReadOptions
from commbench.formats.recognition import read_graph

CASES = Path(__file__).parent / "cases"
# For each target, the writers of test_properties.py and a pattern for the files of cases/ to start from.
GRAPHS = {
    "gexf": (["gexf", "graphml"], r"\.gexf"),
    "gdf": (["gdf"], r"\.gdf"),
    "sif": (["sif"], r"\.sif"),
    "json": (["node-link", "json-adjacency", "json-neighbours", "cytoscape"], r"node-link"),
    "dimacs": (["dimacs"], r"\.col"),
    "adjlist": (["adjlist", "multiline"], r"\.adjlist"),
    "matrix": (["matrix", "excel-matrix"], r"matrix.*csv"),
    "pajek": (["pajek"], r"\.(net|paj)"),
    "edges": (["csv", "edges"], r"^(pandas|r-|socio|trailing|konect|numpy)"),
    "binary": (["npz", "xlsx", "parquet"], r"\.npz"),
}
RESULTS = {
    "tables": r"truth|result.*(csv|txt)|nodes|found|labels.*(txt|csv)|content|neo4j",
    "other-results": r"\.(json|clu|tree|paj|gdf|parquet)$",
}
WORDS = [
    *b"0 -1 1e999 nan null true [] {} [[ ]] '' \"\" : ; * #x 99999999 0.5 id node weight edges".split(),
    b"\t",
    b"",
]
OPTIONS = [{}] * 6 + [
    {"weight": "none"},
    {"header": True},
    {"truth_attribute": "2"},
    {"label_order": "from-1"},
]
OPTIONS += [{"communities_column": "2"}, {"ignore_unknown_nodes": True}, {"id_attribute": "label"}]
OPTIONS += [{"communities_format": layout} for layout in ("labels", "one-hot")]


def damaged(data, draw):
    """Changing whole words and lines gets further into a parser than changing bytes."""
    if draw.random() < 0.3 or b"\0" in data:
        return mutated(data, draw)
    pieces = re.split(draw.choice([rb"(\n)", rb"(\W)", rb"([\s,;]+)", rb'("[^"]*"|\d+)']), data)
    for _ in range(draw.randint(1, 4)):
        at, other = draw.randrange(len(pieces)), draw.choice(pieces)
        pieces[at] = draw.choice([draw.choice(WORDS), other, other + pieces[at], pieces[at][:40] * 300])
    return b"".join(pieces)


def graph_of(content, options):
    return assemble(read_graph(content, options), "graph", summed=len(content.data) % 2 == 0)


def fuzz(target, seconds):
    writers, pattern = GRAPHS.get(target) or ([], RESULTS[target])
    seeds = [
        (path.name, path.read_bytes()) for path in sorted(CASES.glob("*.*")) if re.search(pattern, path.name)
    ]
    seeds += [(f"g.{kind}", WRITERS[kind](random_graph(kind, seed))) for kind in writers for seed in range(4)]
    names = ("graph-numbers.txt", "graph-names.csv", "netzschleuder-edges.csv")
    graphs = [graph_of(Content(name, name, (CASES / name).read_bytes()), ReadOptions()) for name in names]
    formats = [None] * 5 + ["matrix", "incidence", "edge-incidence"] * (target == "matrix")
    draw, began, count, failures = random.Random(f"{target} {seconds}"), time.process_time(), 0, set()
    while time.process_time() < began + seconds:
        name, data = draw.choice(seeds)
        content, count = Content(name, name, damaged(data, draw)), count + 1
        options = ReadOptions(format=draw.choice(formats), **draw.choice(OPTIONS))
        signal.setitimer(signal.ITIMER_VIRTUAL, 5)
        try:
            if target in GRAPHS:
                graph_of(content, options)
            else:
                from_file(content, Matcher(draw.choice(graphs), options, is_truth=draw.random() < 0.5))
        except InputError:
            pass
        except (Exception, KeyboardInterrupt) as error:
            place = [
                frame for frame in traceback.extract_tb(error.__traceback__) if "commbench/" in frame.filename
            ][-1]
            if (key := (place.filename, place.lineno)) not in failures:
                failures.add(key)
                (kept := Path(f"build/fuzz/{count}-{name}")).parent.mkdir(parents=True, exist_ok=True)
                kept.write_bytes(content.data)
                print(f"{kept}: {error!r:.150} at {Path(place.filename).name}:{place.lineno}: {place.line}")
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(f"{target}: {count} files in {seconds} s, {len(failures)} failures", flush=True)
    return len(failures)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    WRITERS["parquet"](random_graph("parquet", 0))  # Arrow reserves its address space first
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + (2 << 30),) * 2)
    seconds, *targets = sys.argv[1:] or ["120"]
    sys.exit(bool(sum(fuzz(target, int(seconds)) for target in targets or [*GRAPHS, *RESULTS])))
