"""All that a release offered by name is still there, and gives what it gave. More is welcome."""

from fnmatch import fnmatchcase
from pathlib import Path

import pytest
import yaml

from commbench.services.form import Form

from . import contract
from .release import for_each
from .using import command, lost

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("part", ["flags", "listed_names", "json_keys", "scores"])
def test_nothing_is_lost(release, part):
    assert not lost(release.contract[part], getattr(contract, part)())


@pytest.mark.airflow
def test_the_dags_take_the_same_parameters(release):
    today = contract.dags()
    fields = today["benchmark"]["params"]
    untouched = Form.filled({key: field["default"] for key, field in fields.items()})
    for key in release.emptied_fields:
        fields[key]["default"] = getattr(untouched, key)
    assert not lost(release.contract["dags"], today)


def test_python_names_take_the_same_arguments(release):
    released = {
        name: described
        for name, described in release.contract["python"].items()
        if not any(fnmatchcase(name, pattern) for pattern in release.never_documented)
    }
    today = contract.python_names(imported_too=True)
    for name, argument in release.emptied_arguments.items():
        assert today[name]["takes"][argument]["default"] == "None"
        today[name]["takes"][argument]["default"] = released[name]["takes"][argument]["default"]
    assert not lost(without_required(released), today)
    for name, described in released.items():
        assert "takes" not in described or required(today[name]) <= required(described), name


def required(described):
    return {name for name, argument in described["takes"].items() if "required" in argument}


def without_required(value):
    """An argument may gain a default."""
    if not isinstance(value, dict):
        return value
    return {key: without_required(item) for key, item in value.items() if (key, item) != ("required", True)}


@for_each("name", lambda release: release.contract["algorithms"])
def test_an_algorithm_has_its_parameters_and_finds_the_same(release, name):
    """A default may change only if `old_defaults` in the release's changes.yaml brings the result back."""
    released, today = release.contract["algorithms"][name], contract.algorithms()[name]
    params = release.old_defaults.get(name, {})
    assert params.keys() <= today["defaults"].keys()
    assert not lost(released, today | {"defaults": today["defaults"] | params})
    if ":" not in name:
        assert not lost(
            release.contract["communities"][name], contract.communities(name, released["kind"], params)
        )


@for_each("suite", lambda release: release.contract["plans"])
def test_a_suite_plans_the_same_trials(release, suite):
    if suite in release.examples["shipped_suites"]:
        Path(suite).write_text(release.examples["shipped_suites"][suite])
    assert not lost(release.contract["plans"][suite], contract.planned(suite))


def test_suite_keys_are_known(release):
    def unknown(suite_keys, dataset_keys):
        suite = {"datasets": {"graph": "karate"} | dataset_keys, "algorithms": "lpa"} | suite_keys
        Path("probe.yaml").write_text(yaml.safe_dump(suite))
        return "unknown key" in command("run probe.yaml --dry-run").err

    examples = release.examples
    assert [key for key in [*examples["suite_keys"], "typo"] if unknown({key: 1}, {})] == ["typo"]
    assert [key for key in [*examples["dataset_keys"], "typo"] if unknown({}, {key: 1})] == ["typo"]
