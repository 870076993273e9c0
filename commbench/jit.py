"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

int32, int64 = cast(Callable[[Any], int], np.int32), cast(Callable[[Any], int], np.int64)
"""Casts that keep a kernel to one signature, and that mypy takes for plain integers."""


def kernel(function: F) -> F:
    """Compile on first use, cache on disk, and release the GIL while running.

    Numba's cache watches only the kernel's own file: after changing a kernel that other files
    call, run `make install`, which empties it.
    """
    return cast(F, njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """For a few lines that kernels call in their innermost loop, where a call would cost more than they."""
    return cast(F, njit(inline="always")(function))
