import pytest

from commbench import graphs
from commbench.formats.options import ReadOptions


@pytest.fixture
def load_file(tmp_path):
    """Write a graph file, and a truth file if one is given, and load them with these options."""

    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    def load(content, name="graph.txt", truth=None, **options):
        truth_path = None if truth is None else write("truth.txt", truth)
        return graphs.load(write(name, content), ReadOptions(**options), truth_path)

    return load


@pytest.fixture(scope="session")
def edges_of():
    """A graph's edges as {(smaller id, larger id): weight}."""

    def edges(graph):
        u, v, weights = graph.edge_arrays()
        pairs = zip(graph.ids[u].tolist(), graph.ids[v].tolist(), strict=True)
        return dict(zip(pairs, weights.tolist(), strict=True))

    return edges
