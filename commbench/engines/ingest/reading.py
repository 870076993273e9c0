"""The driver's side: it sees ids and per-node sums, and never an edge."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from commbench.engines.backend import Backend
from commbench.engines.cluster_files import ByteRange, FileReader
from commbench.engines.ingest import blocks, parsing
from commbench.engines.protocol import Block, PartitionedGraph, Resident
from commbench.errors import InputError, LimitError
from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array
from commbench.loading.files import file_at
from commbench.loading.loader import read_result
from commbench.loading.remote import TABLE_FORMATS, RemoteFile, RemoteGraph, RemoteSource
from commbench.support.secrets import public

RANGE_BYTES = 32 << 20
MAX_WHOLE_FILE_BYTES = 1 << 30
MAX_NODES = 2**31 - 1
_SAME_THROUGHOUT = ("format", "ends", "weight")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ParsedGraph(RemoteGraph):
    """A graph whose rows are already with the workers, and are not read again."""

    parts: Resident[list[parsing.Part]]


def check_ingest(url: str, options: ReadOptions, truth: str | Path | None) -> None:
    """Refuse what would need all edges in one place, and a truth that is not there."""
    refused = {
        "largest_component": options.largest_component,
        "member": options.member,
        "repeated_edges sum": options.repeated_edges == "sum",
        "truth_attribute": options.truth_attribute and not truth,
        f"format {options.format}": options.format not in (None, *TABLE_FORMATS),
    }
    for option in (option for option, is_refused in refused.items() if is_refused):
        raise InputError(f"{url} is read by the cluster, as a table of edges; {option} does not apply")
    if truth:
        file_at(truth, options, "--truth-member")


def ingest(engine: Backend, url: str, options: ReadOptions, truth: str | Path | None = None) -> RemoteGraph:
    """Have the cluster read a file, a folder or a pattern. `truth` is a local file or a web address."""
    engine = _as_reader(engine, url)
    edge_options = options.model_copy(update={"truth_attribute": None})
    with engine.trial():
        graph = _surveyed(engine, RemoteSource(url=url, files=engine.list_files(url), options=edge_options))
    if not truth:
        return graph
    communities, notes = read_result(truth, graph, options, is_truth=True)
    return replace(graph, truth=communities.of(graph), notes=graph.notes | notes)


def load_remote(engine: Backend, graph: RemoteGraph) -> PartitionedGraph:
    """`Backend.load` for edges that stay on the cluster."""
    return engine.partitioned(graph, partial(_read_blocks, _as_reader(engine, graph.source.url), graph))


def _as_reader(engine: Backend, url: str) -> FileReader:
    if not isinstance(engine, FileReader):
        raise InputError(f"{url} has to be read by a cluster, such as spark-local or yarn, not by `local`")
    return engine


def _read_blocks(engine: FileReader, graph: RemoteGraph, bounds: Array) -> Resident[Block]:
    source = graph.source
    if isinstance(graph, ParsedGraph):
        parts = graph.parts
    elif engine.list_files(source.url) != source.files:
        raise InputError(f"{source.url} has changed since it was first read; run again")
    else:
        parts = _parsed(engine, source)
    inboxes = engine.exchange(blocks.route, parts, engine.share(graph.ids), bounds, graph.weighted)
    return engine.settled(engine.keep(blocks.build_block, inboxes, bounds))


def _surveyed(engine: FileReader, source: RemoteSource) -> RemoteGraph:
    source.head = _head(engine, source).decode("latin-1")
    return graph_of(engine, source, _parsed(engine, source), _checked)


def graph_of(
    engine: Backend,
    source: RemoteSource,
    parts: Resident[list[parsing.Part]],
    checked: Callable[[RemoteSource, list[parsing.Outline]], dict[str, Any]],
) -> RemoteGraph:
    """Find the nodes and their degrees. `checked` raises the first mistake, or returns notes."""
    by_block, id_arrays = zip(*engine.collect(blocks.survey, parts), strict=True)
    outlines = sorted((outline for own in by_block for outline in own), key=lambda outline: outline.number)
    notes = checked(source, outlines)
    ids, weighted = blocks.merged_ids(id_arrays), any(outline.weighted for outline in outlines)
    if ids.dtype == object and (
        floats := [each.notes["float_ids"] for each in outlines if "float_ids" in each.notes]
    ):
        raise InputError(f"{source.url}: in some of its parts {floats[0]}, and in others ids are text")
    if len(ids) > MAX_NODES:
        raise LimitError(f"{source.url}: {len(ids):,} nodes; the limit is {MAX_NODES:,}")
    bounds = np.arange(engine.block_count + 1) * len(ids) // engine.block_count
    inboxes = engine.exchange(blocks.route, parts, engine.share(ids), bounds, weighted)
    rows = engine.collect(blocks.describe_rows, inboxes, bounds)
    degrees, strengths, hashes = map(np.concatenate, zip(*rows, strict=True))
    named = "\0".join(ids).encode(errors="surrogatepass") if ids.dtype == object else ids.tobytes()
    listed, loops = sum(each.rows for each in outlines), sum(each.loops for each in outlines)
    counts = {
        "files": len(source.files),
        "repeats_merged": listed - loops - int(degrees.sum()) // 2,
        "loops_dropped": loops,
        "isolated_nodes": int((degrees == 0).sum()),
    }
    return RemoteGraph(
        ids=ids,
        name=public(source.url).rstrip("/").rpartition("/")[2],
        notes=notes | counts,
        source=source,
        node_degrees=degrees,
        node_strengths=strengths if weighted and degrees.any() else np.empty(0),
        content_hash=hashlib.sha256(named + hashes.tobytes()).hexdigest()[:32],
    )


def _head(engine: FileReader, source: RemoteSource) -> bytes:
    first = _ranges(source.files)[0]
    heads: list[list[bytes | parsing.Mistake]] = engine.collect(list, engine.scan([first], parsing.head_of))
    head = heads[0][0]
    if isinstance(head, parsing.Mistake):
        raise InputError(first.url + head.cause)
    return head


def _parsed(engine: FileReader, source: RemoteSource) -> Resident[list[parsing.Part]]:
    return engine.scan(
        _ranges(source.files), parsing.parse_range, source.head.encode("latin-1"), source.options
    )


def _ranges(files: Sequence[RemoteFile]) -> list[ByteRange]:
    ranges = []
    for file in files:
        if not file.splittable and file.size > MAX_WHOLE_FILE_BYTES:
            raise LimitError(
                f"{file.url}: a Parquet or compressed file is read by one task, so the limit is "
                f"{MAX_WHOLE_FILE_BYTES:,} bytes; save it as a folder of smaller files"
            )
        step = RANGE_BYTES if file.splittable else file.size
        ranges += [ByteRange(file.url, at, min(at + step, file.size)) for at in range(0, file.size, step)]
    return ranges


def _checked(source: RemoteSource, outlines: list[parsing.Outline]) -> dict[str, Any]:
    """Raise the first mistake, with its line in its file; else return how the columns were read."""
    notes: dict[str, Any] = {}
    lines_before = 0
    for (url, start, _), outline in zip(_ranges(source.files), outlines, strict=True):
        lines_before = lines_before if start else 0
        if mistake := outline.mistake:
            placed = mistake.unit and mistake.position > 0
            place = f", {mistake.unit} {lines_before + mistake.position}" if placed else ""
            raise InputError(url + place + mistake.cause)
        lines_before += outline.lines
        own = {key: outline.notes[key] for key in _SAME_THROUGHOUT if key in outline.notes}
        notes = notes or own
        if own and own != notes:
            raise InputError(
                f"{url} reads as {own} from byte {start} on, but the first edges as {notes}; "
                "give --source-column, --target-column and --weight"
            )
    if not notes:
        raise InputError(f"{source.url}: there are no edges in it")
    return notes
