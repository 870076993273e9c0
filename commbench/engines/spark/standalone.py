"""The `spark-standalone` engine: the user's master, or an embedded one."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from commbench.engines.backend import Backend
from commbench.engines.java import (
    LIGHT_JVM,
    QUIET_LOG,
    find_java,
    java_cause,
    same_release,
    spark_home,
    spark_version,
)
from commbench.engines.keeper import LOOPBACK, Keeper, free_ports, keeper
from commbench.engines.profiles import Profile, master_addresses
from commbench.engines.shipping import prepare_shipment
from commbench.engines.spark.executors import ClusterEngine, cluster_settings, with_listed
from commbench.engines.spark.master_version import master_version
from commbench.engines.spark.session import spark_jvm, started_context
from commbench.errors import EngineError

# Shared among a master and its standbys, and spent at most twice: on connecting, and on an answer.
_PATIENCE_SECONDS = 20


@contextmanager
def standalone_engine(profile: Profile, workers: int) -> Iterator[Backend]:
    with keeper() as kept, ExitStack() as stack:
        cores = workers * profile.cores
        master = profile.master or start_standalone(kept, cores, workers * profile.megabytes)
        address = _own_address(master)
        ours = spark_version(spark_home())
        theirs = (profile.master and master_version(master)) or ours
        versions = f"the cluster at {master} runs Spark {theirs}, and this client {ours}"
        if not same_release(ours, theirs):
            raise EngineError(f"{versions}; install pyspark=={theirs}")
        shipment = prepare_shipment(profile, kept.folder)
        conf = cluster_settings(profile, shipment) | {"spark.master": master, "spark.cores.max": str(cores)}
        if not (profile.master and {"SPARK_LOCAL_IP", "SPARK_LOCAL_HOSTNAME"} & os.environ.keys()):
            conf["spark.driver.host"] = address
        archives = [f"{path.as_uri()}#{name}" for name, path in shipment.archives.items()]
        conf = with_listed(conf | profile.settings, "spark.archives", archives)
        jvm = stack.enter_context(spark_jvm(conf))
        try:
            if profile.master:
                _check_is_master(jvm, master)
            engine = ClusterEngine(
                stack.enter_context(started_context(conf, shipment.python)), profile, workers
            )
        except EngineError as error:
            if ours == theirs:
                raise
            raise EngineError(f"{error}; {versions}") from None  # patch releases usually agree, but need not
        yield engine


def start_standalone(kept: Keeper, cores: int, megabytes: int) -> str:
    """Start a master and a worker on loopback, and return the master's URL."""
    url, work = start_master(kept), kept.folder / "work"
    _start_daemon(kept, "worker", "--cores", cores, "--memory", f"{megabytes}m", "--work-dir", work, url)
    return url


def start_master(kept: Keeper) -> str:
    find_java()
    (port,) = free_ports(1)

    def listens() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, port)) == 0

    _start_daemon(kept, "master", "--port", port)
    kept.wait_until(listens, "Spark master")
    return f"spark://{LOOPBACK}:{port}"


def _start_daemon(kept: Keeper, role: str, *arguments: object) -> None:
    variables = {
        "SPARK_HOME": spark_home(),
        "SPARK_CONF_DIR": kept.folder,  # the settings of another Spark on this machine do not apply
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_LOCAL_HOSTNAME": LOOPBACK,
        "SPARK_LOCAL_DIRS": kept.folder,
        "SPARK_DAEMON_MEMORY": "256m",
        "SPARK_DAEMON_JAVA_OPTS": f"{LIGHT_JVM} {QUIET_LOG} -Dspark.master.rest.enabled=false",
    }
    main = f"org.apache.spark.deploy.{role}.{role.title()}"
    command = ["bash", spark_home() / "bin" / "spark-class", main, "--host", LOOPBACK, "--webui-port", 0]
    kept.start(f"Spark {role}", [*command, *arguments], variables)


def _own_address(master: str) -> str:
    """The address from which this machine reaches the master: the one that executors can call back."""
    addresses = master_addresses(master)
    for host, port in addresses:
        try:
            with socket.create_connection(
                (host.strip("[]"), port), _PATIENCE_SECONDS / len(addresses)
            ) as probe:
                own = probe.getsockname()[0]
                return f"[{own}]" if probe.family == socket.AF_INET6 else own
        except OSError as error:
            cause = error.strerror or str(error)
    raise EngineError(f"the Spark master at {master} cannot be reached: {cause}")


def _check_is_master(jvm: Any, master: str) -> None:
    """Ask for the master by name. Spark itself tries for over a minute, and then blames something else."""
    spark, addresses = jvm.org.apache.spark, master_addresses(master)
    conf = spark.SparkConf().set("spark.rpc.lookupTimeout", f"{1000 * _PATIENCE_SECONDS // len(addresses)}ms")
    security = spark.SecurityManager(conf, jvm.scala.Option.empty(), _secret_file_setting(spark))
    rpc = spark.rpc.RpcEnv.create("probe", LOOPBACK, 0, conf, security, True)
    try:
        for host, port in addresses:
            try:
                rpc.setupEndpointRef(spark.rpc.RpcAddress(host, port), "Master")
                return
            except Exception as error:
                cause = java_cause(error)
        raise EngineError(f"no Spark master of this version answers at {master}: {cause}")
    finally:
        rpc.shutdown()


def _secret_file_setting(spark: Any) -> Any:
    return getattr(spark.SecurityManager, "$lessinit$greater$default$3")()
