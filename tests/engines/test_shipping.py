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
