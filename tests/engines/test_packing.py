import numpy as np
import pytest

from commbench.engines import packing


@pytest.mark.parametrize("size", [0, 1, 7, packing.CHUNK_BYTES - 256, 2 * packing.CHUNK_BYTES + 3])
def test_chunks_and_files_give_the_value_back(size, tmp_path):
    value = {"odd": (np.arange(size) % 251).astype(np.uint8), "floats": np.linspace(0, 1, 5), "text": "é"}
    chunks = list(packing.chunks(value))
    assert max(map(len, chunks)) <= packing.CHUNK_BYTES
    packing.write_packed(value, tmp_path / "value")
    for copy in (packing.unpack(bytearray().join(chunks)), packing.map_packed(tmp_path / "value")):
        np.testing.assert_equal(copy, value)
        assert copy["floats"].flags.aligned and copy["floats"].flags.writeable


def test_writing_to_a_mapped_array_leaves_the_file_alone(tmp_path):
    packing.write_packed(np.zeros(4), tmp_path / "value")
    packing.map_packed(tmp_path / "value")[0] = 1
    assert not packing.map_packed(tmp_path / "value").any()
