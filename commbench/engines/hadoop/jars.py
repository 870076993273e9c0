"""The jars that we make: our own few classes, and MapReduce's fitted to Spark's Hadoop."""

import hashlib
import os
import re
import struct
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from zipfile import ZipFile

from commbench.engines.java import LIGHT_JVM, find_java, spark_jars
from commbench.errors import EngineError
from commbench.support import settings
from commbench.support.atomic import replacing

_SHADED = b"org/apache/hadoop/shaded/"
_CLASS_NAME = re.compile(rb"(?:com|io|javax|org)/[\w/$]+")
_TEXT, _LONG, _DOUBLE = 1, 5, 6
# Bytes after the tag of each other kind of constant, where not 4 (JVM specification, section 4.4).
_CONSTANT_BYTES = {_LONG: 8, _DOUBLE: 8, 7: 2, 8: 2, 15: 3, 16: 2, 19: 2, 20: 2}


def class_path(entries: Iterable[Path]) -> str:
    return os.pathsep.join(map(str, entries))


def hadoop_jars() -> list[Path]:
    return spark_jars("hadoop-client-api-*", "hadoop-client-runtime-*", "slf4j-api-*")


def compiled(name: str, libraries: Sequence[Path] = ()) -> Path:
    """The jar of the sources in java/NAME. Janino, which comes with Spark, compiles them without a JDK."""
    sources = sorted((Path(__file__).with_name("java") / name).glob("*.java"))
    jar = _jar_named(f"commbench-{name}", [source.read_bytes() for source in sources])
    if jar.exists():
        return jar
    janino = [
        find_java(),
        *LIGHT_JVM.split(),
        "-cp",
        class_path(spark_jars("janino-*", "commons-compiler-*")),
    ]
    with tempfile.TemporaryDirectory() as folder:
        options = ["-d", folder, "-classpath", class_path([*hadoop_jars(), *libraries])]
        command = [*janino, "org.codehaus.commons.compiler.samples.CompilerDemo", *options, *sources]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
        if done.returncode:
            raise EngineError(f"cannot compile {sources[0].parent}: {(done.stderr + done.stdout)[:1000]}")
        with replacing(jar) as scratch, ZipFile(scratch, "w") as archive:
            for path in sorted(Path(folder).rglob("*.class")):
                archive.write(path, path.relative_to(folder))
    return jar


def relocated(jar: Path, shaded_jars: Sequence[Path], replacements: Mapping[bytes, bytes]) -> Path:
    """A copy that finds its libraries where Hadoop's client jars have moved them, with texts replaced."""
    copy = _jar_named(jar.stem, (list(replacements.items()), [each.name for each in shaded_jars]))
    if copy.exists():
        return copy
    moved: set[bytes] = set()
    for shaded in shaded_jars:
        with ZipFile(shaded) as archive:
            moved.update(name.removesuffix(".class").encode() for name in archive.namelist())

    def rewrite(text: bytes) -> bytes:
        text = replacements.get(text, text)
        return _CLASS_NAME.sub(
            lambda name: _SHADED + name[0] if _SHADED + name[0] in moved else name[0], text
        )

    with ZipFile(jar) as source, replacing(copy) as scratch, ZipFile(scratch, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, _with_texts(content, rewrite) if name.endswith(".class") else content)
    return copy


def _with_texts(class_file: bytes, rewrite: Callable[[bytes], bytes]) -> bytes:
    """A class file with every text of its constant pool rewritten. Nothing points into the pool by offset."""
    (count,) = struct.unpack_from(">H", class_file, 8)
    parts, position, index = [class_file[:10]], 10, 1
    while index < count:
        tag = class_file[position]
        if tag == _TEXT:
            end = position + 3 + struct.unpack_from(">H", class_file, position + 1)[0]
            text = rewrite(class_file[position + 3 : end])
            parts.append(struct.pack(">BH", tag, len(text)) + text)
        else:
            end = position + 1 + _CONSTANT_BYTES.get(tag, 4)
            parts.append(class_file[position:end])
        position, index = end, index + (2 if tag in (_LONG, _DOUBLE) else 1)
    return b"".join([*parts, class_file[position:]])


def _jar_named(stem: str, made_from: object) -> Path:
    return (
        settings.home() / "jars" / f"{stem}-{hashlib.sha256(repr(made_from).encode()).hexdigest()[:12]}.jar"
    )
