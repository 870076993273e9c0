"""GDF, of GUESS and Gephi: a table of nodes and a table of edges, each under its definition."""

import re

from commbench.formats.assembly import RawGraph
from commbench.formats.content import Content
from commbench.formats.graphs.records import Records
from commbench.formats.options import ReadOptions
from commbench.support.text import mistake, numbered_lines

_DEFINITION = re.compile(r'\s*"?(node|edge)def>(.*)', re.I)
_QUOTED = r"""'((?:[^'\\]++|\\.|'')*+)'|"((?:[^"\\]++|\\.|"")*+)\""""


def read_graph(content: Content, options: ReadOptions) -> RawGraph:
    records, section, delimiter = Records(content.name, options), "", ","
    columns: dict[str, str] = {}
    has_nodes = False
    for line, text in numbered_lines(content.data):
        if definition := _DEFINITION.match(text):
            section = definition[1].lower()
            delimiter = options.delimiter or max(",;\t", key=text.count)
            columns = _columns(definition[2], delimiter)
            has_nodes |= section == "node"
        elif text.strip(f"{delimiter} \t") and (section or not text.lstrip().startswith(("#", "%"))):
            if not section:
                raise mistake(content.name, line, "GDF starts with `nodedef>`; see --format")
            fields, ends = _fields(text, delimiter), 1 if section == "node" else 2
            if text.startswith("# ") and len(fields) == 1:
                continue
            if len(fields) < ends or not all(fields[:ends]) or len(fields) > len(columns):
                cause = f"this {section} has {len(fields)} fields, and its definition {len(columns)}"
                raise mistake(content.name, line, cause)
            values = dict(list(columns.items())[ends:])
            values |= {key: value for key, value in zip(values, fields[ends:], strict=False) if value}
            values = {key: value for key, value in values.items() if value}
            if section == "node":
                records.add_node(fields[0], values, line)
            else:
                records.edges.append((fields[0], fields[1], values, line))
    if section != "edge":
        raise records.error(0, "there is no `edgedef>` after its nodes: is it truncated?")
    if not has_nodes:
        records.nodes = {end: {} for edge in records.edges for end in edge[:2]}
    return records.raw()


def _columns(definition: str, delimiter: str) -> dict[str, str]:
    """Each column's name and default, from `name VARCHAR(32), weight DOUBLE default 1`."""
    columns: dict[str, str] = {}
    for field in _fields(re.sub(r"\([\d, ]*\)", "", definition), delimiter):
        declared, *default = re.split(r"(?i)\sdefault\s", field, maxsplit=1)
        name = re.sub(r"(?i)\s(varchar|boolean|bool|double|float|decimal|\w*int|integer|long)$", "", declared)
        name = name.strip("'\" ")
        columns[name if name not in columns else f"{name} {len(columns) + 1}"] = "".join(default).strip(
            "'\" "
        )
    return columns


def _fields(text: str, delimiter: str) -> list[str]:
    """Either kind of quote protects a field, which no CSV parser allows."""
    stop = re.escape(delimiter)
    fields = []
    for match in re.finditer(rf" *+(?:(?:{_QUOTED}) *+|([^{stop}]*+))(?:{stop}|\Z)", text):
        quote, quoted = ("'", match[1]) if match[1] is not None else ('"', match[2])
        fields.append(match[3].strip() if quoted is None else re.sub(rf"[\\{quote}]{quote}", quote, quoted))
    while fields and not fields[-1]:
        fields.pop()
    return fields
