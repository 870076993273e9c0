"""What every source of a graph offers, and the plainest one: a file, a folder or a download."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from commbench.errors import InputError, LimitError
from commbench.formats.archives import files_in, max_file_bytes, unpack
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content, Member
from commbench.formats.options import ReadOptions
from commbench.graphs.graph import Graph
from commbench.loading import catalog, fetching
from commbench.loading.remote import is_remote
from commbench.support.secrets import public


class Origin:
    """Creating one checks what is cheap to check. Nothing is fetched or read until it is asked for."""

    name = "graph"
    lists_edges = True
    """Whether its edges come in an order of their own."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options

    def identity(self) -> Any:
        """JSON that changes whenever the graph may; None if the graph is not worth storing."""
        return None

    def read(self) -> RawGraph | Graph:
        raise NotImplementedError

    def own_truth(self) -> "File | None":
        return None

    def verify(self, graph: Graph, with_own_truth: bool) -> None:
        """Raise if the graph is not the one that was promised."""

    def fall_back(self, error: InputError) -> bool:
        """After a failure, turn to another address of the same graph if that may help."""
        return False


class File(Origin):
    """A path, or a download."""

    def __init__(
        self, place: Path | catalog.Download, options: ReadOptions, member: Member, mirrored: bool = False
    ) -> None:
        super().__init__(options)
        self.place, self.member, self.mirrored = place, member, mirrored
        self.name = _name_of(place, member) if isinstance(place, Path) else fetching.file_name(place.url)

    def identity(self) -> Any:
        path, member = self._located()
        files = files_in(path, member)
        if (
            not all(file.is_file() for file in files)
            or sum(f.stat().st_size for f in files) > max_file_bytes()
        ):
            return None  # a pipe can be read only once, and reading refuses what is too large
        return [self.name, *(_sha256(file) + file.name * (file != path) for file in files)]

    @contextmanager
    def opened(self) -> Iterator[Content]:
        path, member = self._located()
        if isinstance(self.place, Path):
            yield unpack(path, member)
            return
        try:
            content = unpack(path, member, None if self.mirrored else public(self.place.url))
            yield content
        except InputError as error:
            # A message that names an option needs no second download.
            if " --" not in str(error) and not isinstance(error, LimitError):
                fetching.forget(self.place)
            raise

    def read(self) -> RawGraph:
        from commbench.formats.recognition import read_graph

        with self.opened() as content:
            return read_graph(content, self.options)

    def _located(self) -> tuple[Path, Member]:
        if isinstance(self.place, Path):
            return self.place, self.member
        path, address = fetching.fetch(self.place, mirrored=self.mirrored)
        is_packed = path.name != address.unpacked
        return path, replace(self.member, name=self.member.name or (address.member if is_packed else None))


def _name_of(path: Path, member: Member) -> str:
    """A folder of parts has its own name, and any other that of the file to read in it."""
    files = files_in(path, member)
    return path.resolve().name if path.is_dir() and files[0].name.startswith("part") else files[0].name


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {str(error.strerror).lower()}") from None


def file_at(place: str | Path, options: ReadOptions, flag: str = "--member") -> File:
    """`flag` is the one that chooses within it: that of a graph, a truth or a result."""
    text, member = str(place), Member(getattr(options, flag[2:].replace("-", "_")), flag)
    if fetching.is_url(text):
        scheme, _, rest = text.partition(":")
        return File(catalog.Download(url=f"{scheme.lower()}:{rest}"), options, member)
    if is_remote(text):
        raise InputError(
            f"{text}: only a cluster can read this, as the graph of `detect --cluster` or a suite"
        )
    if scheme_match := re.match(r"(?!file:)([A-Za-z][\w+.-]+)://", text):
        raise InputError(f"{public(text)}: {scheme_match[1]} addresses cannot be read here")
    try:
        path = Path(text.removeprefix("file://")).expanduser()
        path.stat()
        return File(path, options, member)
    except FileNotFoundError:
        raise InputError(f"{text}: no such file{_nearest_file(path)}") from None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{text[:200]}: {str(getattr(error, 'strerror', error)).lower()}") from None


def _nearest_file(path: Path) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(path.name, [file.name for file in path.parent.glob("*")], n=1, cutoff=0.8)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
