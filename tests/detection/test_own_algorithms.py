"""Files in `$COMMBENCH_HOME/algorithms`. tests/engines runs them on executors."""

import json
import subprocess
import sys

import pytest

import commbench
from commbench.bench import steps
from commbench.bench.planning.planner import make_plan
from commbench.detection import registry
from commbench.errors import InputError
from commbench.results.run_folder import RunFolder
from commbench.services import choices
from commbench.tracking.client import search

HEAD = "from commbench.algorithm import Algorithm, SingleMachineAlgorithm\n"
SUITE = {"datasets": "karate", "algorithms": ["stripes", "louvain"], "repeats": 1, "retakes": 0}
SUITE |= {"metrics": "nmi", "louvain": False}


@pytest.fixture
def stripes(home, own_algorithm):
    with own_algorithm() as edit:
        yield edit


def ids():
    return {trial.algorithm: trial.id for trial in make_plan(SUITE).trials}


def test_an_edit_shows_at_once_even_in_a_kernel_that_it_imports(home, stripes):
    stripes(2)
    before = ids()
    assert len(commbench.detect("karate", "stripes", workers=2)) == 2
    assert "stripes" in choices.added_algorithms()
    (home / "algorithms" / "_unrelated.py").write_text("")
    stripes(2)
    assert ids() == before
    stripes(3)
    assert len(commbench.detect("karate", "stripes")) == 3
    assert ids()["stripes"] != before["stripes"]
    assert ids()["louvain"] == before["louvain"]


def test_a_resumed_run_repeats_the_edited_algorithm_alone(home, stripes):
    stripes(2)
    first = commbench.run(SUITE, quiet=True)
    RunFolder.of(first.run_id).set_state("killed")
    stripes(3)
    second = commbench.run(SUITE, quiet=True)
    assert second.run_id == first.run_id
    assert (first.trials[0].communities, second.trials[0].communities) == (2, 3)
    assert second.trials[1].repeats == first.trials[1].repeats
    assert len(search("mlflow.parentRunId", first.run_id)) == 2

    late = steps.begin(make_plan(SUITE | {"algorithms": "stripes"}))
    steps.fetch(late, 0)
    stripes(4)
    outcomes = []
    steps.run_session(late, 0, outcomes.append)
    assert [trial.error for trial in outcomes] == [
        "stripes was edited after this run began; run the suite again"
    ]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(:\n", r"mine\.py, line 1: SyntaxError"),
        ("\nimport no_such_package\n", r"mine\.py, line 2: ModuleNotFoundError"),
        ("import _count\n", "with `from . import _count`"),
        ("raise SystemExit(3)\n", "line 1: it exits while it is imported"),
        ("\0", r"mine\.py.*null bytes"),
        ("", "it has no algorithm"),
        (HEAD + "class A(SingleMachineAlgorithm):\n name: str = 'mine'\n", "it has no algorithm"),
        (HEAD + "class A(SingleMachineAlgorithm):\n name = 'mine'\n", "A has no method run"),
        (HEAD + "class A(Algorithm):\n name = 'mine'\n", "A must subclass DistributedAlgorithm"),
        (HEAD + "class A(SingleMachineAlgorithm):\n name = 'a:b'\n", "A has the name 'a:b'"),
    ],
)
def test_a_broken_file_gives_one_message_and_stops_nothing_else(home, stripes, caplog, source, cause):
    stripes(2)
    (home / "algorithms" / "mine.py").write_text(source)
    assert {"stripes", "lpa"} <= registry.algorithms().keys() & registry.algorithms().keys()
    with pytest.raises(InputError, match=cause) as raised:
        registry.find("mine")
    assert caplog.messages == [f"commbench: warning: left out {raised.value}"]
    assert "\n" not in str(raised.value)


def test_a_package_and_a_taken_name(home, caplog):
    (package := home / "algorithms" / "my-package").mkdir(parents=True)
    (package / "__init__.py").write_text("from .inner import Mine, Other\n")
    (package / "inner.py").write_text(
        "from commbench.algorithms.louvain import Louvain\n"
        "class Mine(Louvain):\n name = 'mine'\nclass Other(Louvain):\n name = 'lpa'\n"
    )
    assert list(commbench.detect("karate", "mine")) == list(commbench.detect("karate", "louvain"))
    assert registry.find("lpa").__module__ == "commbench.algorithms.lpa"
    assert caplog.messages == [
        f"commbench: warning: left out {package}: the name 'lpa' is taken; choose another"
    ]


def test_on_the_command_line(home, stripes):
    def command(*words):
        return subprocess.run(
            [sys.executable, "-P", "-m", "commbench", *words], capture_output=True, text=True
        )

    stripes(2)
    (broken := home / "algorithms" / "broken.py").write_text("1 / 0")
    listed = command("list", "algorithms", "--json")
    assert "stripes" in [each["name"] for each in json.loads(listed.stdout)["algorithms"]]
    assert (
        listed.stderr
        == f"commbench: warning: left out {broken}, line 1: ZeroDivisionError: division by zero\n"
    )
    broken.write_text("import os; os._exit(9)")
    assert command("detect", "karate", "--algorithm", "stripes").returncode == 0
