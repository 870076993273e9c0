"""What a command has to say, as JSON or for a person."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


@dataclass(frozen=True)
class Output:
    data: dict[str, Any]
    blocks: Sequence[str | Table | Mapping[str, Any]] = field(default_factory=list)
    """For a person: lines of text, tables, and lists of names with values."""
    exit_code: int = 0
    afterwards: Callable[[], None] = lambda: None
    """What the command goes on with once this is printed."""

    def show(self) -> None:
        for block in self.blocks:
            if isinstance(block, str):
                print(block)
            elif isinstance(block, Table):
                _show_table(block)
            else:
                width = max(map(len, block), default=0)
                for name, value in block.items():
                    print(f"{name:<{width}}  {_text(value)}")


def _show_table(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column
    from rich.table import Table as RichTable
    from rich.text import Text

    columns = (Column(name, overflow="fold") for name in table.columns)
    shown = RichTable(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in table.rows:
        shown.add_row(*(Text(_text(value)) for value in row))
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(shown)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    return "" if value is None else str(value)
