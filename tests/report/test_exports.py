import csv

import pytest
from pyarrow import parquet

from commbench.report.exports import write_tables


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", '=1,"2"\n3'])
def test_a_formula_is_text_in_csv_and_unchanged_in_parquet(trial, record, tmp_path, name):
    write_tables(record([trial(name, [1.0], dataset=name, metrics={"ari": -0.5})], suite=name), tmp_path)
    for table in ("trials", "repeats"):
        (text,), (exact,) = (
            read_csv(tmp_path / f"{table}.csv"),
            parquet.read_table(tmp_path / f"{table}.parquet").to_pylist(),
        )
        for column in ("variant", "dataset", "suite"):
            assert (text[column], exact[column]) == (f"'{name}", name)
    assert read_csv(tmp_path / "trials.csv")[0]["ari"] == "-0.5"


def test_rows(trial, record, tmp_path):
    write_tables(record([trial("a", [3.0, 1.0, 2.0], metrics={"nmi": 0.5}), trial("b")]), tmp_path)
    finished, failed = parquet.read_table(tmp_path / "trials.parquet").to_pylist()
    assert [finished[f"process_seconds{end}"] for end in ("_min", "", "_max")] == [1, 2, 3]
    assert (finished["nmi"], failed["nmi"], failed["error"]) == (0.5, None, "broke")
    assert [row["process_seconds"] for row in read_csv(tmp_path / "repeats.csv")] == ["3", "1", "2"]
