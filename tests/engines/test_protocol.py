from pathlib import Path

import numpy as np
import pytest

from commbench.engines import packing
from commbench.engines.local import local_engine
from commbench.engines.packing import CHUNK_BYTES
from commbench.engines.spark import parcels
from commbench.errors import InputError, cause_of


@pytest.fixture(scope="module", params=["local", pytest.param("spark-local", marks=pytest.mark.spark)])
def engine(request, probes):
    if request.param == "local":
        with local_engine(2) as engine:
            yield engine
    else:
        yield request.getfixturevalue("spark_engine")


@pytest.fixture
def several_parcels(monkeypatch):
    monkeypatch.setattr(packing, "CHUNK_BYTES", 3000)
    monkeypatch.setattr(parcels, "PARCEL_BYTES", 5000)


@pytest.mark.usefixtures("several_parcels")
def test_blocks_make_up_the_graph(engine, probes, graph):
    blocks = [block for (block,) in engine.collect(probes.echo, engine.load(graph).blocks)]
    assert [block.number for block in blocks] == [0, 1]
    assert 0 == blocks[0].start < blocks[0].stop == blocks[1].start < blocks[1].stop == graph.nodes
    assert np.array_equal(np.concatenate([block.indices for block in blocks]), graph.indices)
    assert np.array_equal(np.concatenate([block.weights for block in blocks]), graph.weights)


@pytest.mark.usefixtures("several_parcels")
@pytest.mark.parametrize("from_driver", [True, False])
def test_replicas_are_the_whole_graph(engine, probes, graph, from_driver):
    whole = engine.load_whole(graph).blocks if from_driver else engine.replicate(engine.load(graph))
    replicas = engine.collect(probes.echo, whole)
    for number, (replica,) in enumerate(replicas):
        assert (replica.number, replica.start, replica.stop) == (number, 0, graph.nodes)
        assert np.array_equal(replica.indptr, graph.indptr)
        assert np.array_equal(replica.indices, graph.indices)
        assert np.array_equal(replica.weights, graph.weights)


@pytest.mark.spark
def test_an_executor_holds_one_replica_for_all_its_blocks_until_it_is_dropped(spark_engine, probes, graph):
    with spark_engine.trial() as usage:
        files = spark_engine.collect(probes.mapped_replicas, spark_engine.load_whole(graph).blocks)
    assert files[0] == files[1] and len(files[0]) == 1
    assert usage.bytes_shuffled == 0
    assert not Path(files[0][0]).exists()


def test_messages_of_several_chunks_arrive_whole_and_are_counted(engine, probes, check_exchanges):
    usage = check_exchanges(engine, probes, size=CHUNK_BYTES // 4)
    assert not usage.disturbed
    if not engine.shares_memory:
        assert 2 * CHUNK_BYTES < usage.bytes_shuffled < 2.1 * CHUNK_BYTES


def test_a_broadcast_is_counted_once(engine, probes):
    with engine.trial() as usage:
        shared = engine.share(np.ones(100_000))
        sums = [engine.collect(np.sum, shared) for _ in range(2)]
    assert sums == [[100_000] * 2] * 2
    assert usage.rounds == 2
    assert usage.bytes_broadcast // 100_000 == (0 if engine.shares_memory else 8)


def test_a_large_plain_argument_travels(engine):
    assert engine.collect(np.sum, np.ones(500_000)) == [500_000] * 2


def test_a_refusal_reaches_the_user_through_an_exchange(engine, probes, graph):
    with pytest.raises(InputError, match="too many cliques"):
        engine.collect(len, engine.exchange(probes.refuse, engine.load(graph).blocks))


def test_a_fault_in_a_task_is_named(engine, probes, graph):
    with pytest.raises(Exception, match="division by zero") as raised:
        engine.collect(probes.divide_by_zero, engine.load(graph).blocks)
    assert cause_of(raised.value) == "ZeroDivisionError: division by zero"
