import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from commbench.algorithms._common import grown
from commbench.engines.profiles import Profile
from commbench.engines.shipping import prepare_shipment

TASK = """
import numpy, probes
from commbench.algorithms._common import grown
print(len(probes.without_compiling(grown, numpy.zeros(1), 42)))
"""
AS_NOBODY = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]


def test_a_container_uses_the_drivers_kernels_that_another_user_unpacked(probes, unavailable):
    """As YARN lays a container out: links to read-only archives, and a home that does not exist."""
    if os.geteuid():
        unavailable("needs root, to run as another user")
    size = len(grown(np.zeros(1), 42))
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        shipment = prepare_shipment(Profile(engine="yarn", hadoop_conf=name), folder)
        (container := folder / "container").mkdir()
        container.chmod(0o777)
        for link, archive in shipment.archives.items():
            (folder / link).mkdir()
            subprocess.run(["tar", "-xf", archive, "-C", folder / link], check=True)
            subprocess.run(["chmod", "-R", "a-w", folder / link], check=True)
            (container / link).symlink_to(folder / link)
        done = subprocess.run(
            [*AS_NOBODY, shipment.python, "-c", TASK],
            cwd=container,
            env={"HOME": "/nonexistent", "PATH": os.defpath},
            capture_output=True,
            text=True,
        )
    assert done.stdout == f"{size}\n", done.stderr


READING = """
import io, pyarrow, pyarrow.parquet
from commbench.engines.ingest import blocks, parsing
from commbench.formats.options import ReadOptions
table = io.BytesIO()
pyarrow.parquet.write_table(pyarrow.table({"src": [1, 2], "dst": [2, 3]}), table)
for data in (b"source,target,weight\\n1,2,0.5\\n2,3,2\\n", b"a b\\nb c\\n", table.getvalue()):
    print(parsing.parse_range(0, data, b"", ReadOptions()).outline.mistake)
"""


def test_the_shipped_python_can_read_edge_lists(tmp_path):
    shipment = prepare_shipment(Profile(engine="yarn", hadoop_conf=str(tmp_path)), tmp_path)
    for link, archive in shipment.archives.items():
        (tmp_path / link).mkdir()
        subprocess.run(["tar", "-xf", archive, "-C", tmp_path / link], check=True)
    command = [shipment.python, "-c", READING]
    done = subprocess.run(command, cwd=tmp_path, env={"PATH": os.defpath}, capture_output=True, text=True)
    assert done.stdout.split() == ["None"] * 3, done.stderr
