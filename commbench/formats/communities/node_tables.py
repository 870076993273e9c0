"""Which column of a table holds the nodes, and which their communities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from commbench.errors import InputError
from commbench.formats.communities.labels import Cell, has_fractions, items_in, labels_of
from commbench.formats.communities.matching import Found, Matcher
from commbench.formats.communities.positions import by_position
from commbench.formats.tables import names
from commbench.formats.tables.roles import find_column
from commbench.formats.tables.rows import NUMBER, Row, whole_number

_MIN_FEATURES = 8
"""So many columns of numbers before a last one of text are features and a class, as LINQS has them."""
_YES, _NO = {"1", "true"}, {"0", "false", ""}


@dataclass
class LabelTable:
    name: str
    header: list[str] | None
    columns: Sequence[Sequence[Cell]]
    matcher: Matcher
    rows: Sequence[Row] = ()
    ordered: bool = True
    """Whether its rows may stand for the nodes in order, should it have no ids."""

    def found(self) -> Found:
        matcher, header = self.matcher, self.header or []
        if not self.columns or not len(self.columns[0]):
            return Found([], [], "labels")
        if not matcher.column and names.ends(header, sure=True):
            raise InputError(f"{self.name}: this is a table of edges, not of nodes and their communities")
        self._distinct = [set(column) for column in self.columns]
        given = find_column(matcher.column, header, len(self.columns), self.name) if matcher.column else None
        taken = [given] if given is not None else names.communities(header)
        node = self._node_column([place for place in range(len(self.columns)) if place not in taken])
        free = [
            place
            for place, cells in enumerate(self._distinct)
            if place != node and cells != {""} and not self._only_counts(place)
        ]
        chosen = [given] if given is not None else self._label_columns(free)
        one_hot = len(chosen) > 1 or matcher.layout == "one-hot"
        cells = self._memberships(chosen) if one_hot else self.columns[chosen[0]]
        if node is None:
            found = by_position(cells, self.name, matcher)
        elif not any(self._distinct[node]):
            raise InputError(f"{self.name}: {self._title(node)} should hold the nodes, and is empty")
        else:
            labels = labels_of(cells)
            pairs = [
                (member, label)
                for members, cell in zip(self.columns[node], cells, strict=True)
                for member in self._members(members)
                for label in labels[cell]
            ]
            layout = "one-hot" if one_hot else "labels"
            found = Found([node for node, _ in pairs], [label for _, label in pairs], layout, self.rows)
        which = f"{len(chosen)} columns of 0 and 1" if one_hot else self._title(chosen[0])
        found.notes["column"] = which + ("" if node is None else f"; nodes from {self._title(node)}")
        return found

    def _title(self, place: int) -> str:
        named = self.header and self.header[place]
        return f"column {place + 1}" + (f" ({named[:60]})" if named else "")

    def _members(self, cell: Cell) -> Sequence[str]:
        """A cell's node or, where a row is a community, its nodes."""
        if isinstance(cell, tuple) or not cell:
            return cell
        if self.matcher.has(cell):
            return [cell]
        if (items := items_in(cell)) is not None:
            return items
        for separator in (r"\s*[,;|]\s*", r"\s+"):
            if len(items := re.split(separator, cell)) > 1 and all(map(self.matcher.has, items)):
                return items
        return [cell]

    def _counts_rows(self, place: int) -> bool:
        column = self.columns[place]
        return any(all(cell == str(row) for row, cell in enumerate(column, start)) for start in (0, 1))

    def _only_counts(self, place: int) -> bool:
        if self.header:
            return names.is_row_name(self.header[place]) and place == 0 and len(self.columns) > 2
        return place == 0 and len(self.columns) > 2 and self._counts_rows(0)

    def _node_column(self, places: list[int]) -> int | None:
        """The column with the most nodes, or None if the table has no ids."""
        matcher, header, height = self.matcher, self.header or [""] * len(self.columns), len(self.columns[0])
        named = [place for place in places if names.is_node_id(header[place])]
        if not named and (not places or self._repeats_its_rows()):
            if not self.ordered:
                raise InputError(f"{self.name}: it has no column with the nodes' ids")
            return None
        likeliest = names.node(header)

        def fit(place: int) -> tuple[int, ...]:
            cells = self._distinct[place]
            known = len({matcher.index(node) for cell in cells for node in self._members(cell)} - {-1})
            if not self.header:
                return known, not self._counts_rows(place)
            # Rounded, so that ids that are off by one still beat a row number.
            share = round(2 * known / max(min(height, matcher.graph.nodes), 1))
            return (
                share,
                place in named,
                not names.is_row_name(header[place]),
                place == likeliest,
                known,
            )

        return max([place for place in places if not named or not names.is_row_name(header[place])], key=fit)

    def _repeats_its_rows(self) -> bool:
        """No node is listed twice with the same label, so these rows have no ids."""
        height = len(self.columns[0])
        if height < self.matcher.graph.nodes or 2 * max(map(len, self._distinct)) > height:
            return False
        return 4 * len(set(zip(*self.columns, strict=True))) <= 3 * height

    def _label_columns(self, free: list[int]) -> list[int]:
        """One column of labels, or several that are one-hot."""
        header, matcher = self.header or [], self.matcher
        if not free:
            raise InputError(f"{self.name}: it has nodes without labels")
        if matcher.layout == "one-hot":
            return free
        if named := [place for place in names.communities(header) if place in free]:
            return self._only(named)
        if len(free) > 1 and all(map(self._is_binary, free)):
            if all(len(cell) == 1 for cell in self._memberships(free)):
                return free
            return self._only(free, f"If each is a community, give {matcher.layout_flag} one-hot")
        if len(free) == 1:
            self._refuse_values(free[0])
            return free
        if header:
            return self._only([place for place in free if names.mentions_community(header[place])] or free)
        whole = [place for place in free if not has_fractions(self._distinct[place])]
        texts = [
            place for place in free if not all(NUMBER.fullmatch(str(cell)) for cell in self._distinct[place])
        ]
        if texts == free[-1:] and len(free) > _MIN_FEATURES:
            return texts
        if not whole:
            raise InputError(
                f"{self.name}: its columns hold fractions, not labels; give each node its strongest"
            )
        flag = matcher.layout_flag
        return self._only(
            whole, f"If together they are one label or several, quote the one, or give {flag} labels"
        )

    def _only(self, places: list[int], otherwise: str = "") -> list[int]:
        if len(places) == 1:
            return places
        listed = ", ".join(
            (self.header and self.header[place][:40]) or str(place + 1) for place in places[:10]
        )
        cause = f"which of the columns {listed} is the community? Name it with {self.matcher.column_flag}"
        raise InputError(f"{self.name}: {cause}" + f". {otherwise}" * bool(otherwise))

    def _refuse_values(self, place: int) -> None:
        """A table's only other column may still hold the nodes' names or a score."""
        cells, height = self._distinct[place], len(self.columns[0])
        named = self.header and self.header[place].lower() in ("label", "name")
        are_names = (
            named and len(cells) == height > 2 and not any(NUMBER.fullmatch(str(cell)) for cell in cells)
        )
        if are_names or (has_fractions(cells) and 2 * len(cells) > height):
            cause = f"{self._title(place)} holds {'names' if are_names else 'fractions'}, hardly communities"
            raise InputError(f"{self.name}: {cause}, and there is no other column")

    def _is_binary(self, place: int) -> bool:
        return {_flag(cell) for cell in self._distinct[place]} <= _YES | _NO

    def _memberships(self, places: list[int]) -> list[Cell]:
        groups: list[list[str]] = [[] for _ in self.columns[0]]
        for place in places:
            if not self._is_binary(place):
                raise InputError(
                    f"{self.name}: {self._title(place)} holds more than 0 and 1, so it is not one-hot"
                )
            yes = {cell for cell in self._distinct[place] if _flag(cell) in _YES}
            for row in (row for row, cell in enumerate(self.columns[place]) if cell in yes):
                groups[row].append(str(place))
        return list(map(tuple, groups))


def _flag(cell: Cell) -> str:
    return whole_number(str(cell).lower()) or str(cell).lower()
