import csv

import networkx as nx
import openpyxl
import pandas
import pytest

import commbench
from commbench.cli import main
from commbench.formats.communities.membership_table import write_table
from commbench.graphs.communities import Communities
from commbench.loading import loader

IDS = sorted(["=1+1", "@ann", "-3", "007", "NA", "Doe, J", 'say "hi"', "é", "9007199254740993"])


@pytest.fixture
def cover():
    graph = commbench.load(nx.path_graph(IDS))
    return Communities.from_sets(graph.nodes, [range(6), range(5, 9)]).of(graph)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t.xlsx"])
def test_a_table_reads_back(cover, tmp_path, name):
    write_table(cover, tmp_path / name)
    assert loader.read_result(tmp_path / name, cover.graph)[0] == cover


def test_ids_stay_text(cover, tmp_path):
    assert [write_table(cover, tmp_path / f"t.{kind}") for kind in ("csv", "parquet", "xlsx")] == [2, 0, 0]
    with (tmp_path / "t.csv").open() as file:
        assert {row["node"] for row in csv.DictReader(file)} == set(IDS) ^ {"=1+1", "@ann", "'=1+1", "'@ann"}
    assert set(pandas.read_parquet(tmp_path / "t.parquet")["node"]) == set(IDS)
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(node, "s") for node in IDS}


@pytest.mark.parametrize("name", ["plouvain", "lpa"])
@pytest.mark.parametrize(("kind", "read"), [("csv", pandas.read_csv), ("xlsx", pandas.read_excel)])
def test_the_command_line_writes_every_level(tmp_path, name, kind, read):
    assert main(["detect", "lesmis", "--algorithm", name, "--levels", str(tmp_path / f"t.{kind}")]) == 0
    table, levels = read(tmp_path / f"t.{kind}").set_index("node"), commbench.detect("lesmis", name).levels
    assert (len(levels) > 1) == (name == "plouvain")
    assert list(table) == [f"level_{number + 1}" for number in range(len(levels))]
    for column, level in zip(table, levels, strict=True):
        assert sorted(map(sorted, table.groupby(column).groups.values())) == sorted(map(sorted, level))


def test_a_table_needs_a_known_ending(tmp_path, capfd):
    assert main(["detect", "karate", "--algorithm", "leiden", "--table", str(tmp_path / "t.txt")]) == 2
    assert ".csv, .parquet, .xlsx" in capfd.readouterr().err


@pytest.mark.spark
def test_spark_takes_our_tables_and_we_take_its_folders(spark_engine, tmp_path):
    from pyspark.sql import SparkSession

    spark, graph = SparkSession.builder.getOrCreate(), commbench.load("lesmis")
    found = commbench.detect(graph, "leiden")
    for kind in ("csv", "parquet"):
        write_table(found, tmp_path / f"t.{kind}")
        table = spark.read.format(kind).option("header", True).load(str(tmp_path / f"t.{kind}"))
        table.repartition(3).write.format(kind).option("header", True).save(str(tmp_path / kind))
        assert loader.read_result(tmp_path / kind, graph)[0] == found
