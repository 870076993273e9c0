"""Packing what a release stored, without a trace of the machine, and unpacking it anywhere."""

import getpass
import io
import os
import re
import socket
import sqlite3
import sys
import tarfile
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from pyarrow import parquet

PLACEHOLDER = "/RELEASE_FOLDER"
_TEXT = {".json", ".html", ".csv", ".log"}


def pack(folder, archive):
    _relocate(folder, str(folder), PLACEHOLDER)
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    with tarfile.open(archive, "w:xz") as tar:
        for path in paths:
            refuse_traces(path)
            entry = tarfile.TarInfo(str(path.relative_to(folder)))  # which has no owner
            entry.size, entry.mtime = path.stat().st_size, int(path.stat().st_mtime)
            tar.addfile(entry, io.BytesIO(path.read_bytes()))


def unpack(archive, folder):
    with tarfile.open(archive) as tar:
        tar.extractall(folder, filter="data")
    _relocate(folder, PLACEHOLDER, str(folder))


def _relocate(folder, old, new):
    """MLflow and a run's plan hold absolute paths. File times stay, since they say which run is newest."""
    for path in folder.rglob("*"):
        if path.suffix in _TEXT and old.encode() in (content := path.read_bytes()):
            before = path.stat()
            path.write_bytes(content.replace(old.encode(), new.encode()))
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with closing(sqlite3.connect(folder / "home" / "mlflow.db", isolation_level=None)) as database:
        columns = (
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
        )
        for table, column in database.execute(columns).fetchall():
            change = f'UPDATE "{table}" SET "{column}" = replace("{column}", ?, ?) WHERE instr("{column}", ?)'
            database.execute(change, (old, new, old))
        database.execute("VACUUM")  # free pages keep the old text


def refuse_traces(path):
    places = [Path.home(), Path(__file__).resolve().parents[2], sys.prefix, tempfile.gettempdir()]
    names = [getpass.getuser(), socket.gethostname()]
    # A short name also occurs by chance, in base64 or as CSS's `:root`.
    patterns = [re.escape(f"{place}/") for place in places]
    patterns += [rf"(?<![\w:+/]){re.escape(name)}(?![\w+/])" for name in names]
    if trace := re.search("|".join(patterns), _readable(path)):
        raise SystemExit(
            f"{path.name} names this machine: {trace.string[max(trace.start() - 60, 0) :][:160]!r}"
        )


def _readable(path):
    """The runs of text in a file, inside compressed ones too."""
    content = path.read_bytes()
    if path.suffix == ".parquet":
        content += str(parquet.read_table(path).to_pydict()).encode()
    elif path.suffix == ".npz":
        with zipfile.ZipFile(path) as members:
            content += b"\0".join(map(members.read, members.namelist()))
    return b"\n".join(re.findall(rb"[ -~]{12,}", content)).decode()
