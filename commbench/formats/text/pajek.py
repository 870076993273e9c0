"""Pajek: networks (.net), partitions (.clu), and projects (.paj) that hold both."""

from dataclasses import dataclass, field

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph, with_names
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.positions import by_position
from commbench.formats.content import Content
from commbench.formats.graphs.numbered import NumberedEdges, count, declared_nodes
from commbench.formats.options import ReadOptions
from commbench.formats.tables.rows import NUMBER, Dialect, Row, rows
from commbench.support.text import mistake, shown

_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_OBJECTS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")
_STARTS = "a Pajek file starts with `*Vertices N`; see --format"


@dataclass
class _Object:
    """A network, partition or vector: its sections, each a keyword's row and the rows below it."""

    kind: str
    title: str
    sections: list[tuple[str, Row, list[Row]]] = field(default_factory=list)

    def values(self, name: str) -> list[str]:
        values = [value for *_, body in self.sections for _, fields in body for value in fields]
        for _, (line, fields), _ in self.sections[:1]:
            if fields[1:] and count(fields[1], name, line) != len(values):
                raise mistake(name, line, f"the partition has {len(values)} values, not one per vertex")
        return values


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    name, objects = content.name, _objects(content)
    networks = [each for each in objects if each.kind == "network"]
    if not networks:
        raise InputError(f"{name}: this holds a Pajek {objects[0].kind}, and no network")
    network = _Network(_one(networks, content.member.name, content.member.flag, name), content, options)
    raw = network.edges.raw()
    if attribute := options.truth_attribute:
        holders = {node: fields for node, fields in network.vertices.items() if attribute in fields[2:-1]}
        raw.labels = [(node, fields[fields.index(attribute, 2) + 1]) for node, fields in holders.items()]
        if not holders:
            partitions = [each for each in objects if each.kind == "partition"]
            raw.labels = list(enumerate(_one(partitions, attribute, "--truth-attribute", name).values(name)))
            if len(raw.labels) != len(raw.ids):
                raise InputError(f"{name}: the partition has {len(raw.labels)} values, not one per vertex")
    labels = [fields[1] for _, fields in sorted(network.vertices.items()) if len(fields) > 1]
    usable = len(set(labels) - {""}) == len(raw.ids) > 0
    raw.notes["node_ids"] = naming = options.id_attribute or ("label" if usable else "id")
    if naming != "id" and (naming != "label" or not usable):
        raise InputError(f"{name}: not every vertex has a {naming} of its own; use --id-attribute id")
    return raw if naming == "id" else with_names(raw, labels, name)


def read_communities(content: Content, matcher: Matcher) -> Found | None:
    """A partition alone. Beside its network it goes by that network's ids, as a node attribute."""
    objects = _objects(content)
    partitions = [each for each in objects if each.kind == "partition"]
    if any(each.kind == "network" for each in objects):
        if partitions and not matcher.column:
            matcher.column = _one(partitions, None, matcher.column_flag, content.name).title or "partition"
        return None
    labels = _one(partitions, matcher.column, matcher.column_flag, content.name).values(content.name)
    return by_position(labels, content.name, matcher, follows_file=True)


def _objects(content: Content) -> list[_Object]:
    name, objects = content.name, list[_Object]()
    for row in rows(content.data, name, Dialect(trailing_comments=False)):
        line, fields = row
        keyword = fields[0][1:].lower() if fields[0].startswith("*") else None
        if keyword in _OBJECTS:
            objects.append(_Object(keyword, " ".join(fields[1:])))
        elif keyword == "vertices":
            if not objects or objects[-1].sections:
                objects.append(_Object("network", ""))
            objects[-1].sections.append((keyword, row, []))
        elif not objects or (objects[-1].kind == "network" and not objects[-1].sections):
            raise mistake(name, line, _STARTS)
        elif keyword in _SECTIONS:
            objects[-1].sections.append((keyword, row, []))
        elif keyword is not None:
            raise mistake(name, line, f"unknown section {shown(fields[0])}")
        else:
            objects[-1].sections = objects[-1].sections or [("vertices", (line, []), [])]
            objects[-1].sections[-1][2].append(row)
    if not objects or not all(each.sections for each in objects if each.kind == "network"):
        raise mistake(name, 1, _STARTS)
    (first, *others), sections = objects, objects[0].sections
    if (
        not others
        and len(sections) == 1
        and (body := sections[0][2])
        and all(len(row[1]) == 1 for row in body)
    ):
        first.kind = "partition" if first.kind == "network" else first.kind  # a .clu file
    return objects


def _one(objects: list[_Object], wanted: str | None, flag: str, name: str) -> _Object:
    """The object with this title or number, or the only one."""
    titles = [each.title or str(number) for number, each in enumerate(objects, 1)]
    if wanted in (None, "partition") and wanted not in titles and objects:
        if len(objects) > 1:
            listed = ", ".join(titles[:10])
            raise InputError(f"{name}: holds several {objects[0].kind}s ({listed}); choose one with {flag}")
        return objects[0]
    for number, (each, title) in enumerate(zip(objects, titles, strict=True), 1):
        if wanted in (title, title.rpartition(".")[0], str(number)):
            return each
    raise InputError(f"{name}: {unknown_name(objects[0].kind if objects else 'partition', wanted, titles)}")


class _Network:
    def __init__(self, network: _Object, content: Content, options: ReadOptions) -> None:
        self._name = name = content.name
        _, (line, fields), body = network.sections[0]
        nodes = declared_nodes(fields[1], content.data, name, line) if fields[1:] else len(body)
        self._first_mode = count(fields[2], name, line) if fields[2:] and fields[2].isdigit() else 0
        self.edges = NumberedEdges(name, nodes, options)
        self.vertices: dict[int, list[str]] = {}
        for section, _, body in network.sections:
            if section == "matrix":
                self._add_matrix(body)
            else:
                for line, fields in body:
                    self._add(section, fields, line)

    def _add(self, section: str, fields: list[str], line: int) -> None:
        edges = self.edges
        if section == "vertices":
            if self.vertices.setdefault(edges.index(fields[0], line), fields) is not fields:
                raise mistake(self._name, line, f"the vertex {fields[0]} is declared twice")
        elif section in ("edges", "arcs"):
            if len(fields) < 2:
                raise mistake(self._name, line, "an edge needs two nodes")
            # A third field that is a word, such as the c of `c Blue`, starts the drawing options.
            is_weight = len(fields) == 3 or (len(fields) > 3 and NUMBER.fullmatch(fields[2]))
            u, v = edges.index(fields[0], line), edges.index(fields[1], line)
            edges.add(u, v, fields[2] if is_weight else None, line)
        else:
            for neighbour in fields[1:]:
                edges.add(edges.index(fields[0], line), edges.index(neighbour, line), None, line)

    def _add_matrix(self, body: list[Row]) -> None:
        """Of a two-mode network, the first mode has the rows and the second the columns."""
        nodes, cells = self.edges.nodes, sum(len(fields) for _, fields in body)
        offset = self._first_mode if cells != nodes**2 and self._first_mode < nodes else 0
        height, width = offset or nodes, nodes - offset
        if cells != height * width:
            cause = f"its matrix has {cells} entries, not {height} by {width}"
            raise InputError(f"{self._name}: {cause}" + ": it is truncated" * (cells < height * width))
        values = ((line, value) for line, fields in body for value in fields)
        for cell, (line, value) in enumerate(values):
            if value.strip("0."):
                self.edges.add(cell // width, offset + cell % width, value, line)
