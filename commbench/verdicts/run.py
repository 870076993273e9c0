"""All verdicts of a run, and the form that they take in JSON."""

from dataclasses import dataclass
from typing import Any

from commbench.results.records import RunRecord
from commbench.verdicts.answers import Answer, Lead, answer
from commbench.verdicts.boards import Board, Entry, make_boards
from commbench.verdicts.overall import Overall, overall
from commbench.verdicts.significance import half_width


@dataclass(frozen=True)
class Verdicts:
    answers: list[Answer]
    overall: Overall | None

    @property
    def boards(self) -> list[Board]:
        return [each.board for each in self.answers]

    def as_json(self) -> dict[str, Any]:
        across = _overall_json(self.overall) if self.overall else None
        return {"answers": [_answer_json(each) for each in self.answers], "overall": across}


def judge(record: RunRecord) -> Verdicts:
    boards = make_boards(record)
    return Verdicts([answer(board) for board in boards], overall(boards))


def _answer_json(found: Answer) -> dict[str, Any]:
    board, diagnosis = found.board, found.board.dataset.diagnosis
    return {
        "dataset": board.dataset.name,
        "sources": list(board.sources),
        "metric": board.metric,
        "remark": board.ranked_by.remark,
        "ranking": [entry.variant for entry in board.variants],
        **_lead_json("best", found.best),
        **_lead_json("fastest", found.fastest),
        "scores": {entry.variant: _score_json(entry, board.metric) for entry in board.variants},
        "skipped": board.skipped,
        **({"structure": board.structure, "diagnosis": diagnosis.model_dump()} if diagnosis else {}),
    }


def _lead_json(name: str, lead: Lead | None) -> dict[str, Any]:
    return {
        name: lead.winner.variant if lead and lead.winner else None,
        f"{name}_outcome": lead.outcome if lead else None,
    }


def _score_json(entry: Entry, metric: str | None) -> dict[str, Any]:
    mean, spread = entry.score(metric), half_width(entry.scores(metric))
    interval = None if mean is None or spread is None else [mean - spread, mean + spread]
    return {"mean": mean, "interval": interval, "seeds": len(entry.scores(metric)), "flags": entry.flags}


def _overall_json(found: Overall) -> dict[str, Any]:
    return {
        "datasets": [board.dataset.name for board in found.boards],
        "mean_ranks": found.mean_ranks,
        "first": found.first,
        "tied": found.tied,
        "friedman_p": found.friedman_p,
        "critical_difference": found.critical_difference,
    }
