"""Entering the user's SparkSession, checking its executors, and leaving it as it was."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyspark
from packaging.requirements import Requirement
from py4j.protocol import Py4JJavaError
from pyspark import SparkContext
from pyspark.sql import SparkSession

from commbench.engines.environment import TASK_PACKAGES
from commbench.engines.java import same_release
from commbench.engines.shipping import packed_code
from commbench.engines.spark import worker
from commbench.engines.spark.guest import bootstrap
from commbench.engines.spark.guest.engine import GuestEngine
from commbench.errors import EngineError, InputError, cause_of
from commbench.support.settings import OWN_PACKAGE


def context_of(spark: Any) -> SparkContext:
    """The context behind a session that commbench can run in."""
    if any(".connect." in kind.__module__ for kind in type(spark).__mro__):
        raise InputError(
            "commbench cannot run through Spark Connect, which has no RDDs or broadcasts; "
            "use a classic SparkSession, started with `master` and not with `remote`"
        )
    if not isinstance(spark, SparkSession):
        raise InputError(f"spark must be a SparkSession, not a {type(spark).__name__}")
    context = spark.sparkContext
    if context._jsc is None or context._jsc.sc().isStopped():
        raise InputError("this SparkSession has been stopped")
    if not same_release(context.version, pyspark.__version__):
        raise EngineError(
            f"this SparkSession runs Spark {context.version}, but PySpark here is {pyspark.__version__}; "
            f"install pyspark=={context.version}"
        )
    return context


@contextmanager
def guest_engine(context: SparkContext, workers: int | None, module: str) -> Iterator[GuestEngine]:
    """An engine for the algorithm in `module`, by default with a block for each of the session's cores."""
    blocks = workers or context.defaultParallelism
    with ExitStack() as stack:
        is_local = context._jsc.sc().isLocal()
        if is_local and context.pythonExec == "python3" and "PYSPARK_PYTHON" not in os.environ:
            # Nobody chose PySpark's default, which is seldom the Python that has commbench.
            stack.callback(setattr, context, "pythonExec", context.pythonExec)
            context.pythonExec = sys.executable
        cores = min(blocks, context.defaultParallelism)
        slots = context.parallelize(range(cores), cores)
        with _as_duty(context):
            found = slots.map(partial(bootstrap.inventory, TASK_PACKAGES)).collect()
        for executor in found:
            _check(executor)
        engine = GuestEngine(context, blocks)
        stack.callback(engine.leave)
        has_code = is_local and all(each["code"] == sys.modules["commbench"].__file__ for each in found)
        if not has_code or module.startswith(OWN_PACKAGE):  # which may be edited while the session lives
            with TemporaryDirectory() as folder:
                archive = packed_code(context.pythonExec, Path(folder))
                engine.bring_code(f"commbench-{archive.stem}", archive.read_bytes())
        with _as_duty(context):
            slots.mapPartitions(engine.task(partial(worker.report_for_duty, module=module))).count()
        yield engine


@contextmanager
def _as_duty(context: SparkContext) -> Iterator[None]:
    try:
        yield
    except Py4JJavaError as error:
        raise EngineError(
            f"the executors cannot run tasks with {context.pythonExec}: {cause_of(error)}. {_needs()}"
        ) from None


def _check(executor: dict[str, Any]) -> None:
    lacking = [f"cannot import {package} ({error})" for package, error in executor["errors"].items()]
    lacking += [
        f"has {wanted.name} {version}"
        for wanted in _requirements()
        if (version := executor["versions"].get(wanted.name))
        and not wanted.specifier.contains(version, prereleases=True)
    ]
    if lacking:
        raise EngineError(f"{executor['python']} on {executor['host']} {', '.join(lacking)}. {_needs()}")


def _requirements() -> list[Requirement]:
    required = map(Requirement, metadata.requires("commbench") or [])
    return [each for each in required if each.name in TASK_PACKAGES]


def _needs() -> str:
    return (
        f"Every executor needs Python {sys.version_info.major}.{sys.version_info.minor} with "
        f"{', '.join(map(str, _requirements()))}; PYSPARK_PYTHON chooses it before the session starts"
    )
