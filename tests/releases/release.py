"""The recorded releases: every folder of `recorded/`."""

import json
from pathlib import Path

import pytest
import yaml


class Release:
    def __init__(self, path):
        self.path = path
        self.stored, self.contract, self.examples = (
            json.loads((path / f"{name}.json").read_text()) for name in ("stored", "contract", "examples")
        )
        changes = path / "changes.yaml"
        changes = yaml.safe_load(changes.read_text()) if changes.exists() else {}
        self.old_defaults = changes.get("old_defaults") or {}
        self.emptied_fields = changes.get("emptied_fields") or []
        self.emptied_arguments = changes.get("emptied_arguments") or {}
        self.never_documented = changes.get("never_documented") or []

    def __str__(self):
        return self.path.name


RELEASES = [Release(path.parent) for path in sorted(Path(__file__).parent.glob("recorded/*/stored.json"))]
assert RELEASES, "no release is recorded"


def for_each(name, cases_of, label=str):
    """Run a test for each release, and for each of that release's cases as the argument `name`."""
    cases = [
        pytest.param(release, case, id=f"{release}-{label(case)}")
        for release in RELEASES
        for case in cases_of(release)
    ]
    return pytest.mark.parametrize(("release", name), cases)
