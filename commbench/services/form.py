"""What the form of the DAG `benchmark` asks, and the plan that an answer stands for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from commbench.errors import InputError
from commbench.support.validation import StrictModel

if TYPE_CHECKING:
    from commbench.results.plan import Plan

_GRID_KEYS = ("algorithms", "clusters", "workers", "repeats", "seeds")
_GRAPHS_NAMED = 3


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
    compare: bool = False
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

        if self.compare:
            plan = make_plan(self._comparison())
        elif self._changed():
            plan = make_plan(self._grid())
            plan.suite = _named_after([dataset.name for dataset in plan.datasets])
        else:
            plan = make_plan(self.suite or "demo", full=self.full)
        if self.local_only or self._chose_local():
            plan = plan.without_java()
            if not plan.sessions:
                raise InputError(f"{plan.suite} has no trial on the `local` engine")
        return plan

    def _changed(self) -> list[str]:
        blank, keys = Form(), ("datasets", "graph", "truth", "compare", *_GRID_KEYS)
        return [key for key in keys if getattr(self, key) != getattr(blank, key)]

    def _chose_local(self) -> bool:
        """Unless every list is spelt out, as in a configuration that was copied from the first release."""
        given = self.model_fields_set
        return "clusters" in given and self.clusters == ["local"] and not given >= set(_GRID_KEYS) - {"seeds"}

    def _graphs(self) -> list[dict[str, Any]]:
        if self.suite:
            raise InputError(
                f"a suite sets its own {', '.join(self._changed())}; leave either those or `suite` alone"
            )
        if self.truth and not self.graph:
            raise InputError("`truth` belongs to a graph of your own; give `graph` too")
        if not self.datasets and not self.graph:
            raise InputError("choose `datasets`, or give the path of a `graph`")
        own = [{"graph": self.graph, "truth": self.truth or None}] if self.graph else []
        return [*({"graph": name} for name in self.datasets), *own]

    def _grid(self) -> dict[str, Any]:
        return {"datasets": self._graphs(), **self.model_dump(include=set(_GRID_KEYS))}

    def _comparison(self) -> str:
        from commbench.bench.planning.comparison import comparison_suite
        from commbench.loading import catalog

        first, *others = self._graphs()
        if others:
            raise InputError(f"`compare` takes one graph, not {len(others) + 1}")
        if unused := [key for key in self._changed() if key in ("repeats", "seeds")]:
            raise InputError(f"`compare` chooses its own {' and '.join(unused)}; leave that empty")
        given = self.model_dump(include={"algorithms", "clusters", "workers"} & self.model_fields_set)
        if "workers" in given:
            given["workers"] = [int(count) if count.isdecimal() else count for count in self.workers]
        known = catalog.entries().get(first["graph"])
        return str(comparison_suite(**first, **given, edges=known.edges if known else None))


def _named_after(graphs: list[str]) -> str:
    if len(graphs) <= _GRAPHS_NAMED:
        return ", ".join(graphs)
    return f"{', '.join(graphs[: _GRAPHS_NAMED - 1])} and {len(graphs) - _GRAPHS_NAMED + 1} more"
