"""What runs on executors that have no commbench. It is pickled by value, so it imports none of it."""

import os
import pickle
import shutil
import socket
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module, invalidate_caches
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from typing import Any


def inventory(packages: Iterable[str], _: object) -> dict[str, Any]:
    """This executor's Python, and each package's version or why it cannot be imported."""
    versions, errors = {}, {}
    for package in packages:
        try:
            versions[package] = import_module(package).__version__
        except Exception as error:
            errors[package] = str(error)
    spec = find_spec("commbench")
    place = {"host": socket.gethostname(), "python": sys.executable, "code": spec and spec.origin}
    return place | {"versions": versions, "errors": errors}


def unpickled_with_code(name: str, archive: Any, pickled: bytes) -> Any:
    """Unpack the broadcast `archive` among the executor's own folders, once, and import from there."""
    folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], name)
    if not folder.exists():
        unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
        with tarfile.open(fileobj=BytesIO(archive.value)) as tar:
            tar.extraction_filter = getattr(tarfile, "data_filter", None)
            tar.extractall(unfinished)
        with suppress(OSError):  # another task was faster
            (unfinished / "packages").rename(folder)
        shutil.rmtree(unfinished)
    if str(folder) not in sys.path:
        # Spark reuses this process, which may have imported another commbench.
        shipped = {path.stem for path in folder.iterdir()}
        for module in [module for module in sys.modules if module.partition(".")[0] in shipped]:
            del sys.modules[module]
        sys.path.insert(0, str(folder))
        invalidate_caches()
    return pickle.loads(pickled)
