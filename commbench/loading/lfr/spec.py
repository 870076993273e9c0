"""The parameters of an LFR graph, and the combinations that no graph can meet."""

import math
from typing import Self

from pydantic import Field, model_validator

from commbench.errors import InputError
from commbench.support.validation import StrictModel

_PREFIX = "lfr:"
_LARGEST = 2**31 - 1


class LfrSpec(StrictModel):
    n: int = Field(1000, ge=2, le=_LARGEST, description="nodes")
    k: float = Field(20.0, ge=1, description="mean degree")
    maxk: int = Field(50, ge=1, description="largest degree")
    minc: int = Field(20, ge=2, description="smallest community")
    maxc: int = Field(100, ge=2, description="largest community")
    mu: float = Field(0.3, ge=0, le=1, description="share of edges between communities")
    seed: int = Field(1, ge=0, description="random seed")
    t1: float = Field(2.0, ge=0, le=10, description="exponent of the degrees")
    t2: float = Field(1.0, ge=0, le=10, description="exponent of the community sizes")
    on: int = Field(0, ge=0, description="overlapping nodes")
    om: int = Field(2, ge=0, description="communities of each overlapping node")

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Parse `lfr:KEY=VALUE,...`."""
        if not text.startswith(_PREFIX):
            raise InputError(f"{text}: an LFR graph is written like lfr:n=1000,mu=0.3")
        values: dict[str, str] = {}
        for item in filter(str.strip, text.removeprefix(_PREFIX).split(",")):
            key, equals, value = (part.strip() for part in item.partition("="))
            if not equals:
                raise InputError(f"{text}: expected KEY=VALUE, not {key!r}")
            if key in values:
                raise InputError(f"{text}: {key} is given twice")
            values[key] = value
        return cls.parse(values, text)

    def canonical(self) -> str:
        """The text of this spec, the same however it was typed. Unused optional keys are left out."""
        values = self.model_dump()
        for key in ("t1", "t2"):
            if values[key] == LfrSpec.model_fields[key].default:
                del values[key]
        if not self.on:
            del values["on"], values["om"]
        return _PREFIX + ",".join(f"{key}={repr(abs(v)).removesuffix('.0')}" for key, v in values.items())

    @property
    def seats(self) -> int:
        """Memberships in all, which is the sum of the community sizes."""
        return self.n + self.on * (self.om - 1)

    @property
    def community_counts(self) -> range:
        """The numbers of communities that can hold the seats."""
        needed = max(self.om if self.on else 1, 2 if self.mu else 1)
        return range(max(needed, -(-self.seats // self.maxc)), self.seats // self.minc + 1)

    @model_validator(mode="after")
    def _refuse_impossible(self) -> Self:
        for smaller, larger in (("k", "maxk"), ("minc", "maxc"), ("maxc", "n"), ("on", "n")):
            low, high = getattr(self, smaller), getattr(self, larger)
            if low > high:
                raise ValueError(f"{smaller}={low:.12g} is more than {larger}={high}")
        if self.maxk >= self.n:
            raise ValueError(f"maxk={self.maxk} must be less than n={self.n}")
        if self.on and self.om < 2:
            raise ValueError(f"om={self.om}: an overlapping node is in at least 2 communities")
        if self.seats > _LARGEST:
            raise ValueError(f"{self.seats} memberships are past the limit of {_LARGEST}")
        if self.k < (least := power_law_mean(1, self.maxk, self.t1)):
            raise ValueError(
                f"k={self.k:g} is too small: degrees from 1 to maxk={self.maxk} average {least:.2f}; "
                "raise k or t1, or lower maxk"
            )
        if not self.community_counts:
            raise ValueError(
                f"{self.seats} memberships cannot be divided into {self.community_counts.start} or more "
                f"communities of minc={self.minc} to maxc={self.maxc} nodes"
            )
        inside = (1 - self.mu) * self.maxk / (self.om if self.on == self.n else 1)
        if round(inside) > self.maxc:
            raise ValueError(
                f"a node of degree maxk={self.maxk} needs {inside:.0f} neighbours in its community, "
                f"but maxc={self.maxc}; raise maxc or mu, or lower maxk"
            )
        if round(self.mu * self.maxk) > self.n - self.minc:
            raise ValueError(
                f"a node of degree maxk={self.maxk} needs {self.mu * self.maxk:.0f} neighbours outside its "
                f"community, but at most {self.n - self.minc} nodes are there; lower maxk, mu or minc"
            )
        return self


def power_law_mean(low: float, high: float, exponent: float) -> float:
    """The mean of the density proportional to x^-exponent on [low, high]."""
    span = math.log(high / low)

    def integral(power: float) -> float:
        return math.expm1(power * span) / power if power else span

    return low * integral(2 - exponent) / integral(1 - exponent) if span else low
