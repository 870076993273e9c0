"""How a graph and its truth are read. Each field is a command-line flag and a suite key."""

from typing import Literal

from pydantic import Field, field_validator

from commbench.support.validation import StrictModel

Format = Literal["edges", "csv", "tsv", "konect", "parquet", "gml", "graphml", "pajek", "mtx", "metis"]
Layout = Literal["labels", "communities"]

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadOptions(StrictModel):
    """What is left unset is worked out from the file."""

    format: Format | None = Field(
        default=None, description="edges, csv, tsv, konect, parquet, gml, graphml, pajek, mtx or metis"
    )
    member: str | None = Field(default=None, description="the file to read from an archive or folder")
    encoding: str | None = Field(default=None, description="of text that is not Unicode, such as cp1252")
    delimiter: str | None = Field(default=None, description="between columns: tab, space or one character")
    decimal: Literal["point", "comma"] | None = Field(default=None, description="in weights: point or comma")
    comments: str | None = Field(
        default=None, description="the characters that start a comment line, or none"
    )
    header: bool | None = Field(default=None, description="whether the first row names the columns")
    skip_lines: int = Field(default=0, ge=0, description="lines to ignore at the top of an edge list")
    source_column: str | None = Field(
        default=None, description="one end of each edge: a name, or a number from 1"
    )
    target_column: str | None = Field(default=None, description="the other end")
    weight: str | None = Field(
        default=None, description="the column or edge attribute of the weights, or none"
    )
    time: str | None = Field(default=None, description="the column or edge attribute of the times, or none")
    id_attribute: str | None = Field(
        default=None, description="what names a node in GML, GraphML, Pajek: id, label"
    )
    largest_component: bool = Field(default=False, description="keep only the largest connected component")
    truth_attribute: str | None = Field(
        default=None,
        description="the node attribute, or the column of the truth file, with the true community",
    )
    truth_member: str | None = Field(default=None, description="the truth file within an archive or folder")
    truth_format: Layout | None = Field(default=None, description="labels (a node a line) or communities")
    communities_format: Layout | None = Field(
        default=None, description="the same, for the file that is scored"
    )
    ignore_unknown_nodes: bool = Field(default=False, description="drop members that the graph does not have")

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        text = text and _DELIMITERS.get(text.lower(), text)
        if text is not None and (len(text) != 1 or not text.isascii() or text in '"\r\n\0'):
            raise ValueError(f"expected tab, space or one ASCII character, not {text!r}")
        return text

    @field_validator("weight", "time", "comments", mode="before")
    @classmethod
    def _false_is_none(cls, value: object) -> object:
        return "none" if value is False else value
