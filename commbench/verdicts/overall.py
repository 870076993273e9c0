"""The ranking across graphs, after Demsar (2006): Friedman's test on ranks, then Holm's against the first."""

import math
import statistics
from dataclasses import dataclass

import numpy as np

from commbench.graphs.arrays import Array
from commbench.verdicts.boards import Board, grouped
from commbench.verdicts.significance import holm

FEWEST_GRAPHS = 5
ERROR_RATE = 0.05


@dataclass(frozen=True)
class Overall:
    boards: list[Board]
    mean_ranks: dict[str, float]
    """The lowest, which is the best, first."""
    tied: list[str]
    """Those that cannot be told from the first."""
    friedman_p: float
    critical_difference: float
    """Bonferroni and Dunn's. Holm's test may also separate ranks that are a little closer."""
    ranks: Array
    """A row for each board, and a column for each of `mean_ranks`."""

    @property
    def first(self) -> str:
        return next(iter(self.mean_ranks))


def overall(boards: list[Board]) -> Overall | None:
    """Over the graphs with truth if there are enough, and over the variants that were tried on all."""
    distinct = grouped(boards, lambda board: (board.dataset.store_key, board.sources))
    usable = [same[0] for same in distinct.values() if same[0].metric]
    by_task = sorted(grouped(usable, lambda board: board.sources).items())
    for _, alike in by_task:
        for candidates in ([board for board in alike if board.basis == "truth"], alike):
            if block := _complete_block(candidates):
                return _judged(*block)
    return None


def _complete_block(boards: list[Board]) -> tuple[list[Board], list[str]] | None:
    """The most results that fill a table of graphs by variants."""
    tried = [frozenset([entry.variant for entry in board.variants] + board.unfinished) for board in boards]
    choices = sorted({*tried, frozenset.intersection(*tried)} if tried else (), key=sorted)
    blocks = [
        ([board for board, own in zip(boards, tried, strict=True) if variants <= own], sorted(variants))
        for variants in choices
        if len(variants) > 1
    ]
    enough = (block for block in blocks if len(block[0]) >= FEWEST_GRAPHS)
    return max(enough, key=lambda block: len(block[0]) * len(block[1]), default=None)


def _judged(boards: list[Board], variants: list[str]) -> Overall:
    from scipy.stats import norm, rankdata

    ranks = rankdata([[-_standing(board, variant) for variant in variants] for board in boards], axis=1)
    order = np.argsort(ranks.mean(axis=0), kind="stable")
    ranks, names = ranks[:, order], [variants[column] for column in order]
    means, rivals = ranks.mean(axis=0), len(names) - 1
    error, p = math.sqrt(len(names) * (len(names) + 1) / (6 * len(boards))), _friedman(ranks)
    apart = holm((2 * norm.sf((means[1:] - means[0]) / error)).tolist(), ERROR_RATE)
    tied = [name for name, clear in zip(names[1:], apart, strict=True) if not clear or p > ERROR_RATE]
    critical = float(norm.isf(ERROR_RATE / 2 / rivals)) * error
    return Overall(boards, dict(zip(names, means.tolist(), strict=True)), tied, p, critical, ranks)


def _standing(board: Board, variant: str) -> float:
    """No result, no score and an empty result share the last place."""
    for entry in board.variants:
        if entry.variant == variant and not entry.empty and (scores := board.seeds(entry).scores):
            return round(statistics.fmean(scores), 9)
    return -math.inf


def _friedman(ranks: Array) -> float:
    """For two variants it comes down to the sign test."""
    from scipy.stats import binomtest, friedmanchisquare

    decided = int((np.ptp(ranks, axis=1) > 0).sum())
    if not decided:
        return 1.0
    if ranks.shape[1] == 2:
        return float(binomtest(int((ranks[:, 0] < ranks[:, 1]).sum()), decided).pvalue)
    return float(friedmanchisquare(*ranks.T).pvalue)
