import fcntl
import os
import resource
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import count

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


@pytest.fixture(params=["log", "snapshot"])
def writing(request, monkeypatch):
    """Have every update go to the log, or into a new snapshot."""
    monkeypatch.setattr(state_file.Saved, "has_room_for", lambda *_: request.param == "log")


def update(state, text, name="events.txt"):
    (state.parent / name).write_text(text)
    return update_state(state, state.parent / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("k", [3, 4])
@pytest.mark.parametrize("extra_ids", [[-3, 50, 2**62], ["007", "NA", "é"]])
def test_any_events_equal_a_fresh_run(tmp_path, as_graph, run_local, writing, k, extra_ids):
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


def test_truth_follows_its_nodes(state, writing):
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


@pytest.mark.parametrize("limit", [10, 300])
def test_a_full_disk_changes_nothing(state, writing, limit):
    before, limits = update(state, "").result.graph.digest, resource.getrlimit(resource.RLIMIT_FSIZE)
    names = set(contents(state))
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limits[1]))
    try:
        with pytest.raises(CommbenchError, match="the state is unchanged"):
            update(state, "0 9\n")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert set(contents(state)) == names
    assert update(state, "").result.graph.digest == before


def killed_at_change(number, folder, work):
    """Run `work` in a child that dies once the folder has changed so often. Did it get that far?"""

    def listing():
        return sorted((each.name, each.inode(), each.stat().st_size) for each in os.scandir(folder))

    seen = [listing()]

    def trace(*_):
        if (now := listing()) != seen[-1]:
            seen.append(now)
        if len(seen) > number:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    def start_at_the_first_write(frame, *_):
        if frame.f_code.co_name in ("write_state", "append_change"):
            sys.settrace(trace)
            return trace

    if not (child := os.fork()):
        try:
            sys.settrace(start_at_the_first_write)
            work()
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL)
    return code != 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_moment_leaves_the_old_state_or_the_new(state, writing, tmp_path):
    old, trial, seen = update(state, "1 40\n").result, tmp_path / "trial", []
    new = update(shutil.copytree(state, trial), "0 9\n- 0 1\n").result
    for change in count(1):
        shutil.rmtree(trial)
        shutil.copytree(state, trial)
        if not killed_at_change(change, trial, lambda: update(trial, "0 9\n- 0 1\n")):
            break
        found = update(trial, "").result
        seen.append([(old, old.graph.digest), (new, new.graph.digest)].index((found, found.graph.digest)))
        assert update(trial, "0 9\n- 0 1\n").result == new == update(trial, "").result
        assert len(contents(trial)) == 3
    assert seen == sorted(seen)
    assert set(seen) == {0, 1}


def test_an_update_writes_in_proportion_to_its_change(tmp_path, as_graph):
    folder = tmp_path / "state"
    save_state(CPM, as_graph(nx.gnm_random_graph(2000, 10_000, seed=1)), folder)
    sizes = []
    for round_ in range(6):
        before = contents(folder)
        update(folder, "".join(f"{u} {3000 + round_}\n" for u in range(200)))
        after = contents(folder)
        sizes.append(sum(len(now.removeprefix(before.get(name, b""))) for name, now in after.items()))
    small, large = sorted(sizes)[-2:]
    assert small < 15 * 200
    assert large > 100_000  # once, the log had grown enough to be folded into a new snapshot
    assert len(after) == 3


def test_weights_survive_as_in_one_graph(state, writing):
    def weights(*files):
        for text in files:
            update(state, f"action,source,target,weight\n{text}" if "," in text else text)
        graph = update(state, "").result.graph.to_networkx()
        return {(u, v): weight for u, v, weight in graph.edges(data="weight") if weight != 1}

    assert weights("+,0,1,3\n", "+,0,9,0.1\n+,0,2,7\n") == {(0, 1): 3, (0, 2): 7, (0, 9): 0.1}
    assert weights("0 9\n- 0 2\n", "0 2\n", "+,0,1,4\n") == {(0, 1): 4, (0, 9): 0.1}
    assert weights("- 0 1\n- 0 9\n") == {}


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
        patch.setattr(state_file, "FORMAT_VERSION", 3)
        save_state(CPM, as_graph(nx.complete_graph(3)), state)
    with pytest.raises(InputError, match=r"format version 3.*upgrade"):
        update(state, "")
