import gzip
import io
import os
import tarfile
import zipfile

import pytest

from commbench.errors import InputError, LimitError
from commbench.formats import archives
from commbench.loading import loader
from commbench.support import text


def zip_of(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_one_of_several_members_must_be_chosen(load_file):
    data = zip_of({"a.txt": "1 2\n", "in/b.txt": "1 2\n2 3\n", "__MACOSX/._a.txt": "x"})
    with pytest.raises(InputError, match=r"\(a.txt, in/b.txt\).*--member"):
        load_file(data)
    assert load_file(data, member="b.txt").edges == 2


def test_graph_and_truth_can_share_an_archive(load_file):
    data = zip_of({"network.dat": "1 2\n2 3\n", "community.dat": "1 2\n3\n"})
    assert list(load_file(data, truth=data).truth) == [[1, 2], [3]]
    data = zip_of({"network.dat": "1 2\n2 3\n", "a": "1 2\n3\n", "b": "1 2 3\n"})
    assert list(load_file(data, truth=data, truth_member="b").truth) == [[1, 2, 3]]


def test_an_archive_writes_nothing_and_follows_no_link(load_file, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    assert load_file(zip_of({"../escaped.txt": "1 2\n"})).edges == 1
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["graph.txt", "work"]
    link = tarfile.TarInfo("link.txt")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "graph.txt")
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        archive.addfile(link)
    with pytest.raises(InputError, match="no file to read"):
        load_file(file.getvalue(), "links.tar")


def test_expansion_and_nesting_are_limited(load_file):
    with pytest.raises(LimitError, match="expands past"):
        load_file(gzip.compress(b"1 2\n" * (1 << 18)) * 100)
    data = b"1 2\n"
    for _ in range(archives.MAX_LAYERS + 1):
        data = gzip.compress(data)
    with pytest.raises(LimitError, match="layers"):
        load_file(data)


def test_line_and_file_length_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_BYTES", 10)
    (path := tmp_path / "long.txt").write_text("short\n" * 5 + "x" * 11)
    with pytest.raises(LimitError, match="line 6"):
        text.read_text(path)
    with pytest.raises(LimitError, match="limit of 40 bytes"):
        text.read_text(path, limit=40)


def test_a_spreadsheet_is_named_as_one(load_file):
    with pytest.raises(InputError, match=r"save it as \.xlsx or CSV"):
        load_file(zip_of({"mimetype": "", "content.xml": ""}))


def test_a_pipe_is_read_once():
    reading, writing = os.pipe()
    os.write(writing, b"1 2\n2 3\n")
    os.close(writing)
    assert loader.load(f"/dev/fd/{reading}").edges == 2
    os.close(reading)
