import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from commbench.detection import registry
from commbench.errors import InputError
from commbench.graphs.communities import Communities
from commbench.incremental import state_file
from commbench.incremental.states import save_state, update_state


@pytest.fixture
def save(tmp_path, as_graph):
    graph = as_graph(nx.karate_club_graph(), "weight")
    graph = replace(graph, truth=Communities.from_labels(np.arange(34) // 17).of(graph))
    return lambda: save_state(registry.create("cpm"), graph, tmp_path / "state")


@pytest.fixture
def state(tmp_path, save):
    save()
    return tmp_path / "state"


def update(state, text=""):
    (state.parent / "events.txt").write_text(text)
    found = update_state(state, state.parent / "events.txt").result
    return found, found.graph.digest, found.graph.truth


def damaged_copies(whole, step):
    for place in range(0, len(whole), step):
        yield whole[:place]
        yield whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]


def to_format_1(state, **changes):
    """Format 1 is a snapshot under the head's name. tests/releases/ has those that a release wrote."""
    (snapshot,) = state.glob("commbench-state.*.npz")
    with np.load(snapshot) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes()) | {"format_version": 1}
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    for path in state.iterdir():
        path.unlink()
    arrays |= {name: change(arrays[name]) for name, change in changes.items()}
    np.savez(
        state / state_file.FILE_NAME, **{name: each for name, each in arrays.items() if each is not None}
    )


@pytest.mark.parametrize(("pattern", "step"), [("*.log", 1), ("commbench-state.*.npz", 29)])
def test_any_damage_to_snapshot_or_log_is_named(state, pattern, step):
    update(state, "0 9\n- 0 1\n")
    (path,) = state.glob(pattern)
    assert path.stat().st_size > 30
    for damaged in damaged_copies(path.read_bytes(), step):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=rf"{path.name} is damaged \(it.*restore.*--state"):
            update(state)


@pytest.mark.parametrize(("version", "step"), [(1, 53), (2, 5)])
def test_a_damaged_head_is_refused_or_read_right(state, version, step):
    expected, path, refused = update(state), state / state_file.FILE_NAME, 0
    if version == 1:
        to_format_1(state)
    whole = path.read_bytes()
    for damaged in damaged_copies(whole, step):
        path.write_bytes(damaged)
        try:
            assert update(state) == expected
        except InputError as error:
            assert f"{path} is damaged" in str(error)
            refused += 1
    assert refused > len(whole) // step


@pytest.mark.parametrize("pattern", ["*.log", "commbench-state.*.npz", state_file.FILE_NAME])
def test_a_missing_file_is_named_and_saving_again_mends_it(state, save, pattern):
    expected, (path,) = update(state), state.glob(pattern)
    path.unlink()
    with pytest.raises(InputError, match=rf"{path.name} is damaged \(it is missing"):
        update(state)
    save()
    assert update(state) == expected
    assert len(list(state.iterdir())) == 3


def put(position, value):
    return lambda array: np.where(np.arange(len(array)) == position, value, array).astype(array.dtype)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("ids", put(3, 2), "id stands twice"),
        ("ids", put(3, 99), "ids are out of order"),
        ("ids", lambda ids: ids[1:], "differ in their nodes"),
        ("indptr", put(3, 10**9), "rows of the edges"),
        ("indices", put(3, 34), "not there"),
        ("indices", put(3, 1), "edges are out of order"),
        ("indices", put(0, 0), "loop"),
        ("indices", put(15, 33), "only one of its ends"),
        ("indices", lambda indices: indices.astype(float), "another type"),
        ("indices", lambda _: None, "lacks 'indices'"),
        ("weights", lambda weights: weights[1:], "weights do not fit"),
        ("weights", put(3, np.nan), "not finite"),
        ("truth_members", put(3, -1), "true communities name a node"),
    ],
)
def test_format_1_has_its_structure_checked(state, name, change, cause):
    to_format_1(state, **{name: change})
    with pytest.raises(InputError, match=f"damaged.*{cause}"):
        update(state)


def test_format_1_becomes_format_2_without_trust_in_its_communities(state, save):
    expected = update(state, "- 0 1\n")
    save()
    to_format_1(state, **{"tracker.labels": put(0, 10**9), "tracker.community_members": put(0, 33)})
    assert update(state, "- 0 1\n") == expected == update(state)
    assert state_file.read_state(state).head is not None
