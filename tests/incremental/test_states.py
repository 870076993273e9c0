import fcntl
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from commbench.detection import registry
from commbench.errors import CommbenchError, InputError
from commbench.graphs.communities import Communities
from commbench.incremental import state_file
from commbench.incremental.states import check_can_save, save_state, update_state

CPM = registry.create("cpm")


@pytest.fixture
def state(tmp_path, as_graph):
    graph = as_graph(nx.karate_club_graph())
    truth = Communities.from_labels(np.arange(34) // 17).of(graph)
    save_state(CPM, replace(graph, truth=truth), tmp_path / "state")
    return tmp_path / "state"


def update(state, text, name="events.txt"):
    (state.parent / name).write_text(text)
    return update_state(state, state.parent / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("k", [3, 4])
@pytest.mark.parametrize("extra_ids", [[-3, 50, 2**62], ["007", "NA", "é"]])
def test_any_events_equal_a_fresh_run(tmp_path, as_graph, run_local, k, extra_ids):
    random, folder = np.random.default_rng(k), tmp_path / "state"
    source = nx.gnp_random_graph(12, 0.5, seed=1)
    save_state(registry.create("cpm", {"k": k}), as_graph(source), folder)
    source, ids = nx.relabel_nodes(source, str), [str(node) for node in [*range(12), *extra_ids]]
    for size in [0, 1, 2, 3, 5, 8, 13, 40, 100, 5]:
        lines, ignored, nodes = [], 0, len(source)
        for _ in range(size):
            (u, v), add = random.choice(ids, 2).tolist(), random.random() < 0.55
            lines.append(f"{'+' if add else '-'} {u} {v}\n")
            ignored += u == v or source.has_edge(u, v) == add
            (source.add_edges_from if add else source.remove_edges_from)([(u, v)])
        result, changes, *_ = update(folder, "".join(lines))
        textual = any(node in source for node in extra_ids)
        expected = as_graph(source if textual else nx.relabel_nodes(source, int))
        assert result.graph.digest == expected.digest
        assert result == run_local("cpm", expected, k=k)
        assert (changes["events_ignored"], changes["nodes_added"]) == (ignored, len(source) - nodes)


def test_truth_follows_its_nodes(state):
    update(state, "+ -5 0\n")
    truth = update(state, "+ guest 0\n").result.graph.truth
    assert sorted(sorted(map(int, members)) for members in truth) == [list(range(17)), list(range(17, 34))]


def test_a_state_can_start_empty(tmp_path, as_graph):
    save_state(CPM, as_graph(nx.Graph()), tmp_path / "state")
    assert list(update(tmp_path / "state", "a b\nb c\nc a\n").result) == [["a", "b", "c"]]


def test_a_bad_events_file_changes_nothing(state):
    before = contents(state)
    with pytest.raises(InputError, match="line 3"):
        update(state, "0 9\n- 0 1\n5\n")
    assert contents(state) == before


def test_a_full_disk_changes_nothing(state):
    update(state, "")
    before, limits = contents(state), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(CommbenchError, match="the state is unchanged"):
            update(state, "0 9\n")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(state) == before


KILLED_WHILE_WRITING = """
import os, signal, sys, zipfile
from pathlib import Path
from commbench.incremental.states import update_state

open_member = zipfile.ZipFile.open

def open_or_die(archive, *args, **options):
    if archive.mode == "w" and len(archive.namelist()) == 2:
        os.kill(os.getpid(), signal.SIGKILL)
    return open_member(archive, *args, **options)

zipfile.ZipFile.open = open_or_die
update_state(Path(sys.argv[1]), Path(sys.argv[2]))
"""


def test_an_update_killed_halfway_leaves_the_old_state(state):
    update(state, "")
    before, events = contents(state), state.parent / "events.txt"
    events.write_text("0 9\n")
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, state, events], timeout=600)
    assert killed.returncode == -signal.SIGKILL
    assert before.items() < contents(state).items()  # the old state, and a part of the new
    assert update_state(state, events).changes["edges_added"] == 1
    assert list(contents(state)) == [state_file.FILE_NAME]


def test_updates_at_once_take_turns(state):
    update(state, "")
    holder = os.open(state, os.O_RDONLY)
    fcntl.flock(holder, fcntl.LOCK_EX)
    with ThreadPoolExecutor(4) as pool:
        running = [pool.submit(update, state, f"0 {100 + n}\n", f"{n}.txt") for n in range(4)]
        finished = wait(running, timeout=0.3).done
        os.close(holder)
    assert not finished
    assert sorted(each.result().result.graph.edges for each in running) == [79, 80, 81, 82]


def test_saving_replaces_a_state_but_nothing_else(state, tmp_path, as_graph):
    triangle = as_graph(nx.complete_graph(3))
    (state / "result.txt").write_text("mine")
    save_state(CPM, triangle, state)
    assert list(update(state, "").result) == [[0, 1, 2]]
    assert (state / "result.txt").read_text() == "mine"
    with pytest.raises(InputError, match="holds other things"):
        save_state(CPM, triangle, tmp_path)
    for folder in (state / "result.txt", state / "result.txt" / "inner"):
        with pytest.raises(InputError, match="not a folder"):
            check_can_save(CPM, folder)
    with pytest.raises(InputError, match=r"lpa has no state.*cpm"):
        check_can_save(registry.create("lpa"), tmp_path / "new")


def test_missing_and_newer_states_are_refused(state, tmp_path, as_graph, monkeypatch):
    with pytest.raises(InputError, match="no saved state"):
        update(tmp_path / "nothing", "")
    with monkeypatch.context() as patch:
        patch.setattr(state_file, "FORMAT_VERSION", 2)
        save_state(CPM, as_graph(nx.complete_graph(3)), state)
    with pytest.raises(InputError, match=r"format version 2.*upgrade"):
        update(state, "")


def test_a_damaged_state_is_refused_or_read_right(state):
    expected, path = update(state, "").result, state / state_file.FILE_NAME
    whole, refused = path.read_bytes(), 0
    for place in range(0, len(whole), 53):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                found = update(state, "").result
            except InputError as error:
                refused += "damaged" in str(error)
            else:
                assert (found, found.graph.truth) == (expected, expected.graph.truth)
    assert refused > len(whole) // 53
