"""The schema of a suite file."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from commbench.algorithm import MAX_SEED
from commbench.engines.profiles import MAX_WORKERS
from commbench.errors import InputError, unknown_name
from commbench.formats.options import ReadOptions
from commbench.support import settings
from commbench.support.validation import StrictModel

T = TypeVar("T")

WORKERS_PLACEHOLDER = "$workers"


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _shorthand_for(key: str) -> Callable[[Any], Any]:
    return lambda value: value if isinstance(value, dict | StrictModel) else {key: value}


def _as_bytes(size: Any) -> int:
    found = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?([mgt])(?:i?b)?", str(size).strip().lower())
    if not found or not (count := int(float(found[1]) * 1024 ** (2 + "mgt".index(found[2])))):
        raise ValueError(f"expected a size such as 512m or 4g, not {str(size)[:80]!r}")
    return count


OneOrMore = Annotated[list[T], BeforeValidator(as_list), Field(min_length=1)]
Count = Annotated[int, Field(ge=1)]


class ImportedEntry(ReadOptions):
    """A result made elsewhere, with the reading options in which it differs from its graph."""

    file: str


class DatasetEntry(ReadOptions):
    """A graph, with any of the reading options beside it."""

    graph: str | None = Field(None, description="a catalog name, a path, a URL or lfr:...")
    lfr: dict[str, OneOrMore[int | float]] | None = Field(
        None, description="LFR parameters, each a grid axis"
    )
    name: str | None = Field(None, description="what results call it")
    truth: str | None = Field(None, description="the file of its true communities")
    sample: OneOrMore[Count] | None = Field(None, description="keep a seeded sample of this many nodes")
    sample_edges: OneOrMore[Count] | None = Field(None, description="the edges that each sample should have")
    sample_seed: int = Field(0, ge=0, le=MAX_SEED)
    hold_back: OneOrMore[Count] | None = Field(None, description="apply the last N edges as an update")
    replay: Count | None = Field(None, description="apply the edges in time order, in this many batches")
    imported: dict[str, Annotated[ImportedEntry, BeforeValidator(_shorthand_for("file"))]] = Field(
        {}, alias="with", description="results made elsewhere, by the name to rank them under"
    )

    @model_validator(mode="after")
    def _has_one_graph(self) -> Self:
        if (self.graph is None) == (self.lfr is None):
            raise ValueError("a dataset needs either `graph` or `lfr`")
        if self.sample_edges and len(self.sample_edges) != len(self.sample or []):
            raise ValueError("`sample_edges` needs one count for each size in `sample`")
        return self


class AlgorithmEntry(StrictModel):
    name: str
    params: dict[str, OneOrMore[Any]] = Field({}, description="each is a grid axis")
    sources: OneOrMore[str] | None = Field(None, description="in place of the suite's")


class ClusterEntry(StrictModel):
    """A profile. Every other key replaces one of its settings, and is a grid axis."""

    model_config = ConfigDict(extra="allow")

    name: str


class Grid(StrictModel):
    datasets: OneOrMore[Annotated[DatasetEntry, BeforeValidator(_shorthand_for("graph"))]] = []
    algorithms: OneOrMore[Annotated[AlgorithmEntry, BeforeValidator(_shorthand_for("name"))]] = []
    clusters: OneOrMore[Annotated[ClusterEntry, BeforeValidator(_shorthand_for("name"))]] = [
        ClusterEntry(name="local")
    ]
    workers: OneOrMore[Annotated[int, Field(ge=1, le=MAX_WORKERS)]] = [1]
    repeats: int = Field(3, ge=1, le=1000, description="timed executions of each trial")
    retakes: int = Field(2, ge=0, le=100, description="how often a repeat is taken again on a busy machine")
    seeds: OneOrMore[Annotated[int, Field(ge=0, le=MAX_SEED)]] = [0]
    sources: OneOrMore[str] = Field(["sample:1000"], description="where local algorithms start")
    time_limit: float = Field(3600, gt=0, description="seconds for one repeat of a trial")
    memory_limit: Annotated[int, BeforeValidator(_as_bytes)] | None = Field(
        None, description="for one trial, such as 512m or 4g; by default three quarters of the machine's"
    )


class Experiment(Grid):
    full: Grid | None = Field(None, description="keys that replace these in a run at full size")


class Suite(Experiment):
    """Datasets x algorithms x parameters x clusters x workers x seeds, each repeated."""

    name: str | None = Field(None, description="by default the file's name")
    description: str = ""
    metrics: OneOrMore[str] | None = Field(None, description="by default the standard scores")
    rank_by: str | None = Field(None, description="the score that ranks; by default the truth chooses it")
    louvain: bool | Literal["plouvain"] = Field(
        True, description="score against Louvain's communities too; plouvain finds them on large graphs"
    )
    budget: float | None = Field(
        None, gt=0, description="seconds for each graph; what does not fit is skipped"
    )
    diagnose: bool = Field(False, description="test for structure, and measure stability and agreement")
    experiments: list[Experiment] = Field([], description="grids that take their other keys from the suite")


def suite_files() -> dict[str, Path]:
    """The shipped suites, and over them those in `$COMMBENCH_HOME/suites`."""
    folders = settings.shipped("configs") / "suites", settings.home() / "suites"
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.y*ml"))}


def find_suite(suite: str | Path) -> Path:
    known, path = suite_files(), Path(suite).expanduser()
    if path.is_file():
        return path
    if str(suite) in known:
        return known[str(suite)]
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{suite}: no such file")
    raise unknown_name("suite", str(suite), known)
