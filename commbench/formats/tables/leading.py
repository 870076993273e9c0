"""Whether the first column of an edge table is an end of its edges, a row number or a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from commbench.formats.tables import looks, names
from commbench.formats.tables.values import Column, integers

_MIN_ROWS = 4


@dataclass
class Leading:
    columns: list[Column]
    free: list[int]
    """The columns without a role, three or more."""
    header: list[str] | None
    names_tell: bool
    label: Callable[[int], str]

    def role(self) -> str | None:
        """`row` or `time` where the values leave no doubt, None for a node, and otherwise a refusal."""
        first, second, third = (self.columns[position] for position in self.free[:3])
        if self.header and names.is_row_name(self.header[self.free[0]]):
            return "row"
        if looks.counts_rows(first) and self._may_number_rows(second, third):
            are_names = not (looks.is_numeric(second) or looks.is_numeric(third))
            if are_names and looks.overlap(second, third) > 0 and not self.names_tell:
                return "row"
            self._refuse("looks like a row number", 1, 2)
        if self._are_ends(second, third, first, second):
            if looks.ticks(first):
                return "time"
            if len(set(first.head())) > 2 and not (self.names_tell and looks.is_numeric(third)):
                doubt = "may be a time or a layer, since the next two share their values"
                self._refuse(doubt, 1, 2, " --weight none" * (len(self.free) == 3))
        if looks.is_time(first) and not looks.is_time(second):
            self._refuse("looks like a time", 1, 2)
        is_kind = not looks.is_numeric(second) and not looks.overlap(first, second) + looks.overlap(
            second, third
        )
        if is_kind and len(first.texts) > 2 and looks.overlap(first, third) >= 0.25:
            self._refuse("shares its values with the third, so the second may be a kind of edge", 0, 2)
        self._refuse_matrix(first)
        return None

    def _may_number_rows(self, second: Column, third: Column) -> bool:
        if self.names_tell:
            return bool(set(second.head()) & set(third.head()))
        if len(second.texts) < _MIN_ROWS or looks.is_time(third):
            return False
        if not looks.is_numeric(third):
            return not looks.is_numeric(second) or looks.overlap(self.columns[self.free[0]], second) == 0
        first, ends, others = (integers(self.columns[position]) for position in self.free[:3])
        if first is None or others is None or len(np.unique(others)) < 2:
            return False
        return ends is None or int((ends != first + 1).sum()) > 1  # else a weighted path or ring

    @staticmethod
    def _are_ends(a: Column, b: Column, rival_a: Column, rival_b: Column) -> bool:
        return looks.are_ends(a, b) and looks.overlap(a, b) > 2 * looks.overlap(rival_a, rival_b)

    def _refuse(self, doubt: str, source: int, target: int, more: str = "") -> NoReturn:
        def flags(*places: int) -> str:
            return "--source-column {} --target-column {}".format(*(self.free[place] + 1 for place in places))

        cause = f"{self.label(self.free[0])} {doubt}. If so, give {flags(source, target)}{more}"
        raise self.columns[0].error(0, f"{cause}; if the first two are the nodes, {flags(0, 1)}")

    def _refuse_matrix(self, first: Column) -> None:
        """Fractions or many zeros where nodes should be, or a name for each row and then only numbers."""
        heads = [
            self.columns[place].head() for place in self.free[:50] if looks.is_numeric(self.columns[place])
        ]
        fractions = [2 * sum("." in text.rstrip("0")[:-1] for text in head) > len(head) for head in heads]
        zeros = [5 * sum(not text.strip("0.") for text in head) >= len(head) > 4 for head in heads]
        second = int(looks.is_numeric(first))  # its place among the numeric columns
        has_entries = sum(fractions[:4]) == 4 or (sum(zeros) > 2 and zeros[second])
        if has_entries and looks.is_numeric(self.columns[self.free[1]]):
            cause = (
                "these look like the entries of a matrix. If so, give --format matrix or --format incidence"
            )
            raise first.error(0, f"{cause}; if not, name the nodes with --source-column and --target-column")
        if not self.header or looks.is_numeric(first) or len(first.texts) < 3:
            return
        numeric = all(looks.is_numeric(self.columns[position]) for position in self.free[1:])
        if numeric and len(first.texts.unique()) == len(first.texts):
            cause = "a matrix of rows by columns, or edges? Give --format incidence, or --source-column 1"
            raise first.error(0, f"{cause} --target-column 2")
