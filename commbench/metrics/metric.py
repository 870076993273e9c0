"""What a metric is, and what scoring returns."""

from dataclasses import dataclass, field

STEP_LIMIT = 2_000_000_000
"""The most inner-loop steps that one comparison of covers may take."""


@dataclass(frozen=True)
class Metric:
    description: str
    higher_is_better: bool | None
    """None for a score that describes a result without ranking it."""
    needs_reference: bool
    """Whether it compares the result with the truth, or with Louvain's result."""


@dataclass(frozen=True)
class Scores:
    values: dict[str, float] = field(default_factory=dict)
    """Always finite."""
    absent: dict[str, str] = field(default_factory=dict)
    """Why each remaining score has no value."""


class Undefined(Exception):
    """A score has no value for this input. The message is the reason."""


def check_steps(steps: float) -> None:
    if steps > STEP_LIMIT:
        raise Undefined(
            f"the communities overlap too much: {steps:.1e} steps, past the limit of {STEP_LIMIT:.0e}"
        )
