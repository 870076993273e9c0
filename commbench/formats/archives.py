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
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from commbench.errors import InputError, LimitError, unknown_name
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
    r"\.(gml|graphml|net|paj|mtx|graph|metis|edges|edgelist|parquet)$|(^|/)(out\.[^/]+|network\.dat|edges\.\w+)$",
    re.I,
)
_SPREADSHEET = "a spreadsheet; save the sheet as CSV"


@dataclass(frozen=True)
class Content:
    name: str
    """Where the data came from, for messages."""
    file_name: str
    """The innermost name, in lower case, which hints at the format."""
    data: bytes


@dataclass(frozen=True)
class Member:
    """Which file to take from an archive or folder: the named one, or else the only likely one."""

    name: str | None = None
    is_truth: bool = False


ANY_GRAPH = Member()


def max_file_bytes() -> int:
    """A quarter of the machine's memory: parsing needs several times a file's size."""
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 4


def expansion_limit(packed_bytes: int) -> int:
    return min(max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * packed_bytes), max_file_bytes())


def is_web_page(head: bytes) -> bool:
    start = rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?"
    return bool(re.match(start + rb"<(!doctype html|(html|head|body)[\s>])", head[:1024], re.I | re.S))


def file_in(path: Path, member: Member) -> Path:
    """`path` itself or, for a folder, the graph file in it."""
    if not path.is_dir():
        return path
    return path / _choose([file.name for file in path.iterdir() if file.is_file()], member, str(path))


def unpack(path: Path, member: Member = ANY_GRAPH, name: str | None = None) -> Content:
    """Peel compression and archives off a file, whatever it is called."""
    content = Content(name or str(path), path.name.lower(), read_bytes(path, max_file_bytes()))
    limit = expansion_limit(len(content.data))
    for _ in range(MAX_LAYERS + 1):
        try:
            inner = _peeled(content, member, limit)
        except InputError:
            raise
        except (*_DAMAGE, *_ARCHIVE_DAMAGE) as error:
            raise InputError(f"{content.name}: truncated or corrupt, cannot unpack it ({error})") from None
        if inner is None:
            return content
        content = inner
    raise LimitError(f"{content.name}: packed more than the limit of {MAX_LAYERS} layers deep")


def _peeled(content: Content, member: Member, limit: int) -> Content | None:
    data, name = content.data, content.name
    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, data):
            inner_name = re.sub(r"\.(gz|bz2|xz)$", "", content.file_name)
            return Content(name, inner_name, _read(decompress(io.BytesIO(data)), limit, name))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = [entry for entry in zipped.namelist() if not entry.endswith("/")]
            if "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= set(names):
                raise InputError(f"{name}: {_SPREADSHEET}")
            chosen = _choose(names, member, name)
            if zipped.getinfo(chosen).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # zipfile expands each block of the other methods whole, however large it turns out.
                raise InputError(f"{name}: only stored and deflated zip members are read; unpack it first")
            return _member(name, chosen, zipped.open(chosen), limit)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:265]:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = {entry.name: entry for entry in tar if entry.isfile()}
            chosen = _choose(list(files), member, name)
            return _member(name, chosen, tar.extractfile(files[chosen]), limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: {_SPREADSHEET}")
    if data.startswith((b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a")):
        raise InputError(f"{name}: zstd, 7z and rar are not read; unpack it first")
    return None


def _member(archive: str, member: str, stream: Any, limit: int) -> Content:
    name = f"{archive}, member {member}"
    return Content(name, PurePosixPath(member).name.lower(), _read(stream, limit, name))


def _read(stream: IO[bytes], limit: int, name: str) -> bytes:
    whole = io.BytesIO()
    with stream:
        while chunk := stream.read(1 << 20):
            if whole.tell() + len(chunk) > limit:
                raise LimitError(f"{name}: expands past the limit of {limit:,} bytes; unpack it first")
            whole.write(chunk)
    return whole.getvalue()


def _choose(names: list[str], member: Member, where: str) -> str:
    if len(names) > MAX_MEMBERS:
        raise LimitError(f"{where}: holds more than the limit of {MAX_MEMBERS:,} files")
    if member.name in names:
        return member.name
    if member.name:
        candidates = [name for name in names if PurePosixPath(name).name == member.name]
        if not candidates:
            raise InputError(f"{where}: {unknown_name('member', member.name, names)}")
    else:
        candidates = [name for name in names if not _CLUTTER.search(name)]
        likely = [name for name in candidates if bool(_GRAPH_NAMES.search(name)) != member.is_truth]
        candidates = likely or candidates
    if not candidates:
        raise InputError(f"{where}: holds no file to read")
    if len(candidates) > 1:
        listed, flag = ", ".join(sorted(candidates)[:10]), "--truth-member" if member.is_truth else "--member"
        raise InputError(f"{where}: holds several files ({listed}); choose one with {flag}")
    return candidates[0]
