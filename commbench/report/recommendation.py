"""The lines that end a comparison: what to run, why, on how many workers, and the command."""

import shlex
import statistics
from collections.abc import Iterator

from commbench.report.sentences import payoff_text, score_text, time_text
from commbench.results.records import DatasetRecord, TrialRecord
from commbench.verdicts.advice import Advice, Reason, advise
from commbench.verdicts.answers import Answer
from commbench.verdicts.boards import Board

_REASONS: dict[Reason, str] = {
    "best": "it is the most accurate, by more than noise",
    "quickest of the top": "it is the quickest of those that score within 0.01 of our highest",
    "highest score": "it has our highest mean score, though no clear lead over all",
    "without truth": "where no truth can judge, Leiden is the safest choice that we know",
}
_NOT_FOR_DETECT = ("truth_", "communities_", "label_order", "ignore_unknown_nodes")


def advice_lines(answer: Answer) -> Iterator[str]:
    board, advice = answer.board, advise(answer)
    yield structure_text(board)
    if answer.best and board.basis == "truth" and answer.best.outcome == "chance":
        yield "No algorithm recovers the given groups: they may not be communities of this graph."
    if advice is None:
        yield "Run none of these: nothing that ran here gave a sound result."
        return
    entry, informed = advice.entry, board.basis == "truth" and advice.reason != "without truth"
    pooled = next(each for each in board.variants if each.variant == entry.variant)
    opening = "Run" if board.structure or informed else "If you need groups all the same, run"
    figures = f"{score_text(board, pooled)}, {time_text(entry)}"
    yield f"{opening} {entry.variant}: {_REASONS[advice.reason]} ({figures})."
    yield _workers_text(advice)
    yield detect_command(board.dataset, entry.first)


def structure_text(board: Board) -> str:
    diagnosis = board.dataset.diagnosis
    if diagnosis is None or diagnosis.modularity is None:
        return "The graph has no community structure: it has no edge with a weight."
    finding = "has community structure" if board.structure else "shows no clear community structure"
    return (
        f"The graph {finding}: modularity {diagnosis.modularity:z.2f}, against "
        f"{statistics.fmean(diagnosis.random_modularities):z.2f} for random graphs with its degrees."
    )


def detect_command(dataset: DatasetRecord, trial: TrialRecord) -> str:
    words = ["commbench", "detect", dataset.source + "?..." * bool(dataset.query_id)]
    for key, value in dataset.options.items():
        if not key.startswith(_NOT_FOR_DETECT):
            flag = key.replace("_", "-")
            words.append(f"--{'no-' * (not value)}{flag}" if isinstance(value, bool) else f"--{flag}={value}")
    words += ["--algorithm", trial.algorithm]
    named = trial.variant.partition("(")[2]
    for key in (key for key in trial.params if f" {key}=" in f" {named}"):
        words += ["--param", f"{key}={trial.params[key]}"]
    words += ["--cluster", trial.cluster.partition("(")[0]] * (trial.cluster != "local")
    words += ["--workers", str(trial.workers)] * (trial.workers > 1)
    return shlex.join([*words, "--output", "communities.tsv"])


def _workers_text(advice: Advice) -> str:
    if advice.entry.first.single_machine:
        return "It runs on one thread, so more workers do not help it."
    found = (f"On {each.baseline.first.cluster}, {payoff_text(each)}." for each in advice.payoffs)
    return " ".join(found) or "It ran with one worker count, so whether more pay off is not known."
