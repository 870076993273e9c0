"""The hardware and software that a run's times belong to."""

import platform
import re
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


def describe_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {package: version(package) for package in _PACKAGES}
