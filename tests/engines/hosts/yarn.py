"""YARN and HDFS on three hosts. `make test-yarn-hosts` runs it; it is too slow for CI."""

import os
import pwd
import shlex
import sys
from pathlib import Path

import pytest

from commbench.detection import registry
from commbench.engines.hadoop import embedded
from commbench.engines.hadoop.jars import class_path
from commbench.engines.java import LIGHT_JVM
from commbench.engines.profiles import Profile
from commbench.engines.start import open_engine
from commbench.support import settings

pytestmark = pytest.mark.hadoop

# YARN's own way to change users is a native program that is not among its jars.
JAVA_AS_NOBODY = """#!/bin/sh
chmod -R a+rwX /tmp/data/nm-local-dir/usercache/*/appcache /tmp/logs
find /tmp/data/nm-local-dir -type d -exec chmod a+rx {{}} +
find /tmp/data/nm-local-dir -type f -exec chmod a+r {{}} +
exec setpriv --reuid=nobody --regid=nogroup --clear-groups {java} "$@"
"""
SETTINGS = {
    "spark.executorEnv.JAVA_HOME": "/tmp/as-nobody",
    "spark.network.timeout": "40s",
    "spark.network.timeoutInterval": "10s",
    "spark.executor.heartbeatInterval": "5s",
    "spark.shuffle.io.connectionTimeout": "15s",
    "spark.shuffle.io.maxRetries": 0,
}


def configure(folder, master, own):
    """The embedded cluster's settings with a host's own address. A worker has room for one executor."""

    def moved(site):
        return {key: str(value).replace("127.0.0.1", own) for key, value in site.items()}

    folder.mkdir()
    managers = [f"{master}:{port}" for port in (8032, 8030, 8031)]
    yarn = moved(embedded._yarn_site(managers, Path("/tmp"), 0))
    yarn |= {
        "yarn.nodemanager.aux-services": "",
        "yarn.nodemanager.resource.memory-mb": 1700,
        "yarn.nm.liveness-monitor.expiry-interval-ms": 30_000,
    }
    sites = {
        "core-site": embedded._core_site(f"{master}:8020", Path("/tmp")),
        "hdfs-site": moved(embedded._HDFS_SITE),
        "yarn-site": yarn,
        "capacity-scheduler": embedded._SCHEDULER,
    }
    for name, site in sites.items():
        embedded._write_site(folder / f"{name}.xml", site)
    return folder


@pytest.fixture(scope="module")
def hosts(new_host, eventually):
    libraries = class_path([*embedded._jars(), "/tmp/conf"])
    hosts = {name: new_host(name, settings.home() / "jars") for name in ("master", "one", "two")}
    master = hosts["master"]

    def start(host, *daemons):
        java = [
            f"{host.java_home}/bin/java",
            *f"{LIGHT_JVM} {embedded._QUICK_START}".split(),
            "-cp",
            libraries,
        ]
        java += ["--add-opens=java.base/java.lang=ALL-UNNAMED", "-Djava.net.preferIPv4Stack=true"]
        script = " && ".join(f"{shlex.join(java)} org.apache.hadoop.{daemon}" for daemon in daemons)
        variables = {"HADOOP_CONF_DIR": "/tmp/conf", "SPARK_LOCAL_IP": host.address}
        host.start(daemons[-1].rpartition(".")[2], ["sh", "-c", script], **variables)

    for host in hosts.values():
        configure(host.root / "tmp" / "conf", master.address, host.address)
        (java := host.root / "tmp" / "as-nobody" / "bin" / "java").parent.mkdir(parents=True)
        java.write_text(JAVA_AS_NOBODY.format(java=host.java_home / "bin" / "java"))
        java.chmod(0o755)
    start(master, "hdfs.server.namenode.NameNode -format", "hdfs.server.namenode.NameNode")
    start(master, "yarn.server.resourcemanager.ResourceManager")
    eventually(lambda: master.listens(8020) and master.listens(8031))
    start(master, "hdfs.server.datanode.DataNode")
    for name in ("one", "two"):
        start(hosts[name], "yarn.server.nodemanager.NodeManager")
    yield hosts
    for host in hosts.values():  # shown only if the test fails
        for log in [*host.root.glob("tmp/*.log"), *host.root.glob("tmp/logs/*/*/stderr")]:
            print(f"--- {host.name} {log.name}\n{log.read_text(errors='replace')[-1500:]}")


def test_containers_of_another_user_and_a_host_that_is_cut_off(
    hosts, probes, graph, same_as_local, run_with_cut, tmp_path
):
    folder = configure(tmp_path / "conf", hosts["master"].address, hosts["master"].address)
    conf = SETTINGS | {"spark.driver.host": "10.77.0.1", "spark.yarn.am.memory": "256m"}
    profile = Profile(engine="yarn", hadoop_conf=str(folder), memory="512m", wait=600, conf=conf)
    lpa = registry.create("lpa", {"max_iterations": 2})
    with open_engine(profile, 2) as engine:
        paths = [__file__, sys.executable, probes.__file__]
        found = engine.collect(probes.host_and_sights, engine.load(graph).blocks, paths)
        assert sorted(found) == [("one", None, []), ("two", None, [])]
        assert engine.collect(os.getuid) == [pwd.getpwnam("nobody").pw_uid] * 2
        clean = same_as_local(engine, lpa, graph)
        assert (clean.usage.executors, clean.usage.disturbed) == (2, False)
        # The application master's host stays, as YARN is told not to start another.
        (application,) = engine._hadoop.applications()
        stays = manager_of(engine, application)
        (spare,) = (hosts[name] for name in ("one", "two") if stays not in (name, hosts[name].address))
        done = run_with_cut(engine, lpa, graph, spare)
    assert done.result == clean.result and done.usage.disturbed


def manager_of(engine, application):
    """The address of the application master's node."""
    yarn = engine._hadoop.yarn
    container = yarn.getApplicationAttemptReport(
        application.getCurrentApplicationAttemptId()
    ).getAMContainerId()
    return yarn.getContainerReport(container).getAssignedNode().getHost()
