"""Starting Spark, and stopping it together with its JVM."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import pyspark
from py4j import java_gateway, protocol
from py4j.protocol import Py4JError
from pyspark import SparkConf, SparkContext
from pyspark.errors import PySparkRuntimeError

from commbench.engines.backend import Backend
from commbench.engines.java import (
    QUICK_COMPILER,
    QUIET_LOG,
    find_java,
    java_cause,
    java_text,
    same_release,
    spark_home,
    spark_version,
)
from commbench.engines.keeper import LOOPBACK
from commbench.engines.profiles import Profile
from commbench.engines.spark.engine import SparkEngine
from commbench.errors import EngineError

# Serialising a task recurses along its lineage, which overflows the default stack after some 50 rounds.
_DEEP_STACK = "-Xss32m"

DEFAULTS = {
    "spark.app.name": "commbench",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.maxResultSize": "0",
    "spark.driver.defaultJavaOptions": f"{_DEEP_STACK} {QUICK_COMPILER} {QUIET_LOG}",
    "spark.executor.defaultJavaOptions": f"{_DEEP_STACK} {QUICK_COMPILER}",
    # A block is a file on one host: its tasks wait for that host, not for shuffle output.
    "spark.locality.wait": "60s",
    "spark.shuffle.reduceLocality.enabled": "false",
    # Up to this many receivers, 200 by default, a task sets up a file and a Kryo serialiser for each.
    "spark.shuffle.sort.bypassMergeThreshold": "4",
    "spark.python.unix.domain.socket.enabled": "true",
    # A socket's path ends at about 100 characters, which a container's own folder exceeds.
    "spark.python.unix.domain.socket.dir": "/tmp",
}


@contextmanager
def spark_jvm(conf: Mapping[str, object], variables: Mapping[str, str] | None = None) -> Iterator[Any]:
    """The driver's JVM, without a context yet. It is new, so every setting, memory too, takes effect."""
    find_java()
    if SparkContext._gateway is not None:
        raise EngineError(
            "this process already runs Spark; to use its session, give `spark=` in place of `cluster=`"
        )
    if not same_release(found := spark_version(spark_home()), pyspark.__version__):
        held = f"Spark {found}" if found else "no Spark"
        raise EngineError(
            f"{spark_home()} holds {held}, but PySpark is {pyspark.__version__}; set SPARK_HOME"
        )
    before = dict(os.environ)
    try:
        try:
            os.environ.update({"SPARK_HOME": str(spark_home()), **(variables or {})})
            SparkContext._ensure_initialized(conf=_spark_conf(conf))
        except PySparkRuntimeError:
            raise EngineError("Spark's JVM did not start; its own message is on standard error") from None
        finally:
            for name in ("SPARK_HOME", *(variables or {})):
                del os.environ[name]
            os.environ.update(before)
        yield SparkContext._jvm
    finally:
        _stop_jvm()


@contextmanager
def started_context(conf: Mapping[str, object], python: str = sys.executable) -> Iterator[SparkContext]:
    """A context in the running `spark_jvm`, whose tasks run in `python`."""
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        context = SparkContext(conf=_spark_conf(conf))
    except Exception as error:
        raise EngineError(f"Spark did not start on {conf['spark.master']}: {java_cause(error)}") from None
    with context:
        with suppress(ValueError):  # PySpark's handler calls the JVM in the middle of the interrupted call
            signal.signal(signal.SIGINT, on_interrupt)
        context.pythonExec = python
        yield context


@contextmanager
def spark_context(conf: Mapping[str, object]) -> Iterator[SparkContext]:
    with spark_jvm(conf), started_context(conf) as context:
        yield context


def driver_at(address: str) -> dict[str, str]:
    return {"spark.driver.host": address, "spark.driver.bindAddress": address}


@contextmanager
def spark_local_engine(profile: Profile, workers: int) -> Iterator[Backend]:
    local = {"spark.master": f"local[{workers}]", "spark.driver.memory": profile.memory}
    with spark_context(DEFAULTS | local | driver_at(LOOPBACK) | profile.settings) as context:
        yield SparkEngine(context, workers)


def _spark_conf(conf: Mapping[str, object]) -> SparkConf:
    return SparkConf().setAll([(key, java_text(value)) for key, value in conf.items()])


def _stop_jvm() -> None:
    gateway = SparkContext._gateway
    SparkContext._gateway = SparkContext._jvm = None
    if gateway is None:
        return
    # A SparkSession's handler of Java exceptions would go on asking this JVM.
    java_gateway.get_return_value = protocol.get_return_value
    with suppress(Py4JError):
        gateway.shutdown()
    gateway.proc.stdin.close()  # the JVM exits when its standard input ends
    try:
        gateway.proc.wait(20)
    except subprocess.TimeoutExpired:
        gateway.proc.kill()
        gateway.proc.wait()
