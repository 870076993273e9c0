import io
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from commbench.errors import InputError, LimitError

PATH = scipy.sparse.csr_array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])
CSR = {"data": PATH.data, "indices": PATH.indices, "indptr": PATH.indptr, "shape": PATH.shape}


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def mat(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


class Trap:
    """Unpickling it creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("prefix", ["", "adj_", "adj_matrix."])
def test_npz_never_unpickles(load_file, edges_of, tmp_path, prefix):
    arrays = {prefix + part: array for part, array in CSR.items()}
    data = npz(**arrays, labels=[5, 5, 6], names=np.array([Trap(tmp_path / "ran")] * 3))
    graph = load_file(data, truth_attribute="labels")
    assert (edges_of(graph), list(graph.truth)) == ({(0, 1): 2, (1, 2): 3}, [[0, 1], [2]])
    with pytest.raises(InputError, match="pickled objects"):
        load_file(data, truth_attribute="names")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "bsr", "dia"])
def test_every_sparse_form(load_file, edges_of, kind):
    scipy.sparse.save_npz(file := io.BytesIO(), PATH.asformat(kind))
    assert edges_of(load_file(file.getvalue())) == {(0, 1): 2, (1, 2): 3}


def test_arrays_are_chosen_by_name(load_file):
    data = npz(friends=PATH.toarray(), rivals=np.ones((3, 3)))
    with pytest.raises(InputError, match=r"\(friends, rivals\).*--member"):
        load_file(data)
    assert load_file(data, member="rivals").edges == 3
    assert load_file(npz(edge_index=[[0, 1, 1], [1, 0, 7]])).ids.tolist() == [0, 1, 7]


def test_matlab_structures_and_groups(load_file, edges_of):
    data = mat(
        Problem={"A": PATH * 1.0, "name": "path"}, group=scipy.sparse.csc_array([[1.0, 0], [1, 1], [0, 1]])
    )
    graph = load_file(data, truth_attribute="group")
    assert (edges_of(graph), sorted(graph.truth)) == ({(1, 2): 2, (2, 3): 3}, [[1, 2], [2, 3]])


def test_a_mat_file_cannot_expand_without_limit(load_file):
    plain = mat(A=np.zeros((3000, 3000)))
    packed = zlib.compress(plain[128:], 1)
    with pytest.raises(LimitError):
        load_file(plain[:128] + np.array([15, len(packed)], "<u4").tobytes() + packed)


@pytest.mark.parametrize(
    ("data", "kind", "message"),
    [
        (npz(**CSR | {"indices": [1, 0, 9, 1]}), InputError, "corrupt"),
        (npz(**CSR | {"shape": [2**40] * 2}), LimitError, "limit"),
        (npz(x=np.ones((3, 4))), InputError, r"no square matrix, only x \(3 by 4\)"),
        (npz(A=-np.ones((2, 2))), InputError, r"entry \(0, 0\): the weight -1"),
        (mat(A=PATH * 1.0)[:-9], InputError, "corrupt .mat"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", InputError, "-v7"),
        (b"\x80\x04K\x01.", InputError, "pickle"),
        (workbook(), InputError, "empty"),
        (workbook(a=[[1, 2]], b=[[1, 2]]), InputError, r"\(a, b\).*--member"),
        (workbook(a=[[1, 2], [], [2, "#REF!"]]), InputError, "sheet a, line 3: .*spreadsheet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(load_file, data, kind, message):
    with pytest.raises(kind, match=message):
        load_file(data)


def test_a_workbook_holds_edges_and_truth_on_their_sheets(load_file, edges_of):
    edges = [["Survey of 2020"], [], ["From", "To", "Weight"], ["007", "a b", 0.5], ["a b", 7.0, 2]]
    data = workbook(Nodes=[["Id", "Group"], ["007", 1], ["a b", 1], [7, 2]], Edges=edges)
    graph = load_file(data, truth=data)
    assert (edges_of(graph), list(graph.truth)) == (
        {("007", "a b"): 0.5, ("7", "a b"): 2},
        [["007", "a b"], ["7"]],
    )
    matrix = workbook(m=[[None, "a", "b", "c"], ["a", None, 1], ["b", 1, None, 2], ["c", None, 2]])
    assert edges_of(load_file(matrix)) == {("a", "b"): 1, ("b", "c"): 2}


def test_a_workbook_has_the_limits_of_an_archive(load_file):
    with zipfile.ZipFile(file := io.BytesIO(workbook(a=[[1, 2]])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml.2", bytes(65 << 20))
    with pytest.raises(LimitError, match="expands past"):
        load_file(file.getvalue())
