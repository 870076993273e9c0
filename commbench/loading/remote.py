"""A graph whose edges stay in files on a Hadoop file system, where only a cluster reads them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import BaseModel

from commbench.formats.options import ReadOptions
from commbench.graphs.arrays import Array
from commbench.graphs.graph import NodeTable

TABLE_FORMATS = ("edges", "csv", "tsv", "konect", "parquet")
_HADOOP_URL = re.compile(r"(hdfs|s?webhdfs|viewfs|ofs|o3fs|s3a|gs|abfss?|wasbs?|oss)://", re.IGNORECASE)


def is_remote(source: Any) -> bool:
    return isinstance(source, str) and bool(_HADOOP_URL.match(source))


class RemoteFile(BaseModel):
    url: str
    size: int
    modified: int
    splittable: bool


class RemoteSource(BaseModel):
    """All that is needed to read the edges again, and to notice that they have changed."""

    url: str
    files: list[RemoteFile]
    options: ReadOptions
    head: str = ""
    """The first lines, as Latin-1."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RemoteGraph(NodeTable):
    source: RemoteSource
    node_degrees: Array
    node_strengths: Array
    """Empty for an unweighted graph."""
    content_hash: str

    @property
    def edges(self) -> int:
        return int(self.node_degrees.sum()) // 2

    @property
    def weighted(self) -> bool:
        return len(self.node_strengths) > 0

    @cached_property
    def degrees(self) -> Array:
        return self.node_degrees

    @cached_property
    def strengths(self) -> Array:
        return self.node_strengths if self.weighted else self.node_degrees.astype(float)

    @cached_property
    def digest(self) -> str:
        return self.content_hash
