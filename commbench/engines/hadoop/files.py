"""Finding the files of a graph on any file system that Hadoop knows."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from py4j.protocol import Py4JJavaError

from commbench.engines.cluster_files import ByteRange
from commbench.engines.hadoop.client import IMPATIENT
from commbench.engines.java import java_cause
from commbench.errors import InputError
from commbench.loading.remote import RemoteFile

_READ_WHOLE = re.compile(rb"PAR1|\x1f\x8b|BZh[1-9]1AY&SY|\xfd7zXZ|PK\x03\x04")


def list_files(jvm: Any, conf: Any, url: str) -> list[RemoteFile]:
    """The files that have content, by name. As in Hadoop, names that start with _ or . are hidden."""
    hadoop = jvm.org.apache.hadoop
    conf = hadoop.conf.Configuration(conf)
    for key, value in IMPATIENT.items():
        conf.set(key, value)
    try:
        pattern = hadoop.fs.Path(url)
        system = hadoop.fs.FileSystem.newInstance(pattern.toUri(), conf)
        try:
            files = list(_files_in(system, system.globStatus(pattern) or []))
        finally:
            system.close()
    except Py4JJavaError as error:
        raise InputError(f"cannot read {url}: {java_cause(error)}") from None
    if not files:
        raise InputError(f"{url}: no such file, or it is empty")
    return sorted(files, key=lambda file: file.url)


def ranges_setting(ranges: Sequence[ByteRange]) -> dict[str, str]:
    """What Ranges.java reads."""
    return {"commbench.ranges": "\n".join(f"{each.start} {each.stop} {each.url}" for each in ranges)}


def _files_in(system: Any, entries: Any) -> Iterator[RemoteFile]:
    for entry in entries:
        path = entry.getPath()
        if path.getName().startswith(("_", ".")):
            continue
        if entry.isDirectory():
            yield from _files_in(system, system.listStatus(path))
        elif size := entry.getLen():
            content = system.open(path)
            splittable = not _READ_WHOLE.match(content.readNBytes(10))
            content.close()
            modified = entry.getModificationTime()
            yield RemoteFile(url=path.toUri().toString(), size=size, modified=modified, splittable=splittable)
