"""Cluster profiles, and starting the engine that one describes."""

from contextlib import AbstractContextManager
from typing import Literal

from pydantic import Field

from commbench import settings
from commbench.engines.protocol import Engine
from commbench.errors import unknown_name
from commbench.validation import StrictModel
from commbench.yaml_file import YamlFile

MAX_WORKERS = 10_000


class Profile(StrictModel):
    """One entry of clusters.yaml."""

    engine: Literal["local", "spark-local"]
    description: str = ""
    memory: str = Field("4g", pattern=r"^[1-9][0-9]*[mg]$", description="JVM heap, such as 512m or 4g")
    conf: dict[str, str | int | float | bool] = Field({}, description="Spark settings, passed through")

    @property
    def needs_java(self) -> bool:
        return self.engine != "local"

    def cores_here(self, workers: int) -> int:
        """How many of this machine's cores that many workers take."""
        return workers


def profiles() -> dict[str, Profile]:
    """The shipped profiles, and over them those of `$COMMBENCH_HOME/clusters.yaml`."""
    found = {}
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


def open_engine(profile: Profile, workers: int) -> AbstractContextManager[Engine]:
    """Start the engine on entering; leaving stops everything that it started."""
    if profile.engine == "local":
        from commbench.engines.local import local_engine

        return local_engine(workers)
    from commbench.engines.spark.session import spark_local_engine

    return spark_local_engine(workers, profile.memory, profile.conf)
