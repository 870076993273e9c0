"""What a column seems to be, judged by its values."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from commbench.formats.tables.rows import NUMBER
from commbench.formats.tables.values import Column, integers, time_numbers
from commbench.graphs.arrays import Array

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?\b.*|\d\d?([-/.])\d\d?\1(\d\d|\d{4})\b.*")
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_OVERLAP_ROWS = 5000
_EPOCH = 1e8
"""Seconds since 1970 passed this in 1973."""


def is_clock(column: Column) -> bool:
    return all(map(_CLOCK.fullmatch, column.head()))


def counts_rows(column: Column) -> bool:
    top = integers(replace(column, texts=column.texts[:_OVERLAP_ROWS]))
    values = integers(column) if top is not None and (np.diff(top) > 0).all() else None
    return values is not None and len(values) > 1 and bool((np.diff(values) > 0).all())


def overlap(first: Column, second: Column) -> float:
    """Of the values at the top of two columns, the share that both hold. The ends of edges share many."""
    a, b = (set(column.texts[:_OVERLAP_ROWS].unique().to_pylist()) for column in (first, second))
    return len(a & b) / len(a | b)


def are_ends(first: Column, second: Column) -> bool:
    """Whether two columns draw on the same values, and hardly ever in the same row as chance would."""
    same = pc.sum(pc.equal(first.texts[:_OVERLAP_ROWS], second.texts[:_OVERLAP_ROWS])).as_py()
    return len(first.texts) >= 6 and same == 0 and overlap(first, second) >= 0.25


def ticks(column: Column) -> bool:
    """Whether a column is a clock that never goes back, and moves in steps of several units."""
    values = integers(replace(column, texts=column.texts[:_OVERLAP_ROWS]))
    if values is None or (steps := np.diff(values)).min(initial=0) < 0 or not steps.any():
        return False
    return is_time(column) or (int(np.count_nonzero(steps)) > 2 and int(np.gcd.reduce(steps)) >= 5)


def is_numeric(column: Column) -> bool:
    head = column.head()
    words = ("nan", "inf", "infinity", "na", "null")
    return 2 * sum(
        bool(NUMBER.fullmatch(text)) or text.lower().lstrip("+-") in words for text in head
    ) >= len(head)


def is_time(column: Column) -> bool:
    """Dates, or numbers in the narrow range that epoch times and YYYYMMDD have."""
    head = column.head()
    if all(map(_DATE.fullmatch, head)):
        return True
    if all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", text) for text in head):
        return True
    if not all(re.fullmatch(r"\d{9,19}([.,]\d+)?|\d\.\d+[eE]\+?\d\d?", text) for text in head):
        return False
    values = time_numbers(column)
    return bool(values.min() >= _EPOCH and values.max() < 10 * values.min())


def doubt(values: Array, may_be_time: bool) -> str | None:
    """Why these numbers might be times."""
    if not np.isfinite(values).all() or values.min() < 0:
        return None  # refused as weights, with their line
    if np.median(values) >= _EPOCH:
        return "they are as large as epoch times"
    if not may_be_time:
        return None
    if values.min() >= 1800 and values.max() <= 2100 and (values % 1 == 0).all():
        return "they look like years"
    steps = np.diff(values)
    if len(values) >= 20 and (steps >= 0).all() and np.count_nonzero(steps) >= 2:
        return "they never decrease"
    return None
