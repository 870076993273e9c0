"""Stands in for a user's cluster: real daemons in a mount namespace that hides the driver's folders.

Usage: unshare -m python isolated_cluster.py spark|hadoop HIDDEN...
It prints the cluster's address, and runs until its standard input ends.
"""

import subprocess
import sys
from pathlib import Path

from commbench.engines.hadoop.embedded import start_hadoop
from commbench.engines.java import spark_home
from commbench.engines.keeper import keeper
from commbench.engines.spark.standalone import start_standalone


def hide(folder, stand_in, spared):
    stand_in.mkdir()
    if spared.is_relative_to(folder):  # the daemons' own installation
        (stand_in / spared.relative_to(folder)).mkdir(parents=True)
        subprocess.run(
            ["mount", "--bind", "-o", "ro", spared, stand_in / spared.relative_to(folder)], check=True
        )
    subprocess.run(["mount", "--rbind", stand_in, folder], check=True)


with keeper() as kept:
    address = start_standalone(kept, 2, 2048) if sys.argv[1] == "spark" else start_hadoop(kept, 4096)
    spark = spark_home().resolve()
    for number, folder in enumerate(map(Path, sys.argv[2:])):
        if folder.exists():
            # Not in the keeper's folder, whose removal would follow the mount into the real Spark.
            hide(folder, Path(f"empty-{number}").absolute(), spark)
    print(address, flush=True)
    sys.stdin.read()
