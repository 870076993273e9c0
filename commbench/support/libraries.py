"""Calling other libraries quietly and repeatably."""

import io
import random
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from typing import Any

import numpy as np


def import_cdlib(module: str = "cdlib") -> Any:
    """cdlib or one of its modules. It takes seconds to import, and advertises its optional packages."""
    with redirect_stdout(io.StringIO()):
        return import_module(module)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators of Python (which igraph draws from too) and NumPy, then restore them."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
