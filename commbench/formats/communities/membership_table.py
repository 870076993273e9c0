"""A result as a table with a row for each node and community, for other programs to take."""

import csv
import re
from pathlib import Path
from typing import Any

from commbench.errors import InputError, LimitError
from commbench.formats.tables.rows import NUMBER
from commbench.graphs.communities import Communities, Result
from commbench.support.atomic import replacing, writing

SUFFIXES = (".csv", ".parquet", ".xlsx")
_FORMULA = re.compile(r"'*(\t|\s*[=+\-@])")
_SHEET_ROWS = 1 << 20


def check_table_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a table's name ends in {', '.join(SUFFIXES)}, which says how to write it")


def write_table(result: Result, path: Path) -> int:
    """Returns how many ids got an apostrophe, which keeps a spreadsheet from running them as formulas."""
    return _write(result.to_pandas(), path)


def write_levels(result: Result, path: Path) -> int:
    """As `write_table`, with a column for each level of a hierarchy, the finest first."""
    levels = result.levels if isinstance(result, Communities) else ()
    finest = levels[0] if levels else result
    table = finest.to_pandas().rename(columns={"community": "level_1"})
    for number, level in enumerate(levels[1:], 2):
        labels = level.labels()
        assert labels is not None, "only partitions are nested"
        table[f"level_{number}"] = labels[finest.members]
    return _write(table, path)


def _write(table: Any, path: Path) -> int:
    check_table_name(path)
    texts = [name for name in table if table[name].dtype == object]
    table[texts] = table[texts].astype(str)
    write = {".csv": _write_csv, ".parquet": _write_parquet, ".xlsx": _write_xlsx}[path.suffix.lower()]
    with writing(path), replacing(path) as scratch:
        return write(table, scratch) or 0


def _write_csv(table: Any, path: Path) -> int:
    guarded = set()
    for name in (name for name in table if table[name].dtype == object):
        risky = {text for text in table[name].unique() if _FORMULA.match(text) and not NUMBER.fullmatch(text)}
        table[name] = table[name].mask(table[name].isin(risky), "'" + table[name])
        guarded |= risky
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(table) + "\n")
        table.to_csv(file, header=False, index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    return len(guarded)


def _write_parquet(table: Any, path: Path) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    types = {name: pa.string() if table[name].dtype == object else pa.int64() for name in table}
    parquet.write_table(pa.table({name: pa.array(table[name], kind) for name, kind in types.items()}), path)


def _write_xlsx(table: Any, path: Path) -> None:
    """Only a workbook can say that 007, SEPT2 or an id of 18 digits is text."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(table) >= _SHEET_ROWS:
        raise LimitError(f"{len(table):,} rows are more than a sheet holds; write CSV or Parquet")
    if any(ILLEGAL_CHARACTERS_RE.search(str(node)) for name in table for node in table[name].unique()):
        raise InputError("an id holds a control character, which a workbook cannot; write CSV or Parquet")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("nodes")
    sheet.append(list(table))
    ids = table.columns.get_loc("node") + 1
    for row in table.itertuples(index=False):
        cells = [WriteOnlyCell(sheet, str(node)) for node in row[:ids]]
        for cell in cells:
            cell.data_type, cell.number_format = "s", "@"
        sheet.append([*cells, *row[ids:]])
    book.save(path)
