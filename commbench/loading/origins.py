"""The kinds of source that a graph can come from."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from commbench.errors import InputError, LimitError, unknown_name
from commbench.formats.archives import files_in, max_file_bytes, unpack
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content, Member
from commbench.formats.options import ReadOptions
from commbench.graphs.graph import Graph
from commbench.loading import catalog, fetching, lfr
from commbench.loading.remote import is_remote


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
            content = unpack(path, member, None if self.mirrored else fetching.public(self.place.url))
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


class Published(Origin):
    """An entry of the catalog. The user's options go on top of the entry's."""

    def __init__(self, name: str, entry: catalog.Entry, options: ReadOptions, other_truth: bool) -> None:
        of_own_truth = {"truth_format", "truth_attribute", "truth_member", "ignore_unknown_nodes"}
        own = entry.options.model_dump(exclude=of_own_truth if other_truth else None)
        given = options.model_dump(exclude_defaults=True)
        super().__init__(ReadOptions(**own | given))
        self.name, self.entry = name, entry
        # Beside a truth file of its own, an entry's attribute is a column there, and so is the user's.
        self._other_attribute = "truth_attribute" in given
        self._has_truth_table = bool(entry.truth and entry.options.truth_attribute)
        self._as_published = not other_truth and not given.keys() - {"largest_component"}

    def identity(self) -> Any:
        return [self.name, self.entry.model_dump(exclude_defaults=True)]

    def read(self) -> RawGraph:
        if self.entry.graph:
            return File(self.entry.graph, self.options, Member(self.options.member), mirrored=True).read()
        from commbench.formats.graphs import objects

        return objects.read_object(objects.builtin(str(self.entry.builtin)), self.options)

    def own_truth(self) -> File | None:
        if self.entry.truth is None or (self._other_attribute and not self._has_truth_table):
            return None
        return File(
            self.entry.truth, self.options, Member(self.options.truth_member, "--truth-member"), mirrored=True
        )

    def verify(self, graph: Graph, with_own_truth: bool) -> None:
        counts = {"nodes": graph.nodes, "edges": graph.edges}
        if with_own_truth and self.entry.communities and not self._other_attribute:
            counts["communities"] = len(graph.truth or ())
        for what, found in counts.items():
            if found != (expected := getattr(self.entry, what)):
                for file in filter(None, (self.entry.graph, self.entry.truth)):
                    fetching.forget(file)
                raise InputError(
                    f"{self.name}: read {found} {what}, and the catalog has {expected}; "
                    "its file is cut short or has changed"
                )

    def fall_back(self, error: InputError) -> bool:
        """A publisher may have changed a file since its copy was taken."""
        files = {
            key: file for key in ("graph", "truth") if (file := getattr(self.entry, key)) and file.copies
        }
        if (
            not files
            or isinstance(error, fetching.Unavailable)
            or (" --" in str(error) and not self._as_published)
        ):
            return False
        for file in files.values():
            fetching.forget(file.model_copy(update={"copies": []}))
        self.entry = self.entry.model_copy(update={key: file.without_first() for key, file in files.items()})
        return True


class Generated(Origin):
    lists_edges = False

    def __init__(self, text: str, options: ReadOptions) -> None:
        super().__init__(options)
        self.spec = lfr.LfrSpec.from_text(text)

    def identity(self) -> Any:
        return [self.spec.canonical(), lfr.VERSION]

    def read(self) -> Graph:
        return lfr.generate(self.spec)


class InMemory(Origin):
    """A graph of ours or of another library."""

    def __init__(self, source: Any, options: ReadOptions) -> None:
        super().__init__(options)
        self.source = source

    def read(self) -> RawGraph | Graph:
        from commbench.formats.graphs.objects import read_object

        return self.source if isinstance(self.source, Graph) else read_object(self.source, self.options)


def origin_of(source: Any, options: ReadOptions, other_truth: bool = False) -> Origin:
    """A catalog name wins over a file of that name, which ./NAME reaches."""
    if not isinstance(source, str | Path):
        return InMemory(source, options)
    if isinstance(source, str):
        if source.startswith("lfr:"):
            return Generated(source, options)
        entries = catalog.entries()
        if source in entries:
            return Published(source, entries[source], options, other_truth)
        if re.fullmatch(r"[\w-]{0,100}", source) and not (source and Path(source).exists()):
            raise InputError(f"no such file, and {unknown_name('graph', source, entries)}")
    return file_at(source, options)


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
        raise InputError(f"{fetching.public(text)}: {scheme_match[1]} addresses cannot be read here")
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
