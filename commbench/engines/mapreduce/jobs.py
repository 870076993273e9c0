"""Submitting one MapReduce job and waiting for it."""

import time
from collections.abc import Mapping
from pathlib import Path

from py4j.protocol import Py4JJavaError

from commbench.engines.hadoop.client import Hadoop
from commbench.engines.hadoop.jars import compiled
from commbench.engines.java import LIGHT_JVM, java_cause
from commbench.engines.profiles import Profile
from commbench.engines.shipping import prepare_shipment
from commbench.errors import EngineError

_POLL_SECONDS = 0.05

_DEFAULTS = {
    "mapreduce.framework.name": "yarn",
    "mapreduce.job.name": "commbench",
    "mapred.mapper.class": "commbench.Bridge",
    "mapred.reducer.class": "commbench.Bridge",
    "mapred.input.format.class": "org.apache.hadoop.mapred.lib.NLineInputFormat",
    "mapred.output.format.class": "org.apache.hadoop.mapred.lib.NullOutputFormat",
    "mapreduce.map.output.key.class": "org.apache.hadoop.io.IntWritable",
    "mapreduce.map.output.value.class": "org.apache.hadoop.io.BytesWritable",
    # No more tasks at a time than there are workers.
    "mapreduce.map.speculative": "false",
    "mapreduce.reduce.speculative": "false",
    "mapreduce.job.reduce.slowstart.completedmaps": "1.0",
    # The JVM only moves bytes; the rest of the container is Python's.
    "mapreduce.map.java.opts": f"-Xmx256m {LIGHT_JVM}",
    "mapreduce.reduce.java.opts": f"-Xmx256m {LIGHT_JVM}",
    "mapreduce.task.io.sort.mb": "32",
    "yarn.app.mapreduce.am.command-opts": f"-Xmx768m {LIGHT_JVM}",
    "yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms": "50",
    "yarn.client.application-client-protocol.poll-interval-ms": "20",
    # The resource manager tells us how a job ended, so the cluster needs no history server.
    "mapreduce.jobhistory.address": "",
}


class Jobs:
    def __init__(self, hadoop: Hadoop, profile: Profile, blocks: int, folder: Path) -> None:
        self._hadoop, self._profile, self._folder = hadoop, profile, folder
        self.count = 0
        numbers = "".join(f"{block}\n" for block in range(blocks)).encode()
        own = {
            "commbench.root": hadoop.scratch,
            "commbench.blocks": str(blocks),
            "mapreduce.job.jar": hadoop.put(compiled("tasks"), f"{hadoop.scratch}/bridge.jar"),
            "mapreduce.input.fileinputformat.inputdir": hadoop.put_bytes(numbers, f"{hadoop.scratch}/blocks"),
            "mapreduce.map.memory.mb": str(profile.megabytes),
            "mapreduce.reduce.memory.mb": str(profile.megabytes),
        }
        self.conf = hadoop.java("mapred.JobConf")()
        for key, value in (_DEFAULTS | own | profile.settings).items():
            self.conf.set(key, value)
        self._add_to_list("mapreduce.job.tags", [hadoop.tag])
        self._users_archives = self.conf.get("mapreduce.job.cache.archives", "")
        self._client = hadoop.java("mapred.JobClient")(self.conf)
        self.ship()

    def ship(self) -> None:
        """Give later jobs the code and the kernels as they are now."""
        shipment = prepare_shipment(self._profile, self._folder)
        self.conf.set("mapreduce.job.cache.archives", self._users_archives)
        self._add_to_list("mapreduce.job.cache.archives", self._hadoop.distribute(shipment))
        self.conf.set("commbench.python", shipment.python)
        self.conf.set("commbench.variables", ",".join(shipment.variables))
        for name, value in shipment.variables.items():
            self.conf.set(f"commbench.variable.{name}", value)

    def run(self, settings: Mapping[str, str]) -> None:
        conf = self._hadoop.java("mapred.JobConf")(self.conf)
        for key, value in settings.items():
            conf.set(key, value)
        self.count += 1
        try:
            self._await(self._client.submitJob(conf).getID())
        except Py4JJavaError as error:
            raise EngineError(f"a MapReduce job could not be run: {java_cause(error)}") from None

    def _await(self, job: object) -> None:
        application = self._hadoop.java("mapreduce.TypeConverter").toYarn(job).getAppId()
        deadline = time.monotonic() + self._profile.wait
        while True:
            report = self._hadoop.yarn.getApplicationReport(application)
            state = report.getYarnApplicationState().name()
            if state in ("FINISHED", "FAILED", "KILLED"):
                break
            if state == "RUNNING":
                deadline = time.monotonic() + self._profile.wait
            elif time.monotonic() > deadline:
                raise self._hadoop.not_started(self._profile.wait)
            time.sleep(_POLL_SECONDS)
        if report.getFinalApplicationStatus().name() != "SUCCEEDED":
            cause = " ".join(report.getDiagnostics().split())[:1500]
            raise EngineError(f"the MapReduce job {application.toString()} failed: {cause}")

    def _add_to_list(self, key: str, values: list[str]) -> None:
        if listed := ",".join(filter(None, [self.conf.get(key), *values])):
            self.conf.set(key, listed)
        else:
            self.conf.unset(key)
