"""The order of a session's repeats. Rivals take turns, so that a slow spell of the machine hits all alike."""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from commbench.results.plan import Trial


class Turn(NamedTuple):
    name: str
    repeat: int
    """From 0."""
    trials: list[Trial]


def turns(rivals: Sequence[Trial], token: str) -> Iterator[Turn]:
    """A turn for each seed and repeat. The first keeps the suite's order, and the rest are shuffled.

    `token` is new for each attempt at a graph. It seeds the shuffle, and keeps the turns before and
    after an interruption apart.
    """
    shuffler, position = random.Random(token), 0
    for seed in dict.fromkeys(trial.seed for trial in rivals):
        seeded = [trial for trial in rivals if trial.seed == seed]
        for repeat in range(max(trial.repeats for trial in seeded)):
            due = [trial for trial in seeded if repeat < trial.repeats]
            yield Turn(f"{token}-{position}", repeat, shuffler.sample(due, len(due)) if position else due)
            position += 1
