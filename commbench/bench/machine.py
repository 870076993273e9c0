"""The hardware and software that a run's times belong to."""

import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

from commbench.support import settings

_PACKAGES = (
    "commbench",
    "numba",
    "numpy",
    "pyspark",
    "networkit",
    "cdlib",
    "igraph",
    "mlflow",
    "apache-airflow",
)


def describe_machine() -> dict[str, str]:
    """Runs with equal descriptions are comparable, so it leaves out host names and kernel versions."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return {
        "cpu": model[1] if model else platform.processor(),
        "cores": str(settings.usable_cores()),
        "memory": f"{settings.usable_memory() / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
    }


def common_machine(machines: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """One description for several, with each value that occurs."""
    values: dict[str, set[str]] = defaultdict(set)
    for machine in machines:
        for key, value in machine.items():
            values[key].add(value)
    return {key: " or ".join(sorted(found)) for key, found in values.items()}


def describe_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {package: version(package) for package in _PACKAGES}
