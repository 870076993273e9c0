import codecs

import pytest

from commbench.errors import InputError, LimitError
from commbench.support.yaml_file import MAX_BYTES, YamlFile

CLEAN = "name: café\nworkers: [1, 2]\nparams:\n  mu: 0.3\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "suite.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return YamlFile(path).data

    return read


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("  mu", "\u00a0\u00a0mu"),
        CLEAN.replace("café", "\u201ccafé\u201d"),
        f"---\n# a comment\n\n{CLEAN}\n\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, saved):
    assert read(saved) == read(CLEAN) == {"name": "café", "workers": [1, 2], "params": {"mu": 0.3}}


def test_ids_and_lfr_keys_stay_text(read):
    assert read("on: [007, 7, 1.10, no, NA, 1:30, true]") == {
        "on": ["007", 7, "1.10", "no", "NA", "1:30", True]
    }


def test_anchors_and_merges_work(read):
    assert read("a: &base {n: 1, k: 2}\nb: {<<: *base, k: 3}")["b"] == {"n": 1, "k": 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' stands twice"),
        ("a:\n\t- 1", "line 2: .*indent with spaces"),
        ("a: [1, 2\nb: 3", "line 2"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("a: &a [*a]", "aliases expand"),
    ],
)
def test_mistakes_name_their_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_tags_run_nothing(read, tmp_path):
    made = tmp_path / "made"
    with pytest.raises(InputError, match=r"the tag .* is not allowed"):
        read(f"a: !!python/object/apply:os.mkdir [{made}]")
    assert not made.exists()


def test_aliases_and_size_are_limited(read):
    levels = "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
    with pytest.raises(LimitError, match="aliases expand"):
        read("a0: &a0 [x]\n" + levels)
    with pytest.raises(LimitError):
        read("# " + "x" * MAX_BYTES)
