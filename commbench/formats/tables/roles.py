"""Which columns of an edge table are its ends, its weight and its time."""

from dataclasses import dataclass, field
from functools import partial

import pyarrow.compute as pc

from commbench.errors import InputError, unknown_name
from commbench.formats.assembly import RawGraph
from commbench.formats.options import ReadOptions
from commbench.formats.tables import looks, names
from commbench.formats.tables.leading import Leading
from commbench.formats.tables.rows import BLANKS
from commbench.formats.tables.values import (
    Column,
    check_weights,
    numbers,
    parse_ends,
    parse_times,
)
from commbench.graphs.arrays import Array


@dataclass
class EdgeTable:
    name: str
    columns: list[Column]
    header: list[str] | None
    options: ReadOptions
    delimiter: str = ""
    _free: list[int] = field(default_factory=list)
    """The columns that hold something and have no role yet."""

    def raw(self) -> RawGraph:
        options = self.options
        if options.truth_attribute:
            raise InputError(
                f"{self.name}: an edge table has no node attributes; give the truth with --truth"
            )
        self._free = [position for position, column in enumerate(self.columns) if column.head()]
        given = (options.source_column, options.target_column, options.weight, options.time)
        source, target, weight, time = map(self._take_given, given)
        if self.header:
            if source is None and target is None and (found := names.ends(self.header)):
                source, target = map(self._take, found)
            if options.weight is None:
                weight = self._take(names.weight(self._free_names()))
            if options.time is None:
                time = self._take(names.time(self._free_names()))
        if source is None and target is None and len(self._free) > 2:
            role = Leading(self.columns, self._free, self.header, self._names_tell(), self._label).role()
            first = self._free.pop(0) if role else None
            time = first if role == "time" and options.time is None and time is None else time
        source, target = self._take_ends(source, target)
        if min(source, target) > 0 and 0 in self._free and not self._names_tell():
            if time is None and options.time is None and looks.ticks(self.columns[0]):
                time = self._take(0)
            elif looks.counts_rows(self.columns[0]):
                self._take(0)
        ids, u, v, id_notes = parse_ends(
            self.columns[source], self.columns[target], self.name, typed=not self.delimiter
        )
        if not any(given[:2]) and min(source, target) > 0 and not names.ends(self.header or []):
            self._refuse_flags(ids, len(u))
        if not self._names_tell():
            weight, time = self._by_values(weight, time, text_ids=ids.dtype == object)
        raw = RawGraph(ids=ids, u=u, v=v, notes={"weight": "none"})
        if self.header or (source, target) != (0, 1):
            raw.notes["ends"] = f"{self._label(source)} and {self._label(target)}"
        if weight is not None:
            raw.weights = check_weights(self.columns[weight], self._numbers(weight))
            raw.notes["weight"] = self._label(weight)
        elif options.weight is None and (unused := self._numeric(after=max(source, target))):
            raw.notes["weight"] = f"none; --weight {unused[0] + 1} would take {self._label(unused[0])}"
        if time is not None:
            raw.times, raw.notes["time"] = partial(parse_times, self._with_clock(time)), self._label(time)
        if self._free:
            raw.notes["unused_columns"] = ", ".join(map(self._label, self._free[:20]))
        raw.notes |= id_notes
        return raw

    def _names_tell(self) -> bool:
        """Not so pandas' 0, 1, 2, nor a title that happens to have as many words as there are columns."""
        if not self.header or not any(name and not name.isdigit() for name in self.header):
            return False
        known = names.ends(self.header) or any(map(names.sounds_like_header, self.header))
        return self.delimiter != BLANKS or bool(known)

    def _refuse_flags(self, ids: Array, rows: int) -> None:
        """Past a column of names, two of only 0 and 1 belong to a matrix that has some other column too."""
        if rows > 3 and len(ids) <= 2 and set(ids.tolist()) <= {0, 1}:
            cause = "these look like the entries of a matrix. If so, save it with only names and entries"
            raise self.columns[0].error(0, f"{cause}; if not, give --source-column and --target-column")

    def _label(self, position: int) -> str:
        named = self.header and self.header[position]
        return f"column {position + 1}" + (f" ({named[:60]})" if named else "")

    def _numbers(self, position: int) -> Array:
        return numbers(self.columns[position], self.options.decimal, self.delimiter)

    def _numeric(self, after: int = -1) -> list[int]:
        return [place for place in self._free if place > after and looks.is_numeric(self.columns[place])]

    def _free_names(self) -> list[str]:
        return [name if position in self._free else "" for position, name in enumerate(self.header or ())]

    def _take(self, position: int | None) -> int | None:
        if position in self._free:
            self._free.remove(position)
        return position

    def _take_given(self, given: str | None) -> int | None:
        if given is None or given == "none":
            return None
        position = find_column(given, self.header, len(self.columns), self.name)
        if position not in self._free:
            raise InputError(f"{self.name}: {self._label(position)} is empty, or is named by two options")
        return self._take(position)

    def _take_ends(self, source: int | None, target: int | None) -> tuple[int, int]:
        if len(self._free) < (source is None) + (target is None):
            raise InputError(f"{self.name}: an edge needs two columns of nodes; see --delimiter and --format")
        for position in self._free[: (source is None) + (target is None)]:
            if self.header and names.describes_edges(self.header[position]):
                cause = f"{self._label(position)} is hardly a node; give --source-column and --target-column"
                raise InputError(f"{self.name}: {cause}")
        source = self._free.pop(0) if source is None else source
        return source, self._free.pop(0) if target is None else target

    def _by_values(
        self, weight: int | None, time: int | None, text_ids: bool
    ) -> tuple[int | None, int | None]:
        """Without names, take the weight and the time only where the values leave no doubt."""
        if self.options.time is None and time is None:
            time = self._take(next((p for p in self._free if looks.is_time(self.columns[p])), None))
        if self.options.weight is not None:
            return weight, time
        numeric = self._numeric()
        if len(numeric) > 1:
            listed = ", ".join(str(position + 1) for position in numeric[:10])
            cause = (
                f"columns {listed} all hold numbers; name the weights with --weight, or give --weight none"
            )
            matrix = ". If this is a matrix, give --format matrix or incidence" * (
                len(self._free) == len(numeric)
            )
            raise self.columns[0].error(0, cause + matrix)
        if text_ids and self.delimiter == BLANKS and time is None and len(self._free) > len(numeric):
            cause = (
                "more than two words: quote names with blanks, or give --weight none to read the first two"
            )
            raise self.columns[0].error(0, cause)
        if (
            numeric
            and self.options.time is None
            and (doubt := looks.doubt(self._numbers(numeric[0]), time is None))
        ):
            number = numeric[0] + 1
            cause = f"column {number} could hold weights or times ({doubt})"
            raise self.columns[0].error(0, f"{cause}; give --weight {number} or --time {number}")
        return self._take(numeric[0] if numeric else None), time

    def _with_clock(self, position: int) -> Column:
        """Blanks split `2020-01-31 12:00` into two columns."""
        date, following = self.columns[position], position + 1
        if following not in self._free or not looks.is_clock(self.columns[following]):
            return date
        self._take(following)
        return Column(pc.binary_join_element_wise(date.texts, self.columns[following].texts, " "), date.error)


def find_column(given: str, header: list[str] | None, width: int, name: str) -> int:
    """The position of a column that the user gave by name or by number."""
    for known in (header or [], [text.lower() for text in header or ()]):
        for wanted in (given, given.lower()):
            if wanted in known:
                return known.index(wanted)
    if given.isdecimal() and len(given) < 9 and 1 <= int(given) <= width:
        return int(given) - 1
    raise InputError(f"{name}: {unknown_name('column', given, header or map(str, range(1, width + 1)))}")
