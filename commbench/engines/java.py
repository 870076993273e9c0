"""Finding the Java that Spark and Hadoop need."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from commbench.errors import EngineError

_OLDEST = 17


def find_java() -> Path:
    """The `java` that Spark's launcher will use; an EngineError says why there is none."""
    java_home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(java_home, "bin")) if java_home else None)
    if java is None:
        cause = f"JAVA_HOME={java_home} has no bin/java" if java_home else "no `java` is on the PATH"
    else:
        banner = subprocess.run([java, "-version"], capture_output=True, text=True, check=False).stderr
        version = re.search(r'version "(?:1\.)?(\d+)', banner)
        if version and int(version[1]) >= _OLDEST:
            return Path(java)
        cause = f"{java} is Java {version[1]}" if version else f"{java} does not run"
    raise EngineError(f"Spark and Hadoop need Java {_OLDEST} or later, but {cause}")
