"""What a cell says: no label, one label or several."""

import re
from collections.abc import Iterable, Sequence

from commbench.formats.tables.rows import NUMBER, whole_number
from commbench.support.text import as_seen

Cell = str | tuple[str, ...]
"""A tuple is a cell that its table knows to be a list."""

_MISSING = ("na", "nan", "null", "none", "n/a", "<na>")
_LIST = re.compile(r"(?:c|array|set|frozenset)?[\[{(]+(.*?)[\]})]+", re.S)


def labels_of(cells: Sequence[Cell], alone: set[str] | None = None) -> dict[Cell, list[str]]:
    """The labels of each distinct cell. `alone` holds the cells that are some node's only one."""
    distinct = set(cells)
    alone = {cell for cell in distinct if isinstance(cell, str)} if alone is None else alone
    parts = {cell: _parts(cell, alone) for cell in distinct}
    missing = {cell for cell in distinct if isinstance(cell, str) and cell.lower() in _MISSING}
    if all(NUMBER.fullmatch(label) for cell in distinct - missing for label in parts[cell]):
        parts |= {cell: [] for cell in missing}  # among words, NA may well be a label
    return {
        cell: [whole_number(label.lower()) or label for label in labels if label]
        for cell, labels in parts.items()
    }


def items_in(cell: str) -> list[str] | None:
    """The items of a list as Python, R, JSON or Neo4j print it."""
    if not (match := _LIST.fullmatch(cell.strip())):
        return None
    items = match[1].split("," if "," in match[1] else None)
    return [text for item in items if (text := item.strip().strip("'\""))]


def has_fractions(cells: Iterable[Cell]) -> bool:
    """As scores and probabilities have, and labels do not."""
    numbers = [
        cell for cell in cells if isinstance(cell, str) and re.fullmatch(r"-?[\d.]+([eE][-+]?\d+)?", cell)
    ]
    return any(
        cell.count(".") < 2 and not cell.lstrip("-").isdigit() and not whole_number(cell.lower())
        for cell in numbers
    )


def _parts(cell: Cell, alone: set[str]) -> list[str]:
    """A cell is several labels if it is a list, or its parts are whole numbers or other nodes' labels."""
    if isinstance(cell, tuple):
        return list(cell)
    parts = re.split(r"[\s,;|]+", cell.strip("[]{}() "))
    if all(re.fullmatch(r"-?\d+", part) for part in parts):
        return parts
    if re.match(r"""\[(['"]|\]$)""", cell) and (items := items_in(cell)) is not None:
        return items
    parts = [part.strip() for part in re.split("[,;|]", cell)]
    return list(map(as_seen, parts if all(part in alone for part in parts) else [cell]))
