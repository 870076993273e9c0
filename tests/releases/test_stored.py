"""What a release stored opens whole: graphs, states, runs, their exports and MLflow's database."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from .archive import PLACEHOLDER, refuse_traces
from .contract import present
from .examples import install_plug_in
from .release import for_each
from .using import COMMBENCH, answer, communities_in, fingerprint, key_paths, logged, lost, trial_name

# Whether a trial is flagged, and so has a description, depends on the machine.
CIRCUMSTANTIAL_TAGS = {"oversubscribed", "disturbed", "mlflow.note.content"}


@pytest.fixture
def stored(release, folder):
    return json.loads(json.dumps(release.stored).replace(PLACEHOLDER, str(folder)))


def by_name(trials):
    return {trial_name(trial): trial for trial in trials}


def test_graphs_are_the_same(stored):
    assert not lost(stored["graphs"], {graph: answer(f"info {graph}") for graph in stored["graphs"]})


@for_each("state", lambda release: release.stored["states"])
def test_update_goes_on_from_a_state(stored, state):
    expected = stored["states"][state]
    assert not lost(expected["answer"], answer(f"update {state} {expected['events']} --output updated.tsv"))
    assert fingerprint(communities_in("updated.tsv")) == expected["communities"]
    Path("loop.txt").write_text("+ {0} {0}\n".format(communities_in("updated.tsv")[0][0]))
    answer(f"update {state} loop.txt --output again.tsv")  # from the state as today's code wrote it back
    assert fingerprint(communities_in("again.tsv")) == expected["communities"]


@pytest.mark.parametrize("ending", ["finished", "failed"])
def test_report_gives_the_stored_times_scores_and_exports(stored, folder, ending):
    run = stored["runs"][ending]
    report = Path(run["report"]).parent
    released = shutil.move(report, folder / "released")
    Path("friends.csv").unlink()  # so that only the store has this graph

    assert not lost(run, answer(f"report {run['run_id']}"))

    assert (report / "report.html").is_file()
    for table in ("trials", "repeats"):
        for suffix, read in ((".csv", pd.read_csv), (".parquet", pd.read_parquet)):
            before, now = (read(place / f"{table}{suffix}") for place in (released, report))
            assert now.pop("format_version").min() >= before.pop("format_version").max()
            pd.testing.assert_frame_equal(now[before.columns], before)
    # The drawings are made from the stored graphs and communities, and leave out what does not open.
    drawn = (report / "plots" / "drawings.svg").read_text()
    finished = {trial["dataset"] for trial in run["trials"] if trial["status"] == "finished"}
    assert not [name for name in (*finished, "ground truth") if name not in drawn]
    assert "no longer stored" not in (report / "report.html").read_text()


@pytest.mark.spark
def test_a_new_run_logs_beside_the_old_ones_under_the_same_names(release, stored, folder, java):
    """It also runs the docs' plug-in, through its entry point, on Spark."""
    plug_in = install_plug_in(release.examples["plug_in"], folder / "packages")
    done = subprocess.run(
        [*COMMBENCH, "run", "whole.yaml", "--json"],
        env=os.environ | {"PYTHONPATH": str(plug_in)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    old, new = stored["runs"]["finished"], json.loads(done.stdout)
    assert not {path for path in key_paths(old) if ".absent." not in path} - set(key_paths(new))
    assert_logged_alike(stored, folder, old, new)
    for name, trial in by_name(old["trials"]).items():
        if trial["algorithm"] not in release.old_defaults:
            same = {key: trial[key] for key in ("communities", "metrics")}
            assert not lost(same, by_name(new["trials"])[name], name)


def test_unfinished_runs_do_not_break_the_next(stored, folder):
    failed, killed = stored["runs"]["failed"], stored["runs"]["killed"]
    new = answer("run failing.yaml", code=1)
    assert_logged_alike(stored, folder, failed, new)

    # A mark names the plan, machine, versions and MLflow that may resume a run. Ours differ: hand it over.
    runs = folder / "home" / "runs"
    [mark] = (runs / new["run_id"]).glob("*.plan")
    mark.rename(runs / killed["run_id"] / mark.name)
    resumed = answer("run failing.yaml", code=1)
    assert resumed["run_id"] == killed["run_id"]
    now = by_name(resumed["trials"])
    assert not lost(
        {name: {"status": trial["status"]} for name, trial in by_name(failed["trials"]).items()}, now
    )
    for name, trial in by_name(killed["trials"]).items():
        if now[name]["id"] == trial["id"]:  # otherwise it is another trial today, and ran anew
            assert not lost(trial["repeats"], now[name]["repeats"], name)


def assert_logged_alike(stored, folder, old, new):
    """MLflow still has every old run as it was, and has the new run under the names of the old."""
    home = folder / "home"
    assert new["run_id"] not in stored["mlflow"]
    assert not lost(stored["mlflow"], {run_id: logged(home, run_id) for run_id in stored["mlflow"]})
    pairs = {"parent": (old["run_id"], new["run_id"])}
    for name, trial in by_name(old["trials"]).items():
        pairs[name] = trial["mlflow_run_id"], by_name(new["trials"])[name]["mlflow_run_id"]
    for name, (old_id, new_id) in pairs.items():
        before, now = stored["mlflow"][old_id], logged(home, new_id)
        assert (now["experiment"], now["status"]) == (before["experiment"], before["status"])
        assert not lost(names_in(before), names_in(now), name)
        filters = (
            "level",
            "suite",
            "dataset",
            "algorithm",
            "variant",
            "kind",
            "cluster",
            "engine",
            "workers",
        )
        assert not lost(
            {tag: before["tags"][tag] for tag in filters if tag in before["tags"]}, now["tags"], name
        )


def names_in(run):
    names = {part: present(run[part]) for part in ("params", "metrics", "inputs")}
    # Which plots there are depends on the results.
    names["artifacts"] = present(path for path in run["artifacts"] if not path.startswith("plots/"))
    return names | {"tags": present(set(run["tags"]) - CIRCUMSTANTIAL_TAGS)}


@pytest.mark.parametrize("suffix", [".json", ".parquet"])
def test_the_recorder_refuses_a_path_of_this_machine(tmp_path, suffix):
    def written(text):
        table, path = pd.DataFrame({"source": [text]}), tmp_path / f"table{suffix}"
        table.to_parquet(path) if suffix == ".parquet" else path.write_text(json.dumps(text))
        return path

    refuse_traces(written(f"{PLACEHOLDER}/friends.csv"))
    with pytest.raises(SystemExit, match="names this machine"):
        refuse_traces(written(str(Path.home() / "friends.csv")))
