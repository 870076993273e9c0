"""Turning columns of text into ids, weights and times."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from commbench.errors import InputError
from commbench.formats.assembly import bad_weight, index_integers, sorted_ids
from commbench.formats.tables.rows import SPREADSHEET_ERROR, whole_number
from commbench.graphs.arrays import Array
from commbench.graphs.nodes import is_integer_id
from commbench.support.text import as_seen, shown

_FLOAT = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_GROUPED = {"point": r"^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$", "comma": r"^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$"}
_ROUNDED = r"^\d[.,]\d{1,5}E\+\d\d$|^\d\.\d{5}e\+(0[6-9]|10)$"


@dataclass(frozen=True)
class Column:
    texts: Any
    """An Arrow chunked array of strings; a missing value is empty."""
    error: Callable[[int, str], InputError]
    """Makes the error for a row and a cause."""

    @classmethod
    def of_texts(cls, texts: Sequence[str], error: Callable[[int, str], InputError]) -> "Column":
        return cls(pa.chunked_array([pa.array(texts, pa.string())]), error)

    def head(self) -> list[str]:
        """The first values that are not missing."""
        filled = list(filter(None, self.texts[:200].to_pylist()))
        return filled or self.texts.filter(pc.not_equal(self.texts, ""))[:200].to_pylist()

    def matches(self, pattern: str) -> Array:
        return np.asarray(pc.match_substring_regex(self.texts, pattern).to_numpy())

    def refuse(self, wrong: Array, cause: Callable[[str], str]) -> None:
        """Raise for the first row that is `wrong`, if there is one."""
        if wrong.any():
            row = int(wrong.argmax())
            raise self.error(row, cause(self.texts[row].as_py()))


def parse_ends(
    source: Column, target: Column, name: str, *, typed: bool = False
) -> tuple[Array, Array, Array, dict[str, str]]:
    """The sorted ids, both columns as indices into them, and notes on the ids.

    In a table with types, text is meant as text. Elsewhere 7.0 may be how a program prints 7.
    """
    with ThreadPoolExecutor(2) as pool:
        u, v = pool.map(integers, (source, target))
    if u is not None and v is not None:
        return *index_integers(u, v), {}
    for column in (source, target):
        column.refuse(column.matches("^$"), lambda _: "an edge needs two nodes, and one is missing")
        column.refuse(
            column.matches("\n"), lambda _: "a node id runs over the line's end; is a quote missing?"
        )
        column.refuse(
            column.matches(f"^{SPREADSHEET_ERROR}$"), "{} is a spreadsheet's error, not a node".format
        )
        column.refuse(
            column.matches(_ROUNDED),
            lambda text: (
                f"a spreadsheet or a number format has rounded the id {shown(text)}; save that column as text"
            ),
        )
    both = pa.chunked_array(source.texts.chunks + target.texts.chunks, pa.string())
    distinct = pc.unique(both)
    texts, codes = distinct.to_pylist(), pc.index_in(both, distinct).to_numpy()
    if not typed and all(is_integer_id(text) or whole_number(text) for text in texts):
        values = np.array([int(whole_number(text) or text) for text in texts], np.int64)[codes]
        example = next(filter(whole_number, texts))
        notes = {"float_ids": f"ids such as {shown(example)} are read as whole numbers"}
        return *index_integers(values[: len(source.texts)], values[len(source.texts) :]), notes
    ids, positions = sorted_ids(texts, name)
    return (
        ids,
        positions[codes[: len(source.texts)]],
        positions[codes[len(source.texts) :]],
        _notes_on_ids(ids),
    )


def _notes_on_ids(ids: Array) -> dict[str, str]:
    """What suggests a stray line or a slip in typing: a few texts among numbers, or ids that look alike."""
    texts, notes = ids.tolist() if ids.dtype == object else [], {}
    odd = [text for text in texts if not is_integer_id(text)]
    if 0 < 5 * len(odd) <= len(ids):
        notes["text_ids"] = (
            f"{len(odd)} of {len(ids)} ids are not plain whole numbers, such as {shown(odd[0])}"
        )
    if alike := [text for text, count in Counter(map(as_seen, odd)).items() if count > 1]:
        notes["ids_alike"] = f"{len(alike)} ids stand in two Unicode spellings, such as {shown(alike[0])}"
    return notes


def integers(column: Column) -> Array | None:
    """The column as int64, if every value prints back as it was written."""
    if not all(map(is_integer_id, column.texts[:20].to_pylist())):
        return None
    numbers, position = np.empty(len(column.texts), np.int64), 0
    for chunk in column.texts.chunks:
        try:
            parsed = chunk.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        if not parsed.cast(pa.string()).equals(chunk):
            return None
        numbers[position : position + len(chunk)] = np.from_dlpack(parsed)
        position += len(chunk)
    return numbers


def numbers(column: Column, decimal: str | None, delimiter: str = "") -> Array:
    """The column as float64, with NaN for what is not a number."""
    texts = column.texts
    if delimiter == ";" and not decimal:
        _refuse_doubtful_points(column)
    if decimal != "comma":
        with suppress(pa.ArrowInvalid):
            return np.asarray(texts.cast(pa.float64()).to_numpy())
    decimal = decimal or _decimal_mark(column, delimiter)
    thousands = "." if decimal == "comma" else ","
    texts = pc.if_else(column.matches(_GROUPED[decimal]), pc.replace_substring(texts, thousands, ""), texts)
    texts = pc.replace_substring_regex(texts, r"(\d)[ '\x{a0}\x{202f}\x{2019}](\d{3})", r"\1\2")
    if decimal == "comma":
        texts = pc.replace_substring(texts, ",", ".")
    valid = replace(column, texts=texts).matches(_FLOAT)
    return np.asarray(pc.if_else(valid, texts, "nan").cast(pa.float64()).to_numpy())


def time_numbers(column: Column) -> Array:
    """Times have no thousands separators."""
    return numbers(column, "comma" if "," in "".join(column.head()) else "point")


def _refuse_doubtful_points(column: Column) -> None:
    """Where semicolons separate columns, a point often separates thousands."""
    points = column.matches("[.,]")
    if points.any() and not (points & ~column.matches(r"^[1-9]\d{0,2}\.\d{3}$")).any():
        column.refuse(points, _above_thousand)


def _above_thousand(text: str) -> str:
    return f"is {shown(text)} above 1000? Give --decimal point or --decimal comma"


def _decimal_mark(column: Column, delimiter: str) -> str:
    commas, grouped = column.matches(","), column.matches(_GROUPED["point"])
    if (commas & ~grouped).any():
        return "comma"
    if not commas.any() or column.matches(r"\.|,.*,").any():
        return "point"
    if delimiter != ";":
        column.refuse(commas, _above_thousand)
    return "comma"


def check_weights(column: Column, weights: Array) -> Array:
    column.refuse(~np.isfinite(weights) | (weights < 0), bad_weight)
    return weights + 0.0  # turns -0.0 into 0.0, which hashes differently


def parse_times(column: Column) -> Array:
    """Values that sort as the times do."""
    import pandas
    from pandas.tseries.api import guess_datetime_format

    if (whole := integers(column)) is not None:
        return whole
    if np.isfinite(values := time_numbers(column)).all():
        return values
    texts = column.texts.to_pandas()
    forms = ["ISO8601"]
    if not re.match(r"\d{4}-", texts[0]):
        with warnings.catch_warnings(action="ignore"):
            forms = [guess_datetime_format(texts[0], dayfirst) or forms[0] for dayfirst in (False, True)]
    readings = [pandas.to_datetime(texts, format=form, errors="coerce", utc=True) for form in forms]
    orders = [times.rank(method="dense").to_numpy() for times in readings if times.notna().all()]
    if not orders:
        wrong = np.isnan(values) if np.isfinite(values[0]) else readings[0].isna().to_numpy()
        column.refuse(wrong, lambda text: f"the time {shown(text)} is no number or date; see --time")
    column.refuse(
        orders[0] != orders[-1], lambda text: f"is {shown(text)} day or month first? Write it as YYYY-MM-DD"
    )
    return np.asarray(orders[0])
