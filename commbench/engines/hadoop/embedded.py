"""A real HDFS and YARN of one node, on loopback, for as long as a keeper lasts."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from commbench.engines.hadoop.jars import class_path, compiled, hadoop_jars, relocated
from commbench.engines.hadoop.maven import fetch_jar
from commbench.engines.java import (
    LIGHT_JVM,
    find_java,
    java_text,
    same_release,
    spark_home,
    spark_jars,
    spark_version,
)
from commbench.engines.keeper import LOOPBACK, Keeper, free_ports
from commbench.errors import EngineError

_VERSION = "3.5.0"
_SERVERS = {
    "org.apache.hadoop:hadoop-client-minicluster:3.5.0": (
        "06772d24529e59939915979b3edba204d367750ef7dc5120411f35221dd4818c"
    ),
    "org.bouncycastle:bcprov-jdk18on:1.82": (
        "14cde2fdfaa8890480a8e5b67aceef0c90f96682c1e23c133bafdc9e0b3255ce"
    ),
    "org.bouncycastle:bcpkix-jdk18on:1.82": (
        "bdc723e20834832ac6af136cb5b5ff05e43b71d4fa151cc6510d9212ee086e63"
    ),
    "org.bouncycastle:bcutil-jdk18on:1.82": (
        "4420691958ad1c0ba275a6d6d8a6317adbdbdc9277055b6a72aa89c88cda8c7d"
    ),
    "ch.qos.reload4j:reload4j:1.2.22": "222f90d3e69541218ef6e70547749d693bd4c1846817e5bd7949b3e28950f99f",
    "org.slf4j:slf4j-reload4j:2.0.17": "62dfd069563dbce91d276c9a38d557da49df7be15b03bb898b63b5390c6bb889",
}
# The minicluster's jar lacks MapReduce's application master and its shuffle.
_MAPREDUCE = {
    "org.apache.hadoop:hadoop-mapreduce-client-app:3.5.0": (
        "a638ec5832608566d60e9050eb635971ec4bb0b5133b918e6e2c59f129e929eb"
    ),
    "org.apache.hadoop:hadoop-mapreduce-client-shuffle:3.5.0": (
        "536a622e516294001bef812c8dfeb0cd16ccdbfa2245758a6ace3d221bc834fe"
    ),
}
_ON_LOOPBACK = {
    b"0.0.0.0": LOOPBACK.encode(),
    b"org/apache/hadoop/mapreduce/v2/app/client/MRClientService": b"commbench/NoClientService",
}
_ANY_PORT = f"{LOOPBACK}:0"
# Room for application masters, of which MapReduce leaves each one idling for 5 s after its job.
_SPARE_MEGABYTES = 16 << 10


def start_hadoop(kept: Keeper, megabytes: int) -> Path:
    """Start the daemons, with this much memory for tasks, and return their configuration folder."""
    java, folder = find_java().resolve(), kept.folder / "conf"
    libraries = class_path([*_jars(), folder])
    folder.mkdir()
    name_node, *resource_manager = (f"{LOOPBACK}:{port}" for port in free_ports(4))
    _write_site(folder / "core-site.xml", _core_site(name_node, kept.folder))
    _write_site(folder / "hdfs-site.xml", _HDFS_SITE)
    _write_site(folder / "yarn-site.xml", _yarn_site(resource_manager, kept.folder, megabytes))
    _write_site(folder / "mapred-site.xml", {"mapreduce.application.classpath": libraries, **_MAPRED_SITE})
    _write_site(folder / "capacity-scheduler.xml", _SCHEDULER)
    for name in ("daemon-log4j.properties", "container-log4j.properties"):
        shutil.copyfile(Path(__file__).with_name("log4j.properties"), folder / name)
    options = [
        *f"{LIGHT_JVM} {_QUICK_START}".split(),
        "-Xmx1g",
        "--add-opens=java.base/java.lang=ALL-UNNAMED",
        "--add-opens=java.base/java.net=ALL-UNNAMED",
        "-Djava.net.preferIPv4Stack=true",
        f"-Djava.io.tmpdir={kept.folder}",
        "-Dlog4j.configuration=daemon-log4j.properties",
    ]
    variables = {"JAVA_HOME": java.parents[1], "HADOOP_CONF_DIR": folder, "SPARK_LOCAL_IP": LOOPBACK}
    kept.start("Hadoop", [java, *options, "-cp", libraries, "commbench.Daemons"], variables)
    kept.wait_until((kept.folder / "ready").exists, "Hadoop")
    return folder


def _jars() -> list[Path]:
    client = hadoop_jars()[0].stem.removeprefix("hadoop-client-api-")
    if not same_release(client, _VERSION):
        raise EngineError(
            f"the embedded Hadoop is {_VERSION}, but Spark {spark_version(spark_home())} has the client "
            f"of Hadoop {client}; install PySpark 4.3, or name your own cluster with HADOOP_CONF_DIR"
        )
    jars = [*hadoop_jars(), *(fetch_jar(*jar) for jar in _SERVERS.items())]
    jars += [relocated(fetch_jar(*jar), jars, _ON_LOOPBACK) for jar in _MAPREDUCE.items()]
    return [*jars, compiled("embedded", jars), *spark_jars("leveldbjni-*", "jcl-over-slf4j-*")]


def _core_site(name_node: str, folder: Path) -> dict[str, object]:
    return {
        "fs.defaultFS": f"hdfs://{name_node}",
        "hadoop.tmp.dir": folder / "data",
        "hadoop.security.group.mapping": "org.apache.hadoop.security.NullGroupsMapping",
    }


_HDFS_SITE = {
    "dfs.replication": 1,
    "dfs.namenode.http-address": _ANY_PORT,
    "dfs.datanode.address": _ANY_PORT,
    "dfs.datanode.http.address": _ANY_PORT,
    "dfs.datanode.ipc.address": _ANY_PORT,
    "dfs.datanode.hostname": LOOPBACK,
    "dfs.namenode.datanode.registration.ip-hostname-check": False,
    "dfs.namenode.file.close.num-committed-allowed": 1,  # else closing a file often sleeps for 0.4 s
}


def _yarn_site(addresses: list[str], folder: Path, megabytes: int) -> dict[str, object]:
    memory = megabytes + _SPARE_MEGABYTES
    manager = {
        "hostname": LOOPBACK,
        **dict(zip(("address", "scheduler.address", "resource-tracker.address"), addresses, strict=True)),
        "admin.address": _ANY_PORT,
        "webapp.address": _ANY_PORT,
        "nodemanagers.heartbeat-interval-ms": 100,
    }
    node = {
        "hostname": LOOPBACK,
        "bind-host": LOOPBACK,
        "address": _ANY_PORT,
        "localizer.address": _ANY_PORT,
        "webapp.address": _ANY_PORT,
        "log-dirs": folder / "logs",
        "resource.memory-mb": memory,
        "resource.cpu-vcores": 1024,
        "container-monitor.enabled": False,
        "disk-health-checker.enable": False,
        "env-whitelist": "JAVA_HOME,HADOOP_CONF_DIR,PATH,LANG,TZ,SPARK_LOCAL_IP",
        "aux-services": "mapreduce_shuffle",
    }
    return {
        **{f"yarn.resourcemanager.{key}": value for key, value in manager.items()},
        **{f"yarn.nodemanager.{key}": value for key, value in node.items()},
        "yarn.scheduler.minimum-allocation-mb": 128,
        "yarn.scheduler.maximum-allocation-mb": memory,
        "yarn.scheduler.maximum-allocation-vcores": 1024,
    }


# Every jar here is Spark's, ours or has a pinned checksum, so its classes need no verifying.
_QUICK_START = "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote -XX:-UsePerfData"
_MAPRED_SITE = {
    "mapreduce.shuffle.port": 0,
    "mapreduce.client.submit.file.replication": 1,
    "yarn.app.mapreduce.am.admin-command-opts": _QUICK_START,
    "mapreduce.admin.map.child.java.opts": _QUICK_START,
    "mapreduce.admin.reduce.child.java.opts": _QUICK_START,
}
_SCHEDULER = {
    "yarn.scheduler.capacity.root.queues": "default",
    "yarn.scheduler.capacity.root.default.capacity": 100,
    "yarn.scheduler.capacity.maximum-am-resource-percent": 1,
    "yarn.scheduler.capacity.node-locality-delay": -1,
    "yarn.scheduler.capacity.per-node-heartbeat.maximum-offswitch-assignments": 100,
}


def _write_site(path: Path, values: Mapping[str, object]) -> None:
    properties = (
        f"<property><name>{key}</name><value>{escape(java_text(value))}</value></property>\n"
        for key, value in values.items()
    )
    path.write_text(f"<configuration>\n{''.join(properties)}</configuration>\n", encoding="utf-8")
