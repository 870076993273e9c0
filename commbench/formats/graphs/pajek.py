"""Pajek's .net and .paj files."""

from collections.abc import Iterator

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph, sorted_ids
from commbench.formats.graphs.numbered import NumberedEdges, declared_nodes
from commbench.formats.options import ReadOptions
from commbench.formats.tables.rows import NUMBER, Dialect, rows
from commbench.support.text import mistake, shown

_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_PER_NODE = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read_pajek(data: bytes, name: str, options: ReadOptions) -> RawGraph:
    network: _Network | None = None
    section = "network"
    for line, fields in rows(data, name, Dialect(trailing_comments=False)):
        keyword = fields[0][1:].lower() if fields[0].startswith("*") else None
        if keyword is None and network:
            network.add(section, fields, line)
        elif keyword == "vertices" and not network:
            nodes = declared_nodes([*fields, ""][1], data, name, line)
            network, section = _Network(NumberedEdges(name, nodes, options)), keyword
        elif not network:
            if keyword != "network":
                raise mistake(name, line, "a Pajek file starts with `*Vertices N`; see --format")
        elif keyword == "network" or (keyword == "vertices" and section not in _PER_NODE):
            raise mistake(name, line, "a second network; a file may hold only one")
        elif keyword not in (*_SECTIONS, *_PER_NODE):
            raise mistake(name, line, f"unknown section {shown(fields[0])}")
        elif keyword != "vertices":
            network.begin(section := str(keyword), " ".join(fields[1:]))
    if not network:
        raise mistake(name, 1, "a Pajek file starts with `*Vertices N`; see --format")
    return network.raw(options)


class _Network:
    def __init__(self, edges: NumberedEdges) -> None:
        self._edges, self._name = edges, edges.name
        self._vertices: dict[int, list[str]] = {}
        self._partitions: dict[str, list[str]] = {}
        self._partition: list[str] = []
        self._cells: int | None = None

    def begin(self, section: str, title: str) -> None:
        self._check_matrix()
        self._cells = 0 if section == "matrix" else None
        if section == "partition":
            self._partition = self._partitions[title or "partition"] = []

    def add(self, section: str, fields: list[str], line: int) -> None:
        edges = self._edges
        if section == "vertices":
            if self._vertices.setdefault(edges.index(fields[0], line), fields) is not fields:
                raise mistake(self._name, line, f"the vertex {fields[0]} is declared twice")
        elif section in ("edges", "arcs"):
            if len(fields) < 2:
                raise mistake(self._name, line, "an edge needs two nodes")
            # A third field that is a word, such as the c of `c Blue`, starts the drawing options.
            is_weight = len(fields) == 3 or (len(fields) > 3 and NUMBER.fullmatch(fields[2]))
            u, v = edges.index(fields[0], line), edges.index(fields[1], line)
            edges.add(u, v, fields[2] if is_weight else None, line)
        elif section in ("edgeslist", "arcslist"):
            for neighbour in fields[1:]:
                edges.add(edges.index(fields[0], line), edges.index(neighbour, line), None, line)
        elif section == "matrix":
            self._add_cells(fields, line)
        elif section == "partition":
            self._partition += fields

    def _add_cells(self, values: list[str], line: int) -> None:
        nodes, first = self._edges.nodes, self._cells or 0
        self._cells = first + len(values)
        if self._cells > nodes**2:
            raise mistake(self._name, line, f"the matrix has more than {nodes} by {nodes} entries")
        for cell, value in enumerate(values, first):
            if value.strip("0."):
                self._edges.add(cell // nodes, cell % nodes, value, line)

    def _check_matrix(self) -> None:
        if self._cells not in (None, self._edges.nodes**2):
            raise InputError(f"{self._name}: its matrix is truncated, or is not square")

    def raw(self, options: ReadOptions) -> RawGraph:
        self._check_matrix()
        raw = self._edges.raw()
        if options.truth_attribute:
            raw.labels = list(self._labels(options.truth_attribute))
        labels = [fields[1] for _, fields in sorted(self._vertices.items()) if len(fields) > 1]
        usable = len(set(labels) - {""}) == self._edges.nodes > 0
        raw.notes["node_ids"] = naming = options.id_attribute or ("label" if usable else "id")
        if naming != "id":
            if naming != "label" or not usable:
                raise InputError(
                    f"{self._name}: not every vertex has a {naming} of its own; use --id-attribute id"
                )
            raw.ids, positions = sorted_ids(labels, self._name)
            raw.u, raw.v = positions[raw.u], positions[raw.v]
            raw.labels = raw.labels and [(int(positions[node]), label) for node, label in raw.labels]
        return raw

    def _labels(self, attribute: str) -> Iterator[tuple[int, str]]:
        """From a `*Partition` of that name, or from `NAME VALUE` on the vertex lines."""
        partition = self._partitions.get(attribute)
        if attribute == "partition" and len(self._partitions) == 1:
            partition = self._partition
        if partition is not None:
            if len(partition) != self._edges.nodes:
                raise InputError(
                    f"{self._name}: the partition has {len(partition)} values, not one per vertex"
                )
            yield from enumerate(partition)
            return
        holders = {node: fields for node, fields in self._vertices.items() if attribute in fields[2:-1]}
        if not holders:
            raise InputError(f"{self._name}: {unknown_name('partition', attribute, self._partitions)}")
        yield from ((node, fields[fields.index(attribute, 2) + 1]) for node, fields in holders.items())
