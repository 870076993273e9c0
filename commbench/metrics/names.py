"""The names of the scores."""

from collections.abc import Iterable
from dataclasses import replace

from commbench.errors import unknown_name
from commbench.metrics import cdlib_scores
from commbench.metrics.metric import Metric

LOUVAIN = "louvain_"
CDLIB = "cdlib:"

DEFAULTS = {
    "nmi": Metric("Normalised mutual information", True, True),
    "ari": Metric("Adjusted Rand index", True, True),
    "ami": Metric("Mutual information adjusted for chance", True, True),
    "onmi_lfk": Metric("Overlapping NMI of Lancichinetti, Fortunato and Kertesz", True, True),
    "onmi_mgh": Metric("Overlapping NMI of McDaid, Greene and Hurley", True, True),
    "omega": Metric("Omega index: the adjusted Rand index for covers", True, True),
    "f1": Metric("Mean F1 of a found community and its best match", True, True),
    "f1_both": Metric("Mean of f1 from the found communities and from the true ones", True, True),
    "precision": Metric("Mean share of a found community that lies in its best match", True, True),
    "recall": Metric("Mean share of its best match that a found community holds", True, True),
    "modularity": Metric("Newman and Girvan's modularity", True, False),
    "eq": Metric("Shen's modularity for overlapping communities", True, False),
    "conductance": Metric("Mean share of a community's edge ends that lead outside", False, False),
    "density": Metric("Mean share of a community's node pairs that are edges", True, False),
    "coverage": Metric("Share of the nodes that are in a community", True, False),
    "overlapping_nodes": Metric("Number of nodes in more than one community", None, False),
    "disconnected": Metric("Number of communities that are in pieces", False, False),
}


def catalog() -> dict[str, Metric]:
    """Every score of our own: the defaults, those of local results, and their `louvain_` twins."""
    from commbench.metrics.local import DESCRIPTIONS

    metrics = DEFAULTS | {
        name: Metric(f"{text} (local results)", not name.endswith("_spread"), True)
        for name, text in DESCRIPTIONS.items()
        if name not in DEFAULTS
    }
    return metrics | _twins(metrics)


def describe(name: str) -> Metric:
    """The metric of any valid name, cdlib's included. Raises InputError with the nearest otherwise."""
    if name in DEFAULTS:
        return DEFAULTS[name]
    metrics = catalog()
    if "cdlib" in name.lower() or ":" in name:
        borrowed = {CDLIB + key: metric for key, metric in cdlib_scores.catalog().items()}
        metrics |= borrowed | _twins(borrowed)
    if name not in metrics:
        raise unknown_name("metric", name, metrics)
    return metrics[name]


def check_names(names: Iterable[str]) -> None:
    """Raise InputError, with the nearest valid name, for the first name that is not a score."""
    for name in names:
        describe(name)


def _twins(metrics: dict[str, Metric]) -> dict[str, Metric]:
    return {
        LOUVAIN + name: replace(metric, description=f"{name}, against Louvain's result")
        for name, metric in metrics.items()
        if metric.needs_reference
    }
