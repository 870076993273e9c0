"""Starting Spark, and stopping it together with its JVM."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from py4j.protocol import Py4JError
from pyspark import SparkConf, SparkContext

from commbench.engines.java import find_java
from commbench.engines.protocol import Engine
from commbench.engines.spark.engine import SparkEngine
from commbench.errors import EngineError

_LOGGING = Path(__file__).with_name("log4j2.properties").as_uri()
# Serialising a task recurses along its lineage, which overflows the default stack after some 50 rounds.
_DEEP_STACK = "-Xss32m"

DEFAULTS = {
    "spark.app.name": "commbench",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.maxResultSize": "0",
    "spark.driver.defaultJavaOptions": f"{_DEEP_STACK} -Dlog4j2.configurationFile={_LOGGING}",
    "spark.executor.defaultJavaOptions": _DEEP_STACK,
    # A block is a file on one host: its tasks wait for that host, not for shuffle output.
    "spark.locality.wait": "60s",
    "spark.shuffle.reduceLocality.enabled": "false",
}


@contextmanager
def spark_context(conf: Mapping[str, object]) -> Iterator[SparkContext]:
    """A context in a JVM of its own, so that every setting, driver memory too, takes effect."""
    find_java()
    if SparkContext._active_spark_context is not None:
        raise EngineError("this process already runs a SparkContext; stop it first")
    settings = SparkConf(loadDefaults=False).setAll([(key, _text(value)) for key, value in conf.items()])
    try:
        with SparkContext(conf=settings) as context:
            yield context
    finally:
        _stop_jvm()


@contextmanager
def spark_local_engine(workers: int, memory: str, conf: Mapping[str, object]) -> Iterator[Engine]:
    os.environ["PYSPARK_PYTHON"] = sys.executable
    local = {
        "spark.master": f"local[{workers}]",
        "spark.driver.memory": memory,
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.python.unix.domain.socket.enabled": True,
    }
    with spark_context({**DEFAULTS, **local, **conf}) as context:
        yield SparkEngine(context, workers)


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _stop_jvm() -> None:
    gateway = SparkContext._gateway
    SparkContext._gateway = SparkContext._jvm = None
    if gateway is None:
        return
    with suppress(Py4JError):
        gateway.shutdown()
    gateway.proc.stdin.close()  # the JVM exits when its standard input ends
    try:
        gateway.proc.wait(20)
    except subprocess.TimeoutExpired:
        gateway.proc.kill()
        gateway.proc.wait()
