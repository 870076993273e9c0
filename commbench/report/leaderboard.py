"""The table of trials that a terminal shows."""

from typing import Any

from commbench.records import RunRecord


def leaderboard(record: RunRecord) -> tuple[list[str], list[list[Any]]]:
    """Column titles and rows: by graph, the most accurate first."""
    finished = [trial for trial in record.trials if trial.status == "finished"]
    finished.sort(key=lambda trial: (trial.dataset, -trial.metrics.get("f1", 0), trial.median()))
    columns = ["graph", "algorithm", "cluster", "workers", "seconds", "speedup", "nmi", "f1"]
    return columns, [
        [
            t.dataset,
            t.variant,
            t.cluster,
            t.workers,
            t.median(),
            t.speedup,
            t.metrics.get("nmi"),
            t.metrics.get("f1"),
        ]
        for t in finished
    ]
