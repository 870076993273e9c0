"""Runs in one line each: for `list runs`, the page of runs, and the notes in Airflow and MLflow."""

from collections.abc import Iterator
from typing import Any

from commbench.report.formats import printable
from commbench.report.sentences import best_title, overall_text
from commbench.results.history import PastRun
from commbench.verdicts.advice import advise
from commbench.verdicts.answers import Answer
from commbench.verdicts.run import Verdicts, judge

_GRAPHS_NAMED = 4


def headline(verdicts: Verdicts) -> str:
    if verdicts.overall:
        return printable(overall_text(verdicts.overall))
    answers = verdicts.answers
    told = [f"{answer.board.title}: {', '.join(_findings(answer))}." for answer in answers[:_GRAPHS_NAMED]]
    more = [f"The report has {len(answers) - _GRAPHS_NAMED} more."] * (len(answers) > _GRAPHS_NAMED)
    return printable(" ".join(told + more)) or "No trial finished."


def run_row(run: PastRun) -> dict[str, Any]:
    report = run.folder / "report" / "report.html"
    return {
        "run_id": run.folder.name,
        "suite": run.suite,
        "started": run.started.isoformat(timespec="seconds"),
        "state": run.state,
        "trials": run.trials,
        "failed": len(run.record.failed) if run.record else None,
        "answer": headline(judge(run.record)) if run.record else run.error,
        "report": str(report) if report.is_file() else None,
    }


def _findings(answer: Answer) -> Iterator[str]:
    board = answer.board
    if board.dataset.diagnosis and not board.sources:
        advice = advise(answer)
        if not board.structure:
            yield "no clear community structure"
        if advice is None:
            yield "no sound result"
        elif board.structure or advice.reason != "without truth":
            yield f"run {advice.entry.variant}"
        return
    title = best_title(board)
    for what, lead in ((title[0].lower() + title[1:], answer.best), ("fastest", answer.fastest)):
        if lead:
            yield f"{what} is {lead.leader.variant}" if lead.winner else f"{what} not named ({lead.outcome})"
