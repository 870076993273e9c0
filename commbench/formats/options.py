"""How a graph and its truth are read. Each field is a command-line flag and a suite key."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field, field_validator

from commbench.formats.registry import GRAPH_FORMATS
from commbench.support.validation import StrictModel

if TYPE_CHECKING:
    Format = str
else:
    Format = Literal[GRAPH_FORMATS]
Layout = Literal["labels", "communities", "one-hot"]

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadOptions(StrictModel):
    """What is left unset is worked out from the file."""

    format: Format | None = Field(default=None, description=", ".join(GRAPH_FORMATS))
    member: str | None = Field(
        default=None, description="the file in an archive or folder, or the sheet, array or Pajek network"
    )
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
        default=None, description="the attribute that names a node, such as id or label"
    )
    repeated_edges: Literal["max", "sum"] | None = Field(
        default=None,
        description="max keeps a pair's largest weight; sum adds its weights, or counts its rows",
    )
    largest_component: bool = Field(default=False, description="keep only the largest connected component")
    truth_attribute: str | None = Field(
        default=None,
        description="the graph's node attribute or array with the truth, or the truth file's column",
    )
    truth_member: str | None = Field(default=None, description="like member, for the truth")
    truth_format: Layout | None = Field(
        default=None, description="labels (a node a line), communities, or one-hot (a column each)"
    )
    communities_column: str | None = Field(
        default=None, description="the column, attribute or array with the labels in the file that is scored"
    )
    communities_member: str | None = Field(
        default=None, description="like member, for the file that is scored"
    )
    communities_format: Layout | None = Field(
        default=None, description="like truth_format, for the file that is scored"
    )
    label_order: Literal["ids", "file", "from-0", "from-1"] | None = Field(
        default=None,
        description="labels without ids follow the sorted ids, the graph's file, or count from-0 or from-1",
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
