"""Checksums against accidental damage to what we store. They are no defence against a forger."""

import json
import zlib
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

_KEY = "checksum"


def checksum(chunks: Iterable[Any]) -> str:
    """CRC-32, which is several times faster than a cryptographic hash."""
    value = 0
    for chunk in chunks:
        value = zlib.crc32(chunk, value)
    return f"{value:08x}"


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return checksum(iter(lambda: file.read(1 << 20), b""))


def sealed(content: dict[str, Any], indent: int | None = None) -> str:
    """JSON with a checksum of its values as one more key."""
    content = {key: value for key, value in json.loads(json.dumps(content)).items() if key != _KEY}
    return json.dumps(content | {_KEY: _of_values(content)}, indent=indent)


def unsealed(content: Any, keys: Collection[str]) -> dict[str, Any]:
    """Parsed JSON without its checksum; a ValueError if that does not hold.

    The first release wrote none. Such content may have no other keys than `keys`, so that damage to
    the checksum's own name does not switch the check off.
    """
    if not isinstance(content, dict):
        raise ValueError("it holds no JSON object")
    values = {key: value for key, value in content.items() if key != _KEY}
    if content[_KEY] != _of_values(values) if _KEY in content else values.keys() - set(keys):
        raise ValueError("its checksum does not match its content")
    return values


def _of_values(content: dict[str, Any]) -> str:
    return checksum([json.dumps(content, sort_keys=True).encode()])
