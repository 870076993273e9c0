"""The parts of a plan that Airflow maps tasks over."""

from collections.abc import Iterable
from typing import TypedDict

from commbench.results.run_folder import RunFolder

_LONGEST_LABEL = 200  # Airflow's column holds 250 characters


class Part(TypedDict):
    number: int
    label: str


def datasets_of(run_id: str) -> list[Part]:
    return _numbered(dataset.name for dataset in RunFolder.of(run_id).manifest().plan.datasets)


def sessions_of(run_id: str) -> list[Part]:
    return _numbered(session.label for session in RunFolder.of(run_id).manifest().plan.sessions)


def _numbered(labels: Iterable[str]) -> list[Part]:
    return [Part(number=number, label=label[:_LONGEST_LABEL]) for number, label in enumerate(labels)]
