"""One engine's files and applications on a Hadoop cluster, reached through a JVM."""

import subprocess
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from py4j.java_gateway import GatewayParameters, JavaGateway, launch_gateway
from py4j.protocol import Py4JError, Py4JJavaError

from commbench.engines import packing
from commbench.engines.hadoop.jars import class_path
from commbench.engines.java import LIGHT_JVM, QUIET_LOG, find_java, java_cause, spark_jars
from commbench.engines.shipping import CODE, ENVIRONMENT, Shipment
from commbench.errors import EngineError

# By default Hadoop's clients go on trying for a quarter of an hour.
IMPATIENT = {
    "ipc.client.connect.max.retries": "0",
    "ipc.client.connect.max.retries.on.timeouts": "0",
    "ipc.client.connect.timeout": "10000",
    "ipc.client.rpc-timeout.ms": "15000",
    "dfs.client.failover.max.attempts": "2",
    "yarn.resourcemanager.connect.max-wait.ms": "2000",
    "yarn.resourcemanager.connect.retry-interval.ms": "1000",
}
_UNFINISHED = ("NEW", "NEW_SAVING", "SUBMITTED", "ACCEPTED", "RUNNING")
_BUFFER_BYTES = 1 << 20


@contextmanager
def hadoop_jvm(conf_folder: Path) -> Iterator[Any]:
    """A JVM with Hadoop's client, which ends with this process at the latest."""
    port, token, process = launch_gateway(
        jarpath=str(spark_jars("py4j-*")[0]),
        classpath=class_path([conf_folder, *spark_jars("*")]),
        javaopts=[*LIGHT_JVM.split(), QUIET_LOG, "-Xmx512m"],
        java_path=str(find_java()),
        die_on_exit=True,
        create_new_process_group=True,  # Ctrl-C must leave it alive for the clean-up
        enable_auth=True,
        return_proc=True,
    )
    gateway = JavaGateway(
        gateway_parameters=GatewayParameters(port=port, auth_token=token, auto_convert=True)
    )
    try:
        yield gateway.jvm
    finally:
        with suppress(Py4JError):
            gateway.close()
        # Or each Java object's finaliser would call the dead port, and log a traceback, whenever it ran.
        gateway._gateway_client.is_connected = False
        process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)


class Hadoop:
    """Applications carry `tag`, and files go into a scratch folder of that name, so `sweep` finds both."""

    def __init__(self, jvm: Any, tag: str, settings: dict[str, str], folder: Path) -> None:
        self.jvm, self.tag = jvm, tag
        self._transit = folder / "in-transit"
        self.conf = self.java("yarn.conf.YarnConfiguration")()
        for key, value in settings.items():
            self.conf.set(key, value)
        self._path, self._streams = self.java("fs.Path"), self.java("io.IOUtils")
        with _reaching(f"the file system {self.conf.get('fs.defaultFS')}"):
            self._files = self.java("fs.FileSystem").newInstance(self.conf)
            self.home = f"{self._files.getHomeDirectory().toString()}/commbench"
            self.scratch = f"{self.home}/scratch/{tag}"
            self._files.exists(self._path(self.home))
        self._manager = f"YARN's resource manager at {self.conf.get('yarn.resourcemanager.address')}"
        with _reaching(self._manager):
            self.yarn = self.java("yarn.client.api.YarnClient").createYarnClient()
            self.yarn.init(self.conf)
            self.yarn.start()
            self.yarn.getYarnClusterMetrics()

    def java(self, name: str) -> Any:
        return getattr(self.jvm, f"org.apache.hadoop.{name}")

    def put(self, source: Path, url: str) -> str:
        with _reaching(url):
            target = self._files.create(self._path(url))
            self._streams.copyBytes(
                self.jvm.java.io.FileInputStream(str(source)), target, _BUFFER_BYTES, True
            )
        return url

    def put_bytes(self, content: bytes, url: str) -> str:
        self._transit.write_bytes(content)  # Py4J would send them as text
        return self.put(self._transit, url)

    def put_value(self, value: Any, url: str) -> None:
        packing.write_packed(value, self._transit)
        self.put(self._transit, url)

    def put_once(self, source: Path, url: str) -> str:
        """For a file that is named after its content. Other engines see all of it or nothing."""
        if not self.exists(url):
            written = self.put(source, f"{self.scratch}/{uuid.uuid4().hex}")
            self._files.mkdirs(self._path(url).getParent())
            self._files.rename(self._path(written), self._path(url))
        return url

    def distribute(self, shipment: Shipment) -> list[str]:
        """The archives as YARN wants them. The environment stays, so that the nodes' caches keep it too."""
        folders = {CODE: self.scratch, ENVIRONMENT: f"{self.home}/cache"}
        archives = shipment.archives.items()
        return [f"{self.put_once(path, f'{folders[name]}/{path.name}')}#{name}" for name, path in archives]

    def publish(self, file: Path) -> None:
        self.put_once(file, f"{self.home}/results/{file.name}")

    def get_value(self, url: str) -> Any:
        with _reaching(url):
            source, copy = (
                self._files.open(self._path(url)),
                self.jvm.java.io.FileOutputStream(str(self._transit)),
            )
            self._streams.copyBytes(source, copy, _BUFFER_BYTES, True)
        value = packing.map_packed(self._transit)
        self._transit.unlink()  # the mapping keeps this content
        return value

    def exists(self, url: str) -> bool:
        return self._files.exists(self._path(url))

    def delete(self, url: str) -> None:
        self._files.delete(self._path(url), True)

    def applications(self) -> list[Any]:
        """The reports of our applications that have not finished."""
        state = self.java("yarn.api.records.YarnApplicationState")
        states = self.jvm.java.util.EnumSet.of(*map(state.valueOf, _UNFINISHED))
        return list(self.yarn.getApplications(None, states, {self.tag}))

    def kill_applications(self) -> None:
        user = self.java("security.UserGroupInformation").getCurrentUser().getShortUserName()
        staging = self.java("mapreduce.v2.util.MRApps").getStagingAreaDir(self.java("mapred.JobConf")(), user)
        for application in [report.getApplicationId() for report in self.applications()]:
            self.yarn.killApplication(application)
            self.delete(f"{staging.toString()}/{application.toString().replace('application', 'job')}")

    def not_started(self, seconds: float) -> EngineError:
        return EngineError(f"{self._manager} did not start the application within {seconds:g} s (`wait`)")

    def sweep(self) -> None:
        self.kill_applications()
        self.delete(self.scratch)


@contextmanager
def _reaching(what: str) -> Iterator[None]:
    try:
        yield
    except Py4JJavaError as error:
        raise EngineError(f"cannot use {what}: {java_cause(error)}") from None
