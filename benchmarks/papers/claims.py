"""What a claim is, and how to find its evidence in a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from commbench.errors import InputError
from commbench.results.records import RunRecord
from commbench.verdicts.boards import Board, Entry, make_boards


class Outcome(NamedTuple):
    ours: str
    rule: str
    holds: bool | None
    """None if the run lacks the graph or the cores that the claim is about."""


class Finding(NamedTuple):
    where: str
    claim: str
    outcomes: dict[str, Outcome]
    """By the name of the method that was run."""


@dataclass(frozen=True)
class Method:
    """An algorithm with the parameters that set one reading of its paper apart."""

    name: str
    algorithm: str
    params: dict[str, Any] = field(default_factory=dict)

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


def each(methods: Iterable[Method], judge: Callable[[Method], Outcome]) -> dict[str, Outcome]:
    return {method.name: judge(method) for method in methods}


def mu_of(board: Board) -> float:
    return (board.dataset.lfr or {})["mu"]
