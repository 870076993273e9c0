"""Excel's workbooks. A sheet becomes a table of text, so that it reads as its CSV would."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from commbench.errors import InputError, LimitError, unknown_name
from commbench.formats.archives import expansion_limit
from commbench.formats.content import Content, Member

MAX_ROWS = 1 << 20
"""As in Excel. A file can claim any row number."""
_GRAPH_SHEET = re.compile(r"edge|link|kante", re.I)
_NODE_SHEET = re.compile(r"node|vertic|knoten|communit|group", re.I)


def as_text(content: Content) -> Content:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheet = _chosen(book.worksheets, content)
            name = f"{content.name}, sheet {sheet.title}"
            return replace(content, name=name, data=_text(sheet, name, content), member=Member())
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file makes its parsers raise
        raise InputError(f"{content.name}: truncated or corrupt workbook ({str(error)[:200]!r})") from None


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # many programs state them wrongly
    return islice(sheet.iter_rows(values_only=True), MAX_ROWS)


def _chosen(sheets: list[Any], content: Content) -> Any:
    member, by_title = content.member, {sheet.title.lower(): sheet for sheet in sheets}
    if member.name:
        if member.name.lower() not in by_title:
            raise InputError(
                f"{content.name}: {unknown_name('sheet', member.name, (s.title for s in sheets))}"
            )
        return by_title[member.name.lower()]
    filled = [s for s in sheets if any(cell is not None for row in islice(_rows(s), 100) for cell in row)]
    likely = [
        s for s in filled if (_GRAPH_SHEET if member.is_graph else _NODE_SHEET).search(s.title)
    ] or filled
    if len(likely) > 1:
        titles = ", ".join(sheet.title for sheet in likely[:10])
        raise InputError(f"{content.name}: holds several sheets ({titles}); choose one with {member.flag}")
    if not likely:
        raise InputError(f"{content.name}: its sheets are empty")
    return likely[0]


def _text(sheet: Any, name: str, content: Content) -> bytes:
    """A line for each row, so that a message's line is the sheet's row."""
    text, limit, cells = io.StringIO(), expansion_limit(len(content.data)), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in _rows(sheet):
        fields = list(map(_cell, row))
        writer.writerow(fields if any(fields) else [])
        if max(text.tell(), cells := cells + len(row)) > limit:
            raise LimitError(f"{name}: expands past the limit of {limit:,} bytes")
    return text.getvalue().encode(errors="replace")


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        # Past 15 digits Excel has rounded; spelled as it shows them, they are refused as ids.
        return (
            str(int(value))
            if abs(value) < 1e15
            else f"{value:.5E}"
            if float(f"{value:.5E}") == value
            else repr(value)
        )
    return "" if value is None else re.sub(r"[\r\n\0]+", " ", str(value))
