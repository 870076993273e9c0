"""The cluster's reader against the local one. Spark reads local files here, and HDFS in test_hadoop.py."""

import gzip

import numpy as np
import pandas as pd
import pytest

from commbench import api
from commbench.bench.planning.planner import make_plan
from commbench.detection import registry
from commbench.engines.ingest import reading
from commbench.engines.ingest.reading import load_remote
from commbench.errors import InputError, LimitError
from commbench.formats.options import ReadOptions
from commbench.loading import loader, store

pytestmark = pytest.mark.spark

# Longer than the head that every range is given, with loops, repeats and both directions.
ROWS = np.random.default_rng(5).integers(0, 900, (12_000, 3)) * [7, 7, 1]


@pytest.fixture(autouse=True)
def several_ranges(monkeypatch):
    monkeypatch.setattr(reading, "RANGE_BYTES", 45_001)


def lines(form, rows=ROWS):
    return "".join(form.format(*row) for row in rows)


def assert_same_graph(engine, remote, local):
    assert remote.ids.tolist() == local.ids.tolist()
    assert (remote.edges, remote.weighted) == (local.edges, local.weighted)
    assert np.array_equal(remote.strengths, local.strengths)
    assert remote.notes["loops_dropped"] == local.notes["loops_dropped"] > 0
    assert remote.notes["repeats_merged"] == local.notes["repeats_dropped"] + local.notes["directions_merged"]
    loaded = load_remote(engine, remote), engine.load(local)
    ours, theirs = (engine.collect(list, graph.blocks) for graph in loaded)
    np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize(
    "text",
    [
        "# a comment\n" + lines("{}\t{}\n") + "one\tname",
        "weight,target,source\r\n" + lines("{2}.5,{0},{1}\r\n"),
    ],
    ids=["text ids only in the last range", "weights under a header"],
)
def test_text_gives_the_local_graph(spark_engine, tmp_path, text):
    (path := tmp_path / "my edges.txt").write_bytes(text.encode())
    remote = reading.ingest(spark_engine, f"file://{path}", ReadOptions())
    assert_same_graph(spark_engine, remote, loader.load(path))


def test_a_folder_of_parquet_files_gives_the_local_graph(spark_engine, tmp_path):
    table = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
    (folder := tmp_path / "edges").mkdir()
    for number, part in enumerate((table[:0], table[:5000], table[5000:])):
        part.to_parquet(folder / f"part-{number}.parquet", index=False)
    (folder / "_metadata").write_text("not edges")
    remote = reading.ingest(spark_engine, folder.as_uri(), ReadOptions())
    assert_same_graph(spark_engine, remote, loader.load(table))


def test_a_stored_graph_runs_and_is_scored_until_its_file_changes(
    spark_engine, tmp_path, graph, same_as_local
):
    edges, truth = tmp_path / "edges.gz", tmp_path / "truth.txt"
    edges.write_bytes(gzip.compress(lines("{} {} {}\n", zip(*graph.edge_arrays(), strict=True)).encode()))
    truth.write_text("".join(f"{node} {node // 8}\n" for node in range(graph.nodes)))
    remote = store.open_graph(store.save(reading.ingest(spark_engine, edges.as_uri(), ReadOptions(), truth)))
    result = same_as_local(spark_engine, registry.create("lpa", {"max_iterations": 2}), remote, graph).result
    scores = api.score(remote, result)
    assert scores.values["nmi"] > 0.7 and "modularity" in scores.absent
    edges.write_bytes(gzip.compress(b"1 2\n"))
    with pytest.raises(InputError, match="has changed"):
        load_remote(spark_engine, remote)


def test_a_mistake_names_its_line_in_the_file(spark_engine, tmp_path):
    (path := tmp_path / "edges.txt").write_text(lines("{} {} {}\n") + "1 2 -3\n")
    with pytest.raises(InputError, match=rf"edges\.txt, line {len(ROWS) + 1}: the weight '-3'"):
        reading.ingest(spark_engine, path.as_uri(), ReadOptions())


def test_missing_and_oversized_files_are_refused(spark_engine, tmp_path, monkeypatch):
    path = tmp_path / "edges.gz"
    with pytest.raises(InputError, match="no such file"):
        reading.ingest(spark_engine, path.as_uri(), ReadOptions())
    path.write_bytes(gzip.compress(b"1 2\n"))
    monkeypatch.setattr(reading, "MAX_WHOLE_FILE_BYTES", 10)
    with pytest.raises(LimitError, match="folder of smaller files"):
        reading.ingest(spark_engine, path.as_uri(), ReadOptions())


@pytest.mark.parametrize(
    ("dataset", "algorithm", "cluster", "cause"),
    [
        ({}, "lpa", "local", "would run without one"),
        ({}, "louvain", "yarn", "would run without one"),
        ({"sample": 10}, "lpa", "yarn", "need all edges here"),
        ({"largest_component": True}, "lpa", "yarn", "largest_component does not apply"),
        ({"repeated_edges": "sum"}, "lpa", "yarn", "repeated_edges sum does not apply"),
    ],
)
def test_a_suite_is_refused_before_any_work(dataset, algorithm, cluster, cause):
    with pytest.raises(InputError, match=cause):
        make_plan(
            {"datasets": {"graph": "hdfs:///edges", **dataset}, "algorithms": algorithm, "clusters": cluster}
        )
