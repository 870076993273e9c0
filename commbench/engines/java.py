"""Finding the Java that Spark and Hadoop need."""

import os
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

from commbench.errors import EngineError

_OLDEST = 17

# Our JVMs move bytes and live briefly: the optimising compiler would only take a core from the kernels.
QUICK_COMPILER = "-XX:TieredStopAtLevel=1"
# Not where a user's options are added to ours: a JVM that is given two collectors does not start.
LIGHT_JVM = f"{QUICK_COMPILER} -XX:+UseSerialGC"
QUIET_LOG = f"-Dlog4j2.configurationFile={Path(__file__).with_name('log4j2.properties').as_uri()}"


def find_java() -> Path:
    """The `java` that Spark's launcher will use; an EngineError says why there is none."""
    java_home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(java_home, "bin")) if java_home else None)
    if java is None:
        cause = f"JAVA_HOME={java_home} has no bin/java" if java_home else "no `java` is on the PATH"
    else:
        banner = subprocess.run([java, "-version"], capture_output=True, text=True, check=False).stderr
        version = re.search(r'version "(?:1\.)?(\d+)', banner)
        if version and int(version[1]) >= _OLDEST:
            return Path(java)
        cause = f"{java} is Java {version[1]}" if version else f"{java} does not run"
    raise EngineError(f"Spark and Hadoop need Java {_OLDEST} or later, but {cause}")


def spark_home() -> Path:
    """SPARK_HOME if it suits PySpark, or else the Spark that comes with PySpark."""
    spec = find_spec("pyspark")
    assert spec is not None and spec.origin is not None
    own = Path(spec.origin).parent
    chosen = Path(os.environ.get("SPARK_HOME") or own)
    bundled = spark_version(own)  # none if PySpark is imported from a Spark's folder
    return own if bundled and not same_release(spark_version(chosen), bundled) else chosen


def spark_version(home: Path) -> str:
    """Of the Spark in this folder; empty if there is none."""
    return next((jar.stem.split("-", 2)[2] for jar in home.glob("jars/spark-core_*-*.jar")), "")


def spark_jars(*patterns: str) -> list[Path]:
    return [jar for pattern in patterns for jar in sorted((spark_home() / "jars").glob(f"{pattern}.jar"))]


def java_text(value: object) -> str:
    """A setting's value as Java spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def java_cause(error: BaseException) -> str:
    """What a Java exception says, from the outermost to the root cause, without its stack."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    said = [
        line.removeprefix(": ") for line in lines if not line.startswith(("at ", "... ", "An error occurred"))
    ]
    return " ".join(said if len(said) < 4 else [*said[:2], "...", said[-1]])[:1000]


def same_release(version: str, other: str) -> bool:
    """Whether two versions of Spark or Hadoop differ in their patch number at most."""
    return version.split(".")[:2] == other.split(".")[:2]
