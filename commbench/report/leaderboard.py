"""The table of results that a terminal shows."""

import statistics
import textwrap
from typing import Any

from commbench.report.formats import duration, printable, ratio, rounded
from commbench.report.sentences import score_text
from commbench.results.records import Diagnosis
from commbench.verdicts.answers import Answer
from commbench.verdicts.boards import Board, Entry

WIDTH = 110
_GAP = 3
_MOST_ROWS = 60
_COLUMNS = ["graph", "algorithm", "where", "score", "time", "speedup", "note"]
_NUMBERS = ("score", "time", "speedup")


def leaderboard(answers: list[Answer]) -> tuple[list[str], list[list[Any]]]:
    """Column titles and rows: by graph, the highest score first. A long run shows each graph's top only."""
    everything = sum(len(answer.board.entries) for answer in answers)
    limit = everything if everything <= _MOST_ROWS else max(2, _MOST_ROWS // len(answers))
    rows = [row for answer in answers for row in _rows(answer, limit)]
    used = [n for n in range(len(_COLUMNS)) if not rows or any(row[n] for row in rows)]
    columns = [_COLUMNS[n] for n in used]
    return columns, _wrapped(columns, [[printable(row[n]) for n in used] for row in rows])


def _rows(answer: Answer, limit: int) -> list[list[str]]:
    board = answer.board
    on_curves = {entry for curve in board.curves for entry in curve[1:]}
    rows: list[list[str]] = []
    for position, entry in enumerate(board.entries):
        wins = answer.titles_of(entry)
        if position < limit or wins:
            scores = entry.scores(board.metric)
            rows.append(
                [
                    "" if rows else board.title,
                    entry.variant,
                    entry.place,
                    score_text(board, entry) if scores else "",
                    _time(entry),
                    ratio(entry.typical("speedup")) if entry in on_curves else "",
                    ", ".join([*wins, *entry.flags]),
                ]
            )
    if hidden := len(board.entries) - len(rows):
        rows.append(["", f"({hidden} more)", "", "", "", "", ""])
    return rows


def _time(entry: Entry) -> str:
    if not (times := entry.times()):
        return ""
    spread = f" ±{statistics.stdev(times) / statistics.fmean(times):.0%}" if len(times) > 1 else ""
    return duration(entry.seconds) + spread


def _wrapped(columns: list[str], rows: list[list[str]]) -> list[list[Any]]:
    """Narrow the widest columns of names until the table fits. Their text wraps, so that no name is cut."""
    widths = [min(max(map(len, cells)), WIDTH) for cells in zip(columns, *rows, strict=True)]
    names = [position for position, column in enumerate(columns) if column not in _NUMBERS]
    while sum(widths) + _GAP * (len(widths) - 1) > WIDTH:
        widths[max(names, key=widths.__getitem__)] -= 1
    return [[textwrap.fill(cell, width) for cell, width in zip(row, widths, strict=True)] for row in rows]


def diagnosis_table(board: Board) -> tuple[list[str], list[list[Any]]]:
    """What can be known without truth: a row for each variant."""
    diagnosis = board.dataset.diagnosis or Diagnosis()
    columns = ["algorithm", "communities", "median size", "largest", "stability", "agreement"]
    rows = []
    for entry in (entry for entry in board.variants if entry.variant in diagnosis.sizes):
        sizes, others = diagnosis.sizes[entry.variant], diagnosis.agreement[entry.variant].values()
        stability = diagnosis.stability.get(entry.variant)
        amis = [stability, statistics.fmean(others) if others else None]
        shown = [
            *map(rounded, sizes.model_dump().values()),
            *("" if ami is None else f"{ami:z.2f}" for ami in amis),
        ]
        rows.append([printable(entry.variant), *shown])
    return columns, rows
