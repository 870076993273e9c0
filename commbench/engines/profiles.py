"""Cluster profiles: the entries of clusters.yaml."""

import os
import re
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from commbench.engines.java import java_text
from commbench.errors import unknown_name
from commbench.support import settings
from commbench.support.validation import MistakeAt, StrictModel
from commbench.support.yaml_file import YamlFile

MAX_WORKERS = 10_000

_MEMORY = r"^[1-9][0-9]*[mg]$"
_ENGINES_WITH_KEY = {
    "master": {"spark-standalone"},
    "hadoop_conf": {"yarn", "mapreduce"},
    "cores": {"spark-standalone", "yarn"},
    "python": {"spark-standalone", "yarn", "mapreduce"},
}


class Profile(StrictModel):
    """One entry of clusters.yaml. A worker is a thread, a task slot, an executor or a map task."""

    engine: Literal["local", "spark-local", "spark-standalone", "yarn", "mapreduce"]
    description: str = ""
    master: str | None = Field(None, description="spark://HOST:PORT; without it, an embedded cluster")
    hadoop_conf: str | None = Field(None, description="by default HADOOP_CONF_DIR, else an embedded cluster")
    cores: int = Field(1, ge=1, le=1024, description="of each executor")
    memory: str = Field("2g", pattern=_MEMORY, description="of each executor or task, such as 512m or 4g")
    driver_memory: str = Field("4g", pattern=_MEMORY, description="heap of Spark's driver on a cluster")
    python: str | None = Field(None, description="the executors' own Python, in place of a packed one")
    wait: float = Field(180, gt=0, description="seconds that the cluster may take to supply the workers")
    conf: dict[str, str | int | float | bool] = Field({}, description="Spark or Hadoop settings")

    @field_validator("master")
    @classmethod
    def _is_master_url(cls, master: str | None) -> str | None:
        if master is not None:
            master_addresses(master)
        return master

    @model_validator(mode="after")
    def _keys_suit_the_engine(self) -> Self:
        for key, engines in _ENGINES_WITH_KEY.items():
            if self.engine not in engines and getattr(self, key) != Profile.model_fields[key].default:
                cause = f"`{key}` is for {' and '.join(sorted(engines))}, not for {self.engine}"
                raise MistakeAt(key, ValueError(cause))
        return self

    @property
    def needs_java(self) -> bool:
        return self.engine != "local"

    @property
    def runs_spark(self) -> bool:
        return self.engine not in ("local", "mapreduce")

    @property
    def hadoop_folder(self) -> Path | None:
        """Where the configuration of the user's Hadoop is."""
        folder = self.hadoop_conf or os.environ.get("HADOOP_CONF_DIR")
        return Path(folder).expanduser().absolute() if folder else None

    @property
    def remote(self) -> bool:
        """Whether the cluster is the user's, and not one that commbench starts on this machine."""
        return bool(self.hadoop_folder if self.engine in _ENGINES_WITH_KEY["hadoop_conf"] else self.master)

    @property
    def megabytes(self) -> int:
        return int(self.memory[:-1]) * (1024 if self.memory.endswith("g") else 1)

    @property
    def settings(self) -> dict[str, str]:
        """`conf` as Java reads it."""
        return {key: java_text(value) for key, value in self.conf.items()}

    def cores_here(self, workers: int) -> int:
        """How many of this machine's cores that many workers take."""
        return 0 if self.remote else workers * self.cores


def master_addresses(url: str) -> list[tuple[str, int]]:
    """The hosts and ports of a master and its standbys."""
    found = [re.fullmatch(r"([\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", each) for each in url[8:].split(",")]
    addresses = [(match[1], int(match[2])) for match in found if match and int(match[2]) < 2**16]
    if not url.startswith("spark://") or len(addresses) < len(found):
        raise ValueError(f"expected spark://HOST:PORT, not {url!r}")
    return addresses


def profiles() -> dict[str, Profile]:
    """The shipped profiles, and over them those of `$COMMBENCH_HOME/clusters.yaml`."""
    found: dict[str, Profile] = {}
    for path in (settings.shipped("configs") / "clusters.yaml", settings.home() / "clusters.yaml"):
        if path.exists():
            file = YamlFile(path)
            if not isinstance(file.data or {}, dict):
                raise file.error((), "expected one entry per profile, such as `big: {engine: spark-local}`")
            found |= {name: file.validate(Profile, name) for name in file.data or {}}
    return found


def find_profile(name: str) -> Profile:
    known = profiles()
    if name not in known:
        raise unknown_name("cluster", name, known)
    return known[name]
