"""The fields of the trigger form. Airflow refuses a value that is in no list; `plan` checks the rest.

Every list starts empty, so that the form never shows a value that a suite would not use.
"""

from collections.abc import Iterable
from typing import Any

from airflow.sdk import Param

from commbench.bench.planning.suite import suite_files
from commbench.engines.profiles import profiles
from commbench.loading import catalog
from commbench.services.choices import added_algorithms, all_are_known, shipped_algorithms
from commbench.services.form import Form

_PATH_OR_SPEC = r"[/.:]"
_WORKER_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


def suite_field(default: str | None, description: str) -> Param:
    names = sorted(suite_files())
    return Param(
        default,
        description,
        title="Suite",
        type=["string", "null"],
        examples=names,
        **_one_of(names, unless=rf"{_PATH_OR_SPEC}|^$"),
    )


def benchmark_fields() -> dict[str, Param]:
    datasets, clusters = list(catalog.entries()), list(profiles())
    algorithms = list(dict.fromkeys(shipped_algorithms() + added_algorithms()))
    return {
        "suite": suite_field(
            None, "A name or a path; or choose graphs below. An empty form runs demo, on threads and Spark."
        ),
        "datasets": _list("datasets", "Graphs of the catalog.", datasets, _one_of(datasets, _PATH_OR_SPEC)),
        "graph": _text("Your own graph", "A path on this machine, a URL or lfr:n=1000,mu=0.3."),
        "truth": _text("Its true communities", "The path of a file with labels, or a community a line."),
        "compare": Param(
            Form().compare,
            "For one graph: try the usual algorithms with several seeds, and say which to run.",
            title="Compare",
            type="boolean",
        ),
        "algorithms": _list(
            "algorithms", "", algorithms, _one_of(algorithms, ":" if all_are_known() else "")
        ),
        "clusters": _list("clusters", "", clusters, {"enum": clusters}),
        "workers": _list(
            "workers",
            "Two or more counts give a speedup curve.",
            map(str, _WORKER_COUNTS),
            {"type": ["string", "integer"], "pattern": "^[1-9][0-9]*$", "minimum": 1},
        ),
        "repeats": Param(
            None,
            f"Timed executions of each trial. {_if_empty([str(Form().repeats)])}",
            title="Repeats",
            type=["integer", "null"],
            minimum=1,
        ),
        "seeds": _list(
            "seeds",
            "Naming a best algorithm takes three or more.",
            map(str, range(10)),
            {"type": ["string", "integer"], "pattern": "^[0-9]+$", "minimum": 0},
        ),
        "full": _switch("full", "Full size", "Apply the suite's `full` keys."),
        "resume": _switch(
            "resume", "Resume", "Keep the finished trials of a killed or failed run like this."
        ),
        "local_only": _switch("local_only", "Local only", "Leave out the clusters that need Java."),
    }


def _one_of(names: list[str], unless: str) -> dict[str, Any]:
    return {"if": {"pattern": unless}, "else": {"enum": names}}


def _list(key: str, description: str, choices: Iterable[str], items: dict[str, Any]) -> Param:
    schema = {"type": ["array", "null"], "examples": list(choices), "items": {"type": "string"} | items}
    description = f"{description} {_if_empty(getattr(Form(), key))}".strip()
    return Param([], description, title=key.capitalize(), **schema)


def _if_empty(usual: list[str]) -> str:
    return f"If empty: as the suite or Compare chooses, or else {', '.join(usual)}." if usual else ""


def _text(title: str, description: str) -> Param:
    return Param(None, description, title=title, type=["string", "null"])


def _switch(key: str, title: str, description: str) -> Param:
    return Param(getattr(Form(), key), description, title=title, type="boolean", section="Options")
