import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from commbench.bench.planning.planner import make_plan
from commbench.bench.watching import check_run
from commbench.cli import main
from commbench.report.history_page import render_history
from commbench.report.night_chart import score_chart, time_chart
from commbench.results.run_folder import Manifest, RunFolder
from commbench.verdicts.nights import nightly_series

NAME = "<b>&x"


@pytest.fixture
def nights(home, trial, record):
    """`a` slows on night 7 and `b` loses accuracy on night 8. `c` fails on night 3, and returns changed."""
    runs = []
    for night in range(10):
        trials = [
            trial("a", [1.5 if night >= 7 else 1.0], id="a", metrics={"ami": 0.9}),
            trial(NAME, [1.0], id="b", metrics={"ami": 0.5 if night == 8 else 0.8}),
            trial("c", [] if night == 3 else [1.0], id=f"c{night > 3}", metrics={"ami": 0.7}),
        ]
        run = record(trials).model_copy(update={"run_id": f"night{night}", "suite": NAME})
        run.started = datetime(2030, 1, 1, tzinfo=UTC) + timedelta(days=night)
        RunFolder.of(run.run_id).save_results(run)
        runs.append(run)
    return runs


def test_each_night_has_the_alarms_that_its_check_raised(nights):
    series = nightly_series(nights, 8)
    for number, run in enumerate(nights[2:]):
        marked = {alarm.text for each in series for alarm in each.nights[number].alarms}
        assert marked == set(check_run(RunFolder.of(run.run_id).path).alarms)

    def unusual(chart):
        return {mark.night + 2: mark.look for mark in chart.marks if mark.look != "usual"}

    a, b, c = series
    assert (unusual(time_chart(a)), unusual(score_chart(a))) == ({8: "alarm", 9: "alarm"}, {})
    assert (unusual(time_chart(b)), unusual(score_chart(b))) == ({}, {8: "alarm"})
    assert unusual(time_chart(c)) == {3: "failed"}
    assert [time_chart(each).path.count("M") for each in series] == [1, 1, 2]
    assert time_chart(a).marks[-1].y < time_chart(a).marks[0].y


def test_the_page_keeps_names_as_text(nights):
    page = render_history(NAME, "/reports/{}".format)
    assert NAME not in page
    assert re.findall(r'href="/reports/(\w+)" class="alarm"', page) == ["night8", "night9", "night8"]
    assert "The latest run has 1 alarm." in page
    assert "no run with results yet" in render_history("another", str)


def test_list_runs_shows_killed_and_damaged_ones_too(nights, capsys):
    plan = make_plan({"name": "cut", "datasets": "karate", "algorithms": "lpa"})
    killed = RunFolder.of("killed")
    killed.begin(
        Manifest(plan=plan, started=datetime(2031, 1, 1, tzinfo=UTC), machine={}, versions={}, links={}), "x"
    )
    killed.set_state("killed")
    (RunFolder.of("night0").path / "results.json").write_text("{")
    assert main(["list", "runs", "--json"]) == 0
    runs = {run["run_id"]: run for run in json.loads(capsys.readouterr().out)["runs"]}
    assert list(runs)[:3] == ["killed", "night9", "night8"]
    states = [runs[name]["state"] for name in ("killed", "night9", "night3", "night0")]
    assert states == ["killed", "finished", "failed", "unreadable"]
    assert runs["night9"]["answer"].startswith("graph: most accurate not named (too few seeds)")
    assert "is damaged" in runs["night0"]["answer"]
    assert main(["list", "runs"]) == 0
    assert "3, 1 failed" in capsys.readouterr().out


def test_before_any_run(home, capsys):
    assert main(["list", "runs"]) == 0
    assert "No run yet" in capsys.readouterr().out
    assert "There is no run yet" in render_history("nightly", str)
