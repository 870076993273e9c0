"""Several hosts on one machine: network namespaces on a bridge, which has no way out."""

import ctypes
import os
import shlex
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from commbench.detection.execution import execute
from commbench.engines.java import find_java, spark_home

CLONE_NEWNET = 0x40000000
ADDRESSES = {"driver": "10.77.0.1", "master": "10.77.0.2", "one": "10.77.0.3", "two": "10.77.0.4"}


def ip(*words, inside=None):
    enter = ["nsenter", "--net", "--target", str(inside)] if inside else []
    subprocess.run([*enter, "ip", *map(str, words)], check=True)


class Host:
    def __init__(self, name, root, visible):
        self.name, self.root, self.address = name, root, ADDRESSES[name]
        root.mkdir()
        names = "".join(f"{address} {name}\n" for name, address in ADDRESSES.items())
        (root / "hosts").write_text(f"127.0.0.1 localhost\n{names}")
        self.java_home = find_java().resolve().parents[1]
        apart = ["unshare", "--net", "--mount", "--uts", "--pid", "--fork", "--kill-child"]
        script = ["bash", Path(__file__).with_name("host.sh"), root, name]
        self.shell = subprocess.Popen(
            [*apart, *script, self.java_home, spark_home(), *visible],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        assert self.shell.stdout.readline() == "ready\n"
        ip("link", "add", "name", name, "type", "veth", "peer", "name", "eth0", "netns", self.shell.pid)
        ip("link", "set", "dev", name, "master", "switch", "up")
        ip("address", "add", f"{self.address}/24", "dev", "eth0", inside=self.shell.pid)
        for link in ("lo", "eth0"):
            ip("link", "set", link, "up", inside=self.shell.pid)

    def start(self, log, command, **variables):
        settings = [f"{name}={value}" for name, value in {"JAVA_HOME": self.java_home, **variables}.items()]
        print(shlex.join(["env", *settings, *map(str, command)]), f"&>{log}.log &", file=self.shell.stdin)
        self.shell.stdin.flush()

    def listens(self, port):
        with socket.socket() as probe:
            return probe.connect_ex((self.address, port)) == 0

    def cut_off(self):
        """Its processes live on, and no connection is closed: its packets just stop arriving."""
        ip("link", "set", "dev", self.name, "nomaster")


@contextmanager
def own_network():
    """Move this thread, and so all that it starts, to a new network namespace."""
    libc = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open() as former:
        assert libc.unshare(CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())
        try:
            ip("link", "add", "switch", "address", "02:00:00:00:00:01", "type", "bridge")
            ip("address", "add", f"{ADDRESSES['driver']}/24", "dev", "switch")
            for link in ("lo", "switch"):
                ip("link", "set", link, "up")
            yield
        finally:
            assert libc.setns(former.fileno(), CLONE_NEWNET) == 0


@pytest.fixture(scope="module")
def new_host(java, unavailable, tmp_path_factory):
    """Call with master, one or two, and any folders that it may read. The test is the driver's host."""
    if os.geteuid() or not shutil.which("ip"):
        unavailable("needs root and iproute2, for network namespaces")
    folder = tmp_path_factory.mktemp("hosts")
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, folder)  # last, when nothing is mounted in it any more
        stack.enter_context(own_network())

        def start(name, *visible):
            host = Host(name, folder / name, visible)
            stack.enter_context(host.shell)
            return host

        yield start


@pytest.fixture
def run_with_cut():
    """Run an algorithm, and cut hosts off when its first round has left something on them."""

    def run(engine, algorithm, graph, *hosts):
        collect = engine.collect

        def collect_and_cut(*call):
            values = collect(*call)
            for host in hosts:
                host.cut_off()
            return values

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(engine, "collect", collect_and_cut)
            return execute(algorithm, graph, engine)

    return run
