"""What a column seems to be, judged by its values."""

import re

import numpy as np

from commbench.formats.tables.rows import NUMBER
from commbench.formats.tables.values import Column, integers, time_numbers
from commbench.graphs.arrays import Array

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?\b.*|\d\d?([-/.])\d\d?\1(\d\d|\d{4})\b.*")
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_EPOCH = 1e8
"""Seconds since 1970 passed this in 1973."""


def is_clock(column: Column) -> bool:
    return all(map(_CLOCK.fullmatch, column.head()))


def counts_rows(column: Column) -> bool:
    values = integers(column)
    return values is not None and len(values) > 1 and bool((np.diff(values) > 0).all())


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
