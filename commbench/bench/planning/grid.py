"""The axes of a suite's grid: their points, their labels and how many trials they can make."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from commbench.bench.planning.suite import ClusterEntry, Grid, as_list


def cluster_axes(entry: ClusterEntry) -> dict[str, list[Any]]:
    axes = {key: as_list(value) for key, value in (entry.model_extra or {}).items()}
    return {key: values or [None] for key, values in axes.items()}


def points(axes: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def most_trials(grid: Grid) -> int:
    """The most trials that the grid can have, found without listing them."""

    def count(*axes: list[Any] | None) -> int:
        return math.prod(len(axis) for axis in axes if axis)

    datasets = sum(count(each.sample, each.hold_back, *(each.lfr or {}).values()) for each in grid.datasets)
    algorithms = sum(count(*each.params.values()) for each in grid.algorithms)
    clusters = sum(count(*cluster_axes(each).values()) for each in grid.clusters)
    return datasets * algorithms * clusters * count(grid.workers, grid.seeds)


def labelled(name: str, settings: Mapping[str, Any]) -> str:
    shown = (
        f"{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in settings.items()
    )
    return f"{name}({', '.join(shown)})" if settings else name
