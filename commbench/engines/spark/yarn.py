"""The `yarn` engine: Spark in YARN's containers, with graphs and results on HDFS."""

import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from zipfile import ZipFile

from pyspark import RDD, SparkContext

from commbench.engines.backend import Backend, Usage
from commbench.engines.cluster_files import Publisher
from commbench.engines.hadoop.client import Hadoop
from commbench.engines.hadoop.cluster import configuration_folder, connected
from commbench.engines.java import QUICK_COMPILER, spark_home, spark_jars
from commbench.engines.keeper import LOOPBACK, keeper
from commbench.engines.profiles import Profile
from commbench.engines.shipping import prepare_shipment
from commbench.engines.spark import worker
from commbench.engines.spark.executors import ClusterEngine, cluster_settings, with_listed
from commbench.engines.spark.handles import Broadcast
from commbench.engines.spark.records import Record
from commbench.engines.spark.session import driver_at, spark_jvm, started_context
from commbench.errors import EngineError

_DEFAULTS = {
    "spark.master": "yarn",
    "spark.submit.deployMode": "client",
    "spark.yarn.maxAppAttempts": "1",
    "spark.yarn.report.interval": "200ms",
    "spark.yarn.am.defaultJavaOptions": QUICK_COMPILER,
}


class YarnEngine(ClusterEngine, Publisher):
    def __init__(self, context: SparkContext, profile: Profile, workers: int, hadoop: Hadoop) -> None:
        self._hadoop = hadoop
        self._blocks = f"{hadoop.scratch}/blocks"
        super().__init__(context, profile, workers)

    def _send(self, pieces: Iterable[Record]) -> tuple[RDD, list[Broadcast]]:
        """The executors read the pieces from HDFS, and do so again if one of them is lost."""
        folder = f"{self._blocks}/{uuid.uuid4().hex}"
        for block, piece in pieces:
            self._hadoop.put_bytes(piece.content, f"{folder}/{block}-{piece.dataset}-{piece.position}")
        files = self.context.binaryFiles(folder, self.block_count)
        return self._by_block(files.map(worker.piece_of_file)), []

    def publish(self, file: Path) -> None:
        self._hadoop.publish(file)

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        self._hadoop.delete(self._blocks)
        with super().trial() as usage:
            yield usage


@contextmanager
def yarn_engine(profile: Profile, workers: int) -> Iterator[Backend]:
    with ExitStack() as stack:
        kept = stack.enter_context(keeper())
        folder = str(configuration_folder(profile, workers, kept))
        shipment = prepare_shipment(profile, kept.folder)
        conf = cluster_settings(profile, shipment) | _DEFAULTS | {"spark.executor.instances": str(workers)}
        if not profile.remote:
            conf |= driver_at(LOOPBACK) | {"spark.yarn.jars": f"local:{spark_home()}/jars/*"}
        conf |= profile.settings
        jvm = stack.enter_context(spark_jvm(conf, {"HADOOP_CONF_DIR": folder, "YARN_CONF_DIR": folder}))
        hadoop = stack.enter_context(connected(jvm, profile, kept))
        known = jvm.org.apache.spark.SparkConf()  # with spark-defaults.conf
        if not known.contains("spark.yarn.jars") and not known.contains("spark.yarn.archive"):
            conf["spark.yarn.archive"] = _spark_archive(hadoop, kept.folder)
        conf.setdefault("spark.yarn.stagingDir", hadoop.scratch)
        conf = with_listed(conf, "spark.yarn.tags", [hadoop.tag])
        conf = with_listed(conf, "spark.yarn.dist.archives", hadoop.distribute(shipment))
        with _patience(hadoop, profile.wait):
            context = stack.enter_context(started_context(conf, shipment.python))
        yield YarnEngine(context, profile, workers, hadoop)


def _spark_archive(hadoop: Hadoop, folder: Path) -> str:
    """Spark's jars on HDFS, uploaded once rather than for every application."""
    archive = folder / f"{spark_jars('spark-core_*')[0].stem}.zip"
    url = f"{hadoop.home}/cache/{archive.name}"
    if not hadoop.exists(url):
        with ZipFile(archive, "w") as zipped:
            for jar in spark_jars("*"):
                zipped.write(jar, jar.name)
        hadoop.put_once(archive, url)
        archive.unlink()
    return url


@contextmanager
def _patience(hadoop: Hadoop, seconds: float) -> Iterator[None]:
    """Spark would wait for ever in a full queue, so the application is killed under it."""
    given_up, done = threading.Event(), threading.Event()

    def watch() -> None:
        pause = seconds
        while not done.wait(pause):
            given_up.set()
            hadoop.kill_applications()
            pause = 1

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except EngineError:
        if given_up.is_set():
            raise hadoop.not_started(seconds) from None
        raise
    finally:
        done.set()
