"""Which Spark a standalone master runs.

Only its web page says so, and only the master knows that page's port. Spark's own client cannot ask
a master that was built with another Scala, so the one question is spelled out here for both.
"""

import re
import socket
import struct
from contextlib import suppress
from http.client import HTTPConnection, HTTPException

from commbench.engines.java import spark_jars
from commbench.engines.profiles import master_addresses

_PATIENCE_SECONDS = 5
_MAX_BYTES = 1 << 16
_RPC_REQUEST = 3
_QUESTION = "org.apache.spark.deploy.master.MasterMessages$BoundPortsRequest$"


def _text(text: str) -> bytes:
    return struct.pack(">H", len(text)) + text.encode()


def _class(name: str, version: int, flags: int, *fields: bytes) -> bytes:
    """A class descriptor of Java's object serialisation."""
    return b"r" + _text(name) + struct.pack(">qBH", version, flags, len(fields)) + b"".join(fields) + b"xp"


_OBJECT = b"\xac\xed\x00\x05s"
_MODULE_FIELD = b"L" + _text("moduleClass") + b"t" + _text("Ljava/lang/Class;")
_BY_SCALA = {
    "2.12": _OBJECT + _class(_QUESTION, -8315875281763783979, 2),
    "2.13": _OBJECT
    + _class("scala.runtime.ModuleSerializationProxy", 1, 2, _MODULE_FIELD)
    + b"v"
    + _class(_QUESTION, 0, 0),
}


def master_version(url: str) -> str | None:
    """None if it cannot be told: the master wants a password, say, or a firewall hides its page."""
    # Our own Scala first, since a master logs the question that it cannot read.
    spellings = sorted(_BY_SCALA, key=lambda scala: not spark_jars(f"spark-core_{scala}-*"))
    for host, port in master_addresses(url):
        with suppress(OSError, HTTPException, struct.error):
            for scala in spellings:
                if page_port := _page_port(host.strip("[]"), port, _BY_SCALA[scala]):
                    return _version_on_page(host.strip("[]"), page_port)
    return None


def _page_port(host: str, port: int, question: bytes) -> int | None:
    body = b"\0\0" + _text("Master") + question  # no sender's address and no receiver's, then its name
    head = struct.Struct(">qBqi")
    with socket.create_connection((host, port), _PATIENCE_SECONDS) as link, link.makefile("rb") as answers:
        link.sendall(head.pack(head.size + len(body), _RPC_REQUEST, 1, len(body)) + body)
        (size,) = struct.unpack(">q", answers.read(8))
        answer = answers.read(size - 8) if 8 < size < _MAX_BYTES else b""
    # Its two integers follow the description of its last field.
    ports = re.search(rb"BoundPortsResponse.*?Lscala/Option;xp....\0\0(..)", answer, re.DOTALL)
    return int.from_bytes(ports[1]) if ports else None


def _version_on_page(host: str, port: int) -> str | None:
    page = HTTPConnection(host, port, timeout=_PATIENCE_SECONDS)
    try:
        page.request("GET", "/")
        version = re.search(rb'class="version[^>]*>\s*(\d+\.\d+[\w.-]*)', page.getresponse().read(_MAX_BYTES))
    finally:
        page.close()
    return version[1].decode() if version else None
