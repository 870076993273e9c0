"""The HTML page. The template escapes all text; the page has no script and asks for no other file."""

import base64
from collections import Counter
from pathlib import Path

import jinja2

from commbench.metrics.names import DEFAULTS
from commbench.report import formats, sentences
from commbench.report.leaderboard import diagnosis_table
from commbench.report.plots import Plot
from commbench.report.recommendation import advice_lines
from commbench.results.records import FLAG_MEANINGS, RunRecord
from commbench.verdicts.boards import Board, grouped
from commbench.verdicts.run import Verdicts
from commbench.verdicts.workers import payoff

_SIDE_SCORES = ("nmi", "f1_both", "f1", "modularity", "eq", "onmi_mgh", "louvain_nmi")
_LOCAL_SIDE_SCORES = ("precision", "recall", "f1_spread")
_MOST_SIDE_SCORES = 3
# The figures of an update that are not listed among its counts. A suite removes no edge.
_UPDATE_FIGURES = (
    "update_seconds",
    "recompute_seconds",
    "update_speedup",
    "edges_removed",
    "shrunk",
    "split",
    "gone",
)
_MOST_OPEN_ROWS = 80


def page_template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shown = (formats.counted, formats.duration, formats.mean_score, formats.ratio, formats.rounded)
    environment.filters |= {function.__name__: function for function in (*shown, formats.time_range)}
    return environment.get_template(name)


def render_page(record: RunRecord, verdicts: Verdicts, plots: list[Plot]) -> str:
    boards = verdicts.boards
    entries = [entry for board in boards for entry in board.entries]
    updated = [(entry, trial) for entry in entries for trial in entry.trials if trial.updates]
    return page_template("report.html").render(
        record=record,
        boards=boards,
        plots=plots,
        folded=len(entries) > _MOST_OPEN_ROWS,
        updated=updated,
        update_counts=list(
            {name: None for _, trial in updated for name in trial.updates if name not in _UPDATE_FIGURES}
        ),
        failures=grouped(record.failed, lambda trial: trial.error),
        flags=Counter(flag for trial in record.trials for flag in trial.flags),
        links={title: to for title, to in record.links.items() if to.startswith(("http://", "https://"))},
        flag_meanings=FLAG_MEANINGS,
        descriptions={name: metric.description for name, metric in DEFAULTS.items()},
        verdicts=verdicts,
        sentences=sentences,
        advice_lines=advice_lines,
        diagnosis_table=diagnosis_table,
        payoffs=lambda board: grouped(map(payoff, board.curves), lambda each: each.baseline.first.cluster),
        score_columns=_score_columns,
        data_address=_data_address,
    )


def _score_columns(board: Board) -> list[str]:
    """The ranking score and a few that say something else; the exported tables have all."""
    present = list({name: None for entry in board.entries for name in entry.first.metrics})
    prefix = "louvain_" if (board.metric or "").startswith("louvain_") else ""
    usual = [prefix + name for name in _LOCAL_SIDE_SCORES] if board.sources else list(_SIDE_SCORES)
    if "modularity" in present and "eq" in present:  # they are equal for partitions, so one is enough
        present.remove("eq" if all(entry.scores("modularity") for entry in board.entries) else "modularity")
    if "f1_both" in present and "f1" in present and not board.sources:
        present.remove("f1")
    side = [name for name in dict.fromkeys(usual + present) if name in present and name != board.metric]
    return [*([board.metric] if board.metric else []), *side[:_MOST_SIDE_SCORES]]


def _data_address(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(plot.svg.encode()).decode()
