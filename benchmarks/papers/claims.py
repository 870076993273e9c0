"""What a claim is, and how to find its evidence in a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from commbench.errors import InputError
from commbench.results.records import RunRecord
from commbench.verdicts.boards import Board, Entry, make_boards


class Verdict(StrEnum):
    HOLDS = "holds"
    DEPENDS = "depends on a setting that the paper does not give"
    FAILS = "does not hold"
    UNTESTED = "cannot be tested here"

    @classmethod
    def of(cls, holds: bool | None) -> "Verdict":
        return cls.UNTESTED if holds is None else cls.HOLDS if holds else cls.FAILS


class Outcome(NamedTuple):
    figure: str
    rule: str
    verdict: Verdict
    holds_with: tuple[str, ...] = ()
    """Where the verdict depends on a setting: its values under which the claim holds."""


class Finding(NamedTuple):
    where: str
    claim: str
    outcome: Outcome
    """For our reading of the paper."""
    default: str = ""
    """The figure of our default, if that differs from our reading. It gets no verdict."""


@dataclass(frozen=True)
class Method:
    """An algorithm with the parameters that set one reading of its paper apart."""

    name: str
    algorithm: str
    params: dict[str, Any] = field(default_factory=dict)

    def but(self, **params: Any) -> "Method":
        return replace(self, params=self.params | params)

    def entries(self, board: Board, **params: Any) -> list[Entry]:
        wanted = (self.params | params).items()
        return [
            entry
            for entry in board.entries
            if entry.first.algorithm == self.algorithm and wanted <= entry.first.params.items()
        ]

    def on(self, board: Board, **params: Any) -> Entry:
        found = self.entries(board, **params)
        if len(found) != 1:
            raise InputError(f"expected one result of {self.name} on {board.title}, but found {len(found)}")
        return found[0]

    def score(self, board: Board, metric: str, **params: Any) -> float:
        score = self.on(board, **params).score(metric)
        if score is None:
            raise InputError(f"{self.name} has no {metric} on {board.title}")
        return score

    def curve(self, board: Board) -> list[Entry]:
        """By rising worker count."""
        own = self.entries(board)
        (curve,) = (curve for curve in board.curves if curve[0] in own)
        return curve


class Readings(NamedTuple):
    reading: Method
    default: Method

    def finding(self, where: str, claim: str, judge: Callable[[Method], Outcome]) -> Finding:
        return Finding(where, claim, judge(self.reading), judge(self.default).figure)


@dataclass(frozen=True)
class Run:
    record: RunRecord
    folder: Path

    @cached_property
    def boards(self) -> list[Board]:
        return make_boards(self.record)

    def graphs(self, *names: str) -> list[Board]:
        """The boards of the graphs that the suite gave these names, in its order."""
        found = [board for board in self.boards if board.dataset.name.partition("(")[0].strip() in names]
        if not found:
            raise InputError(f"run {self.record.run_id} has no graph {names[0]}; run its suite again")
        return found


@dataclass(frozen=True)
class Paper:
    suite: str
    title: str
    remarks: str
    """How our experiment differs, and what is left out."""
    findings: Callable[[Run], Iterable[Finding]]


def mu_of(board: Board) -> float:
    return (board.dataset.lfr or {})["mu"]
