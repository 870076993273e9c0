"""What to tell the user about a single result that should not be taken as it is."""

from commbench.algorithm import Algorithm
from commbench.detection.execution import Execution
from commbench.results.records import Flag
from commbench.verdicts.degeneracy import Degeneracy, degeneracy

_FINDINGS: dict[Degeneracy, str] = {
    "merged": "in one community",
    "alone": "alone",
    "uncovered": "in no community, or in a single one",
}
_OTHER_WAY = {"higher": "lower", "lower": "higher"}


def cautions(algorithm: Algorithm, execution: Execution) -> dict[Flag, str]:
    result, found = execution.result, dict[Flag, str]()
    assert result.graph is not None
    if kind := degeneracy(result, result.graph.degrees):
        found["degenerate"] = (
            f"{algorithm.name}'s result is degenerate: nearly all nodes are {_FINDINGS[kind]}; "
            f"try {_remedy(algorithm, kind)}"
        )
    if limit := execution.stopped_by:
        found["unconverged"] = (
            f"{algorithm.name} is unconverged: it stopped at {limit}={_value(algorithm, limit)}; "
            f"try a higher {limit}"
        )
    return found


def _remedy(algorithm: Algorithm, kind: Degeneracy) -> str:
    if algorithm.granularity is None:
        return "another algorithm"
    parameter, way = algorithm.granularity
    return (
        f"a {way if kind == 'merged' else _OTHER_WAY[way]} {parameter} (now {_value(algorithm, parameter)})"
    )


def _value(algorithm: Algorithm, parameter: str) -> object:
    value = getattr(algorithm, parameter, None)
    return "unset" if value is None else value
