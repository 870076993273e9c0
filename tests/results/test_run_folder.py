from contextlib import suppress

from commbench.errors import InputError
from commbench.results.ownership import claim
from commbench.results.records import read_run
from commbench.results.run_folder import RunFolder


def with_each_byte_changed(path):
    whole = path.read_bytes()
    for at, byte in enumerate(whole):
        path.write_bytes(whole[:at] + bytes([byte ^ 1 << at % 8]) + whole[at + 1 :])
        yield at


def test_no_changed_byte_gives_another_record(tmp_path, trial, record):
    folder, run = RunFolder(tmp_path), record([trial("lpa", [1.25], metrics={"ami": 0.5})])
    folder.save_trial(run.trials[0])
    folder.save_results(run)
    assert (folder.trial("id"), read_run(tmp_path)) == (run.trials[0], run)
    for at in with_each_byte_changed(tmp_path / "trials" / "id.json"):
        assert folder.trial("id") in (None, run.trials[0]), at
    for at in with_each_byte_changed(tmp_path / "results.json"):
        with suppress(InputError):
            assert read_run(tmp_path) == run, at


def test_an_open_run_counts_as_killed_once_its_owner_is_gone(tmp_path):
    folder = RunFolder(tmp_path)
    folder.set_state("open")
    assert folder.state() == "open"  # as between two of Airflow's tasks
    with claim(tmp_path):
        assert folder.state() == "open"
    assert folder.state() == "killed"
