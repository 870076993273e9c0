"""Whether a graph has communities at all. A sparse random graph has a high modularity too."""

import statistics

from commbench.results.records import Diagnosis

MARGIN = 0.05
SIGMAS = 3


def has_structure(diagnosis: Diagnosis) -> bool:
    """After Guimera, Sales-Pardo and Amaral (2004). On a large graph any excess is sure, hence the margin."""
    if diagnosis.modularity is None:
        return False
    excess = diagnosis.modularity - statistics.fmean(diagnosis.random_modularities)
    return excess > max(MARGIN, SIGMAS * statistics.stdev(diagnosis.random_modularities))
