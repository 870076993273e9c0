"""Telling a change in a nightly series from its noise.

As in asv, a series is taken to be flat between steps, its noise is estimated robustly from the series
itself, and a step must hold for two points. asv fits every step of a long history afterwards; here
only the latest nights are judged, against the median of those just before them.

Every table has a row per night, the latest last, and a column per configuration; NaN marks a gap.
"""

from dataclasses import dataclass

import numpy as np

from commbench.graphs.arrays import Array

HISTORY_NIGHTS = 30
LEAST_NIGHTS = 5
"""Times are judged once they have this many earlier nights."""
LEAST_SLOWDOWN = 0.10
LEAST_LOSS = 0.01

_LEVEL_NIGHTS = 9
_SIGMAS = 3.0
_SIGMAS_FOR_ONE_NIGHT = 5.0
_NIGHTS_TO_KNOW_OUTLIERS = 10
_PAST_OUTLIERS = 4
_LIKE_AMOUNT = 1.75
_SUITE_SIZE_FOR_DRIFT = 5
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Slowdowns:
    """One entry per configuration."""

    usual: Array
    """Seconds; NaN where the history is too short to judge."""
    suspected: Array
    """Slow tonight, which an outlier could explain."""
    confirmed: Array


def find_slowdowns(seconds: Array) -> Slowdowns:
    """A slowdown is confirmed by a second night, or by being larger than the suite's outliers ever are."""
    logs = np.log(seconds[-HISTORY_NIGHTS - 1 :])
    judged = np.isfinite(logs[:-1]).sum(axis=0) >= LEAST_NIGHTS
    if not judged.any():
        return Slowdowns(np.full(len(judged), np.nan), judged, judged)
    # Last night is left out of the past, since it may belong to the step.
    level = _level(logs[:-2])
    excess = logs - level
    own = excess - _drift(logs)
    sigmas = np.fmax(_in_sigmas(excess), _in_sigmas(own))
    slow = judged & (excess[-2:] > np.log1p(LEAST_SLOWDOWN)) & (sigmas[-2:] > _SIGMAS)
    # A step is the same on both nights. Two accidents, such as a busy night and a slow trial, are not.
    holds = slow[0] & (_is_step(own) | _is_step(excess - own))
    third_night = slow[0] & (excess[-3] > np.log1p(LEAST_SLOWDOWN)) & (sigmas[-3] > _SIGMAS)
    stands_alone = (sigmas[-1] > _SIGMAS_FOR_ONE_NIGHT) & (excess[-1] > _outlier_bound(logs[:-1]))
    confirmed = slow[1] & (holds | third_night | stands_alone)
    return Slowdowns(np.where(judged, np.exp(level), np.nan), slow[1] & ~confirmed, confirmed)


def find_losses(scores: Array) -> tuple[Array, Array]:
    """The usual scores, and which are lower tonight. A seeded algorithm has no noise, so one night tells."""
    past = scores[-HISTORY_NIGHTS - 1 : -1]
    usual = _level(past)
    allowed = np.fmax(LEAST_LOSS, _SIGMAS_FOR_ONE_NIGHT * _noise(past))
    return usual, usual - scores[-1] > allowed


def _is_step(rise: Array) -> Array:
    """Whether one cause, the configuration or the whole suite, adds a like amount on the last two nights."""
    smaller, larger = np.sort(rise[-2:], axis=0)
    return (smaller > np.log1p(LEAST_SLOWDOWN)) & (larger < _LIKE_AMOUNT * smaller)


def _level(past: Array) -> Array:
    """The median of each column's latest values, which follows a step once most lie after it."""
    from_the_end = np.isfinite(past)[::-1].cumsum(axis=0)[::-1]
    return _median(np.where(from_the_end <= _LEVEL_NIGHTS, past, np.nan))


def _noise(past: Array) -> Array:
    """Each column's standard deviation, from differences between nearby nights, which few steps touch."""
    differences = np.concatenate([past[lag:] - past[:-lag] for lag in (1, 2, 3, 4)])
    nights = np.maximum(np.isfinite(past).sum(axis=0), 1)
    caution = 1 + 4 / nights  # a short history may look steadier than it is
    return _MAD_TO_SIGMA * _median(np.abs(differences)) / np.sqrt(2) * caution


def _in_sigmas(excess: Array) -> Array:
    """No column counts as steadier than the suite's typical one: among many, some look so by luck."""
    noise = _noise(excess[:-2])
    return excess / np.fmax(np.fmax(noise, _median(noise)), 1e-3)


def _drift(logs: Array) -> Array:
    """How much slower the whole machine was each night than it has lately been."""
    drift = _median(logs - _level(logs[:-2]), axis=1)
    return np.where(np.isfinite(logs).sum(axis=1) >= _SUITE_SIZE_FOR_DRIFT, drift, 0)[:, None]


def _outlier_bound(past: Array) -> float:
    """Well past the most by which any time rose for one night only."""
    if len(past) < _NIGHTS_TO_KNOW_OUTLIERS:
        return np.inf
    spikes = past[1:-1] - np.maximum(past[:-2], past[2:])
    return _PAST_OUTLIERS * float(np.nanmax(spikes, initial=0))


def _median(values: Array, axis: int = 0) -> Array:
    """Without the gaps; NaN where there are only gaps. `np.nanmedian` is slow on small tables."""
    if not values.shape[axis]:
        return values.sum(axis) * np.nan
    ordered, known = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, middle, axis) for middle in ((known - 1) // 2, known // 2))
    return ((low + high) / 2).squeeze(axis)
