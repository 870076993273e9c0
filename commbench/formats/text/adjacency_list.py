"""Adjacency lists: a node and then its neighbours, on one line or, from networkx, on one line each."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from commbench.errors import InputError
from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.neighbours import from_neighbours
from commbench.formats.graphs.numbered import count
from commbench.formats.graphs.records import Records
from commbench.formats.options import ReadOptions
from commbench.formats.tables.rows import BLANKS, NUMBER, Dialect, Row, comment_markers, rows
from commbench.support.text import mistake, shown, start_of_line

_BY_NETWORKX = re.compile(rb"#[^\n]*\n# GMT [^\n]*\n#", re.I)
_WITH_COLON = re.compile(rb"^([^\s:#%]++) ?(?::|->)(?=\s|\Z)", re.M)
_MULTILINE = re.compile(rb"^\S+ \{(?:'[^\n]*)?\}$", re.M)
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?'?([^,})']+)", re.I)


def recognises(content: Content, options: ReadOptions) -> bool:
    """By networkx's header, by `node: neighbours`, or by its name. A node may start only one line."""
    if options.source_column or options.target_column:
        return False
    head = content.data[:4096]
    if _BY_NETWORKX.match(head):
        return True
    with_colons = 2 * len(_WITH_COLON.findall(head)) > head.count(b"\n")
    if with_colons or content.suffix in ("adjlist", "adj", "adjacency"):
        with suppress(InputError):
            firsts = [fields[0] for _, fields in islice(_rows(content, options), 200)]
            return len(set(firsts)) == len(firsts)
    return False


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    if _MULTILINE.search(content.data):
        return _read_multiline(content, options)
    raw = from_neighbours(_lists(content, options), content.name, options, "an adjacency list")
    raw.mirrored = True
    return raw


def _rows(content: Content, options: ReadOptions) -> Iterator[Row]:
    data = content.data[start_of_line(content.data, options.skip_lines + 1) :]
    data = b"\n" * options.skip_lines * bool(data) + data
    head = re.sub(rb"(?m)^[#%].*", b"", data[: 1 << 16])
    marks = [mark for mark in "\t;," if re.search(rb"\S" + mark.encode() + rb" *\S", head)]
    delimiter = options.delimiter or [*marks, BLANKS][0]
    if 2 * len(_WITH_COLON.findall(head)) > len(head.strip().splitlines()):
        data = _WITH_COLON.sub(lambda match: match[1] + delimiter.encode(), data)
    for line, fields in rows(data, content.name, Dialect(delimiter, comment_markers(options))):
        # Hadoop jobs put a tab after the node, and blanks or commas between its neighbours.
        if len(fields) == 2 and re.fullmatch(r"\d+([ ,]+\d+)+", fields[1]):
            fields = [fields[0], *re.split("[ ,]+", fields[1])]
        yield line, list(filter(None, fields))


def _lists(content: Content, options: ReadOptions) -> Iterator[tuple[str, list[str]]]:
    for line, fields in islice(_rows(content, options), bool(options.header), None):
        for field in fields[1:] if fields[0].isdigit() else ():
            if re.fullmatch(r"\d+[:,(]\S+", field) or ("." in field and NUMBER.fullmatch(field)):
                cause = f"{shown(field)} is hardly a node; an adjacency list with weights is not read"
                raise mistake(content.name, line, f"{cause}, so save it with one edge a row")
        yield fields[0], fields[1:]


def _read_multiline(content: Content, options: ReadOptions) -> RawGraph:
    records, node, left, line = Records(content.name, options), "", 0, 1
    for line, fields in rows(content.data, content.name, Dialect(trailing_comments=False)):
        records.nodes.setdefault(fields[0], {})
        if left:
            weights = _WEIGHT.findall(" ".join(fields[1:]))
            records.edges.append((node, fields[0], {"weight": weights[0]} if weights else {}, line))
            left -= 1
        else:
            node, left = fields[0], count(" ".join(fields[1:]), content.name, line)
    if left:
        raise mistake(content.name, line, f"{left} neighbours of {shown(node)} are missing: it is truncated")
    raw = records.raw()
    raw.listed = None
    return raw
