"""A hint to the processor, for kernels that wait on scattered reads of large arrays."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numba.np.numpy_support import as_dtype

from commbench.graphs.arrays import Array


def prefetch(array: Array, position: int) -> None:
    """In a kernel, start loading `array.flat[position]` of a contiguous array. Any position is harmless."""


@intrinsic
def _llvm_prefetch(_typing: Any, address: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer = builder.inttoptr(arguments[0], cgutils.voidptr_t)
        declared = ir.FunctionType(ir.VoidType(), [pointer.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, declared, "llvm.prefetch.p0")
        read, keep_in_all_caches, data = (cgutils.int32_t(flag) for flag in (0, 3, 1))
        builder.call(function, [pointer, read, keep_in_all_caches, data])

    return types.void(types.intp), emit


@overload(prefetch)
def _compiled_prefetch(array: Any, position: Any) -> Callable[..., None]:
    size = as_dtype(array.dtype).itemsize

    def hint(array: Any, position: Any) -> None:
        _llvm_prefetch(types.intp(array.ctypes.data) + position * size)

    return hint
