"""The executor's side of reading a DataFrame. Its rows stay in Arrow, and never become Python objects."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyspark import TaskContext

from commbench.engines import packing
from commbench.engines.ingest.batches import parse_batches
from commbench.engines.spark.records import Piece, Record

SCHEMA = "partition long, part long, position long, content binary"


def packed_parts(batches: Iterable[Any]) -> Iterator[Any]:
    partition = TaskContext.get().partitionId()
    for number, part in enumerate(parse_batches(partition, batches)):
        for position, content in enumerate(packing.chunks(part)):
            row = {"partition": partition, "part": number, "position": position, "content": content}
            yield pa.RecordBatch.from_pylist([row])


def as_record(dataset: int, block_count: int, row: Any) -> Record:
    """A partition goes to one block whole, because its rows may come in another order if it runs again."""
    partition, part, position, content = row
    return partition % block_count, Piece(dataset, partition << 32 | part, position, bytes(content))
