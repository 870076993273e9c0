"""Needs a Spark of its own: Spark keeps every Python worker that an earlier test started."""

import os

import pytest

from commbench.engines.spark import parcels


@pytest.mark.spark
def test_loading_a_graph_leaves_one_python_worker_for_each_core(spark_engine, graph, monkeypatch):
    """Each keeps its libraries and its memory, and they take the tasks in turn."""
    monkeypatch.setattr(parcels, "PARCEL_BYTES", 1)
    blocks = spark_engine.load(graph).blocks
    seen = [spark_engine.collect(lambda block: (block.number, os.getpid()), blocks) for _ in range(4)]
    assert all([number for number, _ in replies] == [0, 1] for replies in seen)
    assert len({pid for replies in seen for _, pid in replies}) <= 2
