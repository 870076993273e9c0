"""Fetching a jar by its coordinates, the way that this user's Maven would."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from defusedxml import ElementTree

from commbench.engines.java import find_java, spark_jars
from commbench.errors import EngineError
from commbench.support import settings
from commbench.support.atomic import replacing


def fetch_jar(coordinates: str, sha256: str) -> Path:
    """The jar `group:artifact:version`, in COMMBENCH_HOME. Maven's or Ivy's cache spares the download."""
    group, artifact, version = coordinates.split(":")
    jar = settings.home() / "jars" / f"{artifact}-{version}.jar"
    if jar.exists():
        return jar
    with tempfile.TemporaryDirectory() as folder:
        source = Path.home().joinpath(".m2", "repository", *group.split("."), artifact, version, jar.name)
        if not source.exists():
            source = Path(folder, jar.name)
            command = _by_maven(coordinates, source) if shutil.which("mvn") else _by_ivy(coordinates, source)
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if not source.exists():
                said = " ".join((done.stdout + done.stderr).split())[:600]
                raise EngineError(
                    f"cannot fetch {coordinates}; you can put the file at {jar} yourself. {said}"
                )
        with source.open("rb") as content:
            if hashlib.file_digest(content, "sha256").hexdigest() != sha256:
                raise EngineError(f"{source} is not the published {coordinates}: its SHA-256 differs")
        with replacing(jar) as scratch:
            shutil.copyfile(source, scratch)
    return jar


def _by_maven(coordinates: str, target: Path) -> list[str]:
    return [
        "mvn",
        "-B",
        "-q",
        "dependency:copy",
        f"-Dartifact={coordinates}",
        f"-DoutputDirectory={target.parent}",
    ]


def _by_ivy(coordinates: str, target: Path) -> list[str]:
    """Ivy comes with Spark, and knows where Maven Central is."""
    mirror = os.environ.get("DEFAULT_ARTIFACT_REPOSITORY") or _mirror_of_central()
    root = ' root="${mirror}"' if mirror else ""
    configuration = target.with_name("ivysettings.xml")
    configuration.write_text(
        '<ivysettings><settings defaultResolver="maven"/><resolvers>'
        f'<ibiblio name="maven" m2compatible="true" usepoms="false"{root}/></resolvers></ivysettings>'
    )
    ivy = [str(find_java()), f"-Dmirror={mirror}", "-jar", str(spark_jars("ivy-*")[0]), "-error"]
    return [
        *ivy,
        "-settings",
        str(configuration),
        "-dependency",
        *coordinates.split(":"),
        "-retrieve",
        "[artifact]-[revision].[ext]",
    ]


def _mirror_of_central() -> str | None:
    path = Path.home() / ".m2" / "settings.xml"
    try:
        mirrors = ElementTree.parse(path).findall(".//{*}mirror") if path.exists() else []
    except ElementTree.ParseError as error:
        raise EngineError(f"{path}: {error}") from None
    for mirror in mirrors:
        mirrored = {name.strip() for name in mirror.findtext("{*}mirrorOf", "").split(",")}
        if mirrored & {"central", "*", "external:*"} and "!central" not in mirrored:
            return mirror.findtext("{*}url", "").strip()
    return None
