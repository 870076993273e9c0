from contextlib import suppress

import numpy as np
import pytest

from commbench.graphs.communities import Communities, LocalCommunities
from commbench.results.result_file import DamagedResult, read_result, write_result

COVER = Communities.from_memberships(3, np.array([0, 0, 1, 1]), np.array([0, 1, 1, 2]), np.array([0, 0, 1]))
LOCAL = LocalCommunities.from_rows(3, np.array([2]), np.array([2]), np.array([1, 2]))


@pytest.mark.parametrize("result", [COVER, LOCAL], ids=["cover", "local"])
def test_no_changed_byte_gives_another_result(tmp_path, result):
    path = write_result(result, tmp_path)
    whole = path.read_bytes()
    assert read_result(path) == result
    for at, byte in enumerate(whole):
        path.write_bytes(whole[:at] + bytes([byte ^ 1 << at % 8]) + whole[at + 1 :])
        with suppress(DamagedResult):
            found = read_result(path)
            assert found == result and (result is LOCAL or found.strongest.tolist() == [0, 0, 1])
    path.unlink()
    with pytest.raises(DamagedResult, match="run the suite again"):
        read_result(path)
