"""Making addresses and settings safe to show.

Whatever is hidden here is also struck from every later error and log line of this process.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

from commbench.errors import HIDDEN, SECRET_NAME, SECRET_SETTING, address_parts, keep_secret, scrubbed
from commbench.support.atomic import replacing

_ADDRESS = re.compile(r"(?:jdbc:)?[A-Za-z][\w+.-]*://")
_SHORTEST_TOKEN = 12


def public(address: str) -> str:
    """An address without its login, query and fragment. Any other text stays as it is."""
    if not _ADDRESS.match(address):
        return address
    shown, login, query = address_parts(address)
    password = login.partition(":")[2] if ":" in login else login
    # Striking `format=csv` or `true` from messages would only garble them.
    values = parse_qsl(query[1:]) or [("", query[1:])]
    tokens = [value for name, value in values if SECRET_NAME.search(name) or len(value) >= _SHORTEST_TOKEN]
    keep_secret(password, unquote(password), *tokens, query[1:] if tokens else "")
    return shown


def without_password(address: str) -> str:
    """With its query, which may say which graph is meant."""
    return public(address) + address_parts(address)[2] if _ADDRESS.match(address) else address


def scrub_file(log: Path) -> None:
    """Strike the secrets from a log that other programs wrote. Failing that, it stays private."""
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "surrogateescape", "newline": ""}
    with (
        suppress(OSError),
        log.open(**text) as lines,
        replacing(log, private=True) as scratch,
        scratch.open("w", **text) as clean,
    ):
        while some := lines.readlines(1 << 20):
            clean.write(scrubbed("".join(some)))


def shareable(value: Any, *, queries: bool = False) -> Any:
    """A copy of JSON-like data whose addresses are public, and whose `conf` has no secret values."""
    if isinstance(value, str):
        return without_password(value) if queries else public(value)
    if isinstance(value, Mapping):
        return {
            key: public_conf(each) if key == "conf" else shareable(each, queries=queries)
            for key, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [shareable(each, queries=queries) for each in value]
    return value


def public_conf(conf: Any) -> Any:
    """Spark or Hadoop settings, known as secret by their names, as in `fs.s3a.secret.key`."""
    if not isinstance(conf, Mapping):
        return conf
    return {name: _public_setting(str(name), value) for name, value in conf.items()}


def _public_setting(name: str, value: Any) -> Any:
    if SECRET_NAME.search(name) and not isinstance(value, bool):
        keep_secret(str(value))
        return HIDDEN
    if not isinstance(value, str):
        return value
    value = re.sub(rf"{_ADDRESS.pattern}[^\s,]+", lambda found: public(found[0]), value)
    keep_secret(*(found[2].strip("'\"") for found in SECRET_SETTING.finditer(value)))
    return SECRET_SETTING.sub(rf"\1{HIDDEN}", value)
