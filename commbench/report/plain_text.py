"""A run's answer as plain lines, for the terminal, MLflow and Airflow."""

from collections.abc import Iterator

from commbench.report.formats import printable
from commbench.report.recommendation import advice_lines
from commbench.report.sentences import (
    best_title,
    overall_text,
    score_text,
    skipped_lines,
    time_text,
    why_no_best,
    why_no_fastest,
)
from commbench.verdicts.answers import Answer, Lead
from commbench.verdicts.run import Verdicts


def run_lines(verdicts: Verdicts) -> Iterator[str]:
    """The answer of a whole run as plain text."""
    for answer in verdicts.answers:
        yield printable(answer.board.title)
        yield from (f"  {printable(line)}" for line in answer_lines(answer))
    if verdicts.overall:
        yield printable(overall_text(verdicts.overall))


def answer_lines(answer: Answer) -> Iterator[str]:
    board, best, fastest = answer.board, answer.best, answer.fastest
    if best:
        yield _line(best_title(board), best, score_text(board, best.leader), why_no_best(board, best))
    if fastest:
        yield _line("Fastest", fastest, time_text(fastest.leader), why_no_fastest(fastest))
    if board.ranked_by.remark:
        yield board.ranked_by.remark
    yield from skipped_lines(board)
    if board.dataset.diagnosis and not board.sources:
        yield from advice_lines(answer)


def _line(title: str, lead: Lead, figure: str, why_not: str) -> str:
    if lead.winner:
        return f"{title}: {lead.leader.variant} ({figure})."
    return f"{title}: none named. {lead.leader.variant} has {figure}, but {why_not}."
