"""LFR benchmark graphs, with overlap.

Lancichinetti, Fortunato and Radicchi (2008); Lancichinetti and Fortunato (2009).
"""

from commbench.graphs.graph import Graph
from commbench.loading.lfr.spec import LfrSpec

__all__ = ["VERSION", "LfrSpec", "generate"]

VERSION = 1
"""Raised whenever a spec starts to give another graph, so that stored graphs are made anew."""


def generate(spec: LfrSpec) -> Graph:
    """The graph of this spec, with its planted communities as `truth`.

    >>> generate(LfrSpec.from_text("lfr:n=500,mu=0.2")).nodes
    500
    """
    from commbench.loading.lfr.build import build  # late: checking a spec needs no Numba

    return build(spec)
