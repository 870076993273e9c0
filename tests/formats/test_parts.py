import gzip
import shutil

import pytest

from commbench.errors import InputError
from commbench.loading import loader


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "edges").mkdir()
    for number, text in enumerate([b"", b"p,q\n1,2\n2,3", b"p,q\n", b"p,q\n3,4\n"]):
        (folder / f"part-0000{number}-c000.csv.gz").write_bytes(gzip.compress(text))
    (folder / "_SUCCESS").touch()
    return folder


def test_all_parts_are_read_also_from_an_archive(folder, tmp_path):
    archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "edges")
    for source in (folder, archive):
        assert (loader.load(source).ids.tolist(), loader.load(source).edges) == ([1, 2, 3, 4], 3)


def test_a_changed_part_is_noticed_and_a_mistake_has_its_part(folder):
    assert loader.load(folder).edges == 3
    (folder / "part-00009-c000.csv").write_text("p,q\n4,5\n6\n")
    with pytest.raises(InputError, match=r"part-00009-c000\.csv, line 3: an edge needs two"):
        loader.load(folder)


@pytest.mark.parametrize(
    ("inner", "message"),
    [("_temporary", "not finished"), ("_delta_log", "Delta"), ("year=2020", "partitionBy")],
)
def test_a_folder_that_is_not_the_whole_table(folder, inner, message):
    (folder / inner).mkdir()
    with pytest.raises(InputError, match=message):
        loader.load(folder)
