"""The kinds of source that a graph can come from."""

import re
from pathlib import Path
from typing import Any

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Member
from commbench.formats.options import ReadOptions
from commbench.graphs.graph import Graph
from commbench.loading import catalog, fetching, lfr
from commbench.loading.files import File, Origin, file_at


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
