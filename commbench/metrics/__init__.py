"""Accuracy and quality scores. Importing this package loads neither Numba nor cdlib."""

from commbench.metrics.metric import Metric, Scores
from commbench.metrics.names import catalog, check_names, describe
from commbench.metrics.scoring import score

__all__ = ["Metric", "Scores", "catalog", "check_names", "describe", "score"]
