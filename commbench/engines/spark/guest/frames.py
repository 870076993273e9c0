"""The driver's side of reading a DataFrame of edges: it sees the schema, the ids and per-node sums."""

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from pyspark.sql import types

from commbench.engines.ingest.batches import NAME
from commbench.engines.ingest.parsing import Outline
from commbench.engines.ingest.reading import ParsedGraph, graph_of
from commbench.engines.spark.guest import partitions
from commbench.engines.spark.guest.engine import GuestEngine
from commbench.errors import InputError
from commbench.formats.options import ReadOptions
from commbench.formats.tables import names
from commbench.formats.tables.roles import find_column
from commbench.loading.remote import RemoteGraph, RemoteSource


@dataclass(frozen=True)
class EdgeFrame:
    table: Any
    """Both ends, as integers or both as text, and then the weights, if there are any."""
    options: ReadOptions
    notes: dict[str, str]
    text_ids: bool

    def read(self, engine: GuestEngine) -> tuple[ParsedGraph, RemoteGraph]:
        """The graph to run on, and the same without its hold on the engine, for a result to speak of."""
        packed = self.table.mapInArrow(engine.task(partitions.packed_parts), partitions.SCHEMA)
        parts = engine.keep_sent(
            lambda number: packed.rdd.map(
                engine.task(partial(partitions.as_record, number, engine.block_count))
            )
        )
        graph = graph_of(engine, RemoteSource(url=NAME, files=[], options=self.options), parts, self._checked)
        parsed = ParsedGraph(parts=parts, **{each.name: getattr(graph, each.name) for each in fields(graph)})
        # As in a pandas table, "7" is ordered as a number if all ids are such, and comes back as text.
        as_text = self.text_ids and graph.ids.dtype != object and "float_ids" not in graph.notes
        return parsed, replace(graph, ids=graph.ids.astype(str).astype(object)) if as_text else graph

    def _checked(self, _: RemoteSource, outlines: list[Outline]) -> dict[str, Any]:
        for outline in outlines:
            if outline.mistake:
                raise InputError(outline.mistake.cause)
        if not outlines:
            raise InputError(f"{NAME}: there are no edges in it")
        return self.notes | next((each.notes for each in outlines if "float_ids" in each.notes), {})


def edge_frame(frame: Any, options: ReadOptions) -> EdgeFrame:
    """Choose and check the columns, by the schema alone."""
    if frame.isStreaming:
        raise InputError(f"{NAME}: a stream has no end; give a batch of it, as in foreachBatch")
    schema = frame.schema.fields
    chosen = _roles([column.name for column in schema], options)
    source, target, *weight = (schema[position] for position in chosen)
    for end in (source, target):
        whole = isinstance(end.dataType, types.DecimalType) and end.dataType.scale == 0
        if not whole and not isinstance(end.dataType, types.IntegralType | types.StringType):
            raise _wrong_type(end, "ids are integers or text; cast it to one of them")
    if weight and not isinstance(weight[0].dataType, types.NumericType):
        raise _wrong_type(weight[0], 'weights are numbers; cast it, or give weight="none"')
    integers = all(isinstance(end.dataType, types.IntegralType) for end in (source, target))
    kinds = ["long" if integers else "string"] * 2 + ["double"]
    numbered = frame.toDF(*(f"column{position}" for position in range(len(schema))))  # names may hold dots
    columns = [
        numbered[position].cast(kind).alias(role)
        for position, kind, role in zip(chosen, kinds, ("source", "target", "weight"), strict=False)
    ]
    notes = {"ends": f"{source.name} and {target.name}", "weight": weight[0].name if weight else "none"}
    text_ids = any(isinstance(end.dataType, types.StringType) for end in (source, target))
    return EdgeFrame(numbered.select(*columns), options, notes, text_ids)


def _roles(header: list[str], options: ReadOptions) -> list[int]:
    """The positions of both ends and of any weights, by the names that count in a pandas table."""
    given = options.source_column, options.target_column, None if options.weight == "none" else options.weight
    source, target, weight = (
        None if name is None else find_column(name, header, len(header), NAME) for name in given
    )

    def free() -> list[str]:
        return ["" if position in (source, target, weight) else name for position, name in enumerate(header)]

    if source is None and target is None:
        source, target = names.ends(free()) or (None, None)
    if options.weight is None:
        weight = names.weight(free())
    others = [position for position, name in enumerate(free()) if name and position != names.time(free())]
    if (missing := [source, target].count(None)) and len(others) != missing:
        raise InputError(
            f"{NAME}: which of the columns {', '.join(header)} are an edge's two ends? "
            "Call them src and dst, or give source_column and target_column"
        )
    chosen = [others.pop(0) if end is None else end for end in (source, target)]
    chosen += [] if weight is None else [weight]
    if len(set(chosen)) < len(chosen):
        raise InputError(f"{NAME}: one column is named by two of source_column, target_column and weight")
    return chosen


def _wrong_type(column: Any, rule: str) -> InputError:
    return InputError(f"{NAME}: the column {column.name} holds {column.dataType.simpleString()}, but {rule}")
