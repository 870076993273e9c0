"""What the form of the DAG `benchmark` asks, and the plan that an answer stands for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from commbench.errors import InputError
from commbench.support.validation import StrictModel

if TYPE_CHECKING:
    from commbench.results.plan import Plan

_GRID_KEYS = ("algorithms", "clusters", "workers", "repeats", "seeds")


class Form(StrictModel):
    suite: str = ""
    datasets: list[str] = []
    algorithms: list[str] = ["plpac", "lpa", "louvain"]
    clusters: list[str] = ["local"]
    workers: list[str] = ["1", "2"]  # text, as Airflow's lists hand it over
    repeats: int = 3
    seeds: list[str] = ["0"]
    graph: str = ""
    truth: str = ""
    full: bool = False
    resume: bool = True
    local_only: bool = False

    @classmethod
    def filled(cls, params: Mapping[str, Any]) -> "Form":
        """A field that was left empty takes its default."""
        values = {key: value.strip() if isinstance(value, str) else value for key, value in params.items()}
        return cls.parse({key: value for key, value in values.items() if value not in (None, "", [])}, "form")

    def plan(self) -> "Plan":
        from commbench.bench.planning.planner import make_plan

        plan = make_plan(self._suite(), full=self.full)
        if self.local_only:
            plan = plan.without_java()
            if not plan.sessions:
                raise InputError(f"{plan.suite} has no trial on the `local` engine")
        return plan

    def _suite(self) -> str | dict[str, Any]:
        blank = Form()
        keys = ("datasets", "graph", "truth", *_GRID_KEYS)
        changed = [key for key in keys if getattr(self, key) != getattr(blank, key)]
        if not changed:
            return self.suite or "demo"
        if self.suite:
            raise InputError(
                f"a suite sets its own {', '.join(changed)}; leave either those or `suite` alone"
            )
        if self.truth and not self.graph:
            raise InputError("`truth` belongs to a graph of your own; give `graph` too")
        if not self.datasets and not self.graph:
            raise InputError("choose `datasets`, or give the path of a `graph`")
        own = [{"graph": self.graph, "truth": self.truth or None}] if self.graph else []
        return {"datasets": [*self.datasets, *own], **self.model_dump(include=set(_GRID_KEYS))}
