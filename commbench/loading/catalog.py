"""Named graphs: those of datasets/*.yaml, and the user's own in $COMMBENCH_HOME/datasets/."""

from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from commbench.formats.options import ReadOptions
from commbench.support import settings
from commbench.support.validation import StrictModel
from commbench.support.yaml_file import YamlFile

FORMAT_VERSION = 1

Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Download(StrictModel):
    """One published file."""

    url: str = Field(pattern="^https?://")
    unpacked: str | None = Field(
        default=None, description="the name of its content, which a mirror may hold instead"
    )
    sha256: Sha256 | None = Field(default=None, description="of the file as published")
    unpacked_sha256: Sha256 | None = None
    member: str | None = Field(default=None, description="the file to take, if it is an archive of several")
    copies: list["Download"] = Field(
        default=[], description="other addresses of the same data, tried in turn"
    )

    @property
    def addresses(self) -> list["Download"]:
        return [self, *(address for copy in self.copies for address in copy.addresses)]

    def without_first(self) -> "Download":
        """The same data from its other addresses, if it has any."""
        first, *others = [each.model_copy(update={"copies": []}) for each in self.addresses[1:]] or [self]
        return first.model_copy(update={"copies": others})


class Entry(StrictModel):
    """A graph. Its counts are checked after reading, so they guard files that have no checksum."""

    nodes: int = Field(ge=0)
    edges: int = Field(ge=0)
    credit: str = ""
    licence: str = ""
    graph: Download | None = None
    builtin: Literal["karate", "lesmis"] | None = None
    truth: Download | None = None
    communities: int | None = Field(default=None, description="distinct communities in the truth")
    options: ReadOptions = ReadOptions()

    @property
    def has_truth(self) -> bool:
        return bool(self.truth or self.options.truth_attribute)

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.graph is None) == (self.builtin is None):
            raise ValueError("an entry needs `graph`, with the `url` of its file")
        return self


class _Catalog(StrictModel):
    version: int = FORMAT_VERSION
    graphs: dict[str, Entry]

    @field_validator("version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"format version {version} is newer than this commbench; upgrade it")
        return version


def entries() -> dict[str, Entry]:
    """Every entry by name. The user's own replace shipped ones of the same name."""
    found: dict[str, Entry] = {}
    for folder in (settings.shipped("datasets"), settings.home() / "datasets"):
        for path in sorted(folder.glob("[!.]*.yaml")):
            found |= _read(path, path.stat().st_mtime_ns)
    return found


@cache
def _read(path: Path, modified: int) -> dict[str, Entry]:
    return YamlFile(path).validate(_Catalog).graphs
