"""The content of a file that may be compressed or in an archive. Nothing is ever extracted to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from commbench.errors import InputError, LimitError, unknown_name
from commbench.formats.content import Content, Member
from commbench.formats.parts import parts_among
from commbench.formats.registry import FORMATS
from commbench.support.text import read_bytes

MAX_LAYERS = 3
MAX_MEMBERS = 10_000
MAX_EXPANSION = 200
ALWAYS_ALLOWED_BYTES = 64 << 20

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError)
_ARCHIVE_DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|_SUCCESS$|(readme|licen[cs]e|citation|meta\.)[^/]*$)", re.I)
_GRAPH_NAMES = re.compile(
    r"\.(gml|graphml|gexf|gdf|sif|net|paj|mtx|graph|metis|edges|edgelist|adjlist|cites|parquet)$"
    r"|(^|/)(out\.[^/]+|network\.dat|edges\.\w+)$",
    re.I,
)
_SPREADSHEET = "a spreadsheet in an old or other format; save it as .xlsx or CSV"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")

ANY_GRAPH = Member()


def max_file_bytes() -> int:
    """A quarter of the machine's memory: parsing needs several times a file's size."""
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 4


def expansion_limit(packed_bytes: int) -> int:
    return min(max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * packed_bytes), max_file_bytes())


def is_web_page(head: bytes) -> bool:
    start = rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?"
    return bool(re.match(start + rb"<(!doctype html|(html|head|body)[\s>])", head[:1024], re.I | re.S))


def files_in(path: Path, member: Member) -> list[Path]:
    """`path` itself or, for a folder, the file to read in it or all its part files."""
    if not path.is_dir():
        return [path]
    names = [file.name + "/" * file.is_dir() for file in path.iterdir()]
    return [path / name for name in _choose(names, member, str(path))]


def unpack(path: Path, member: Member = ANY_GRAPH, name: str | None = None) -> Content:
    """Peel compression and archives off a file or the parts in a folder, whatever they are called."""
    files, budget = files_in(path, member), max_file_bytes()
    member = replace(member, name=None) if path.is_dir() else member
    contents = []
    for file in files:
        content = Content(name or str(file), file.name.lower(), read_bytes(file, budget), member)
        contents += (found := _unpacked(content, _Budget(min(expansion_limit(len(content.data)), budget))))
        budget -= sum(len(each.data) for each in found)
    filled = tuple(content for content in contents if content.data) or tuple(contents[:1])
    if len(filled) == 1:
        return filled[0]
    return Content(name or str(path), filled[0].file_name, b"", member, filled)


def zipped_format(data: bytes) -> str | None:
    """The format that is itself a zip, if this is one."""
    if data.startswith(_ZIP):
        with suppress(*_DAMAGE, *_ARCHIVE_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = "".join(f"{name}\n" for name in zipped.namelist())
            return next(
                (key for key, each in FORMATS.items() if each.zipped and re.search(each.zipped, names)), None
            )
    return None


class _Budget:
    """The bytes that a file may expand to, in each layer."""

    def __init__(self, limit: int) -> None:
        self.limit, self._used = limit, [0] * (MAX_LAYERS + 1)

    def spend(self, size: int, layer: int, name: str) -> None:
        self._used[layer] += size
        if self._used[layer] > self.limit:
            raise LimitError(f"{name}: expands past the limit of {self.limit:,} bytes; unpack it first")


def _unpacked(content: Content, budget: _Budget, layer: int = 0) -> list[Content]:
    if layer > MAX_LAYERS:
        raise LimitError(f"{content.name}: packed more than the limit of {MAX_LAYERS} layers deep")
    try:
        inner = _peeled(content, partial(budget.spend, layer=layer))
    except InputError:
        raise
    except (*_DAMAGE, *_ARCHIVE_DAMAGE) as error:
        raise InputError(f"{content.name}: truncated or corrupt, cannot unpack it ({error})") from None
    return [found for each in inner for found in _unpacked(each, budget, layer + 1)] if inner else [content]


def _peeled(content: Content, spend: Callable[..., None]) -> list[Content]:
    data, name = content.data, content.name

    def take(chosen: str, stream: Any) -> Content:
        inner, member = f"{name}, member {chosen}", replace(content.member, name=None)
        return Content(inner, PurePosixPath(chosen).name.lower(), _read(stream, spend, inner), member)

    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, data):
            inner_name = re.sub(r"\.(gz|bz2|xz)$", "", content.file_name)
            return [
                replace(content, file_name=inner_name, data=_read(decompress(io.BytesIO(data)), spend, name))
            ]
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = zipped.namelist()
            if {"mimetype", "content.xml"} <= set(names):
                raise InputError(f"{name}: {_SPREADSHEET}")
            is_format = zipped_format(data)
            chosen = _counted(names, name) if is_format else _choose(names, content.member, name)
            if {zipped.getinfo(each).compress_type for each in chosen} - {
                zipfile.ZIP_STORED,
                zipfile.ZIP_DEFLATED,
            }:
                # zipfile expands each block of the other methods whole, however large it turns out.
                raise InputError(f"{name}: only stored and deflated zip members are read; unpack it first")
            if not is_format:
                return [take(each, zipped.open(each)) for each in chosen]
            spend(sum(entry.file_size for entry in zipped.infolist()), name=name)  # zipfile stops there
    elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:265]:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = {entry.name: entry for entry in tar if entry.isfile()}
            return [
                take(each, tar.extractfile(files[each]))
                for each in _choose(list(files), content.member, name)
            ]
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: {_SPREADSHEET}")
    elif data.startswith((b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a")):
        raise InputError(f"{name}: zstd, 7z and rar are not read; unpack it first")
    return []


def _read(stream: IO[bytes], spend: Callable[..., None], name: str) -> bytes:
    whole = io.BytesIO()
    with stream:
        while chunk := stream.read(1 << 20):
            spend(len(chunk), name=name)
            whole.write(chunk)
    return whole.getvalue()


def _counted(names: list[str], where: str) -> list[str]:
    if len(names) > MAX_MEMBERS:
        raise LimitError(f"{where}: holds more than the limit of {MAX_MEMBERS:,} files")
    return names


def _choose(entries: list[str], member: Member, where: str) -> list[str]:
    """One file, or all the parts of one table."""
    names = _counted([name for name in entries if not name.endswith("/")], where)
    if member.name in names:
        return [member.name]
    if member.name:
        candidates = [name for name in names if PurePosixPath(name).name == member.name]
        if not candidates:
            raise InputError(f"{where}: {unknown_name('member', member.name, names)}")
    elif parts := parts_among(entries, where):
        return parts
    else:
        candidates = [name for name in names if not _CLUTTER.search(name)]
        likely = [name for name in candidates if bool(_GRAPH_NAMES.search(name)) == member.is_graph]
        candidates = likely or candidates
    if not candidates:
        raise InputError(f"{where}: holds no file to read")
    if len(candidates) > 1:
        listed = ", ".join(sorted(candidates)[:10])
        raise InputError(f"{where}: holds several files ({listed}); choose one with {member.flag}")
    return candidates
