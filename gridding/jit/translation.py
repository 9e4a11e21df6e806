"""From a kernel to a C function, by numba. It is imported only when something must be compiled."""

import collections
import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, Literal

import numba
import numpy as np

from gridding.jit import lanes, lanes_llvm
from gridding.jit.compiling import ArrayType, Inlined, TupleType, globals_used

# NaN marks nodata, so no option may assume it away; and sums keep their order, so that a cell's
# value does not depend on its place in a tile.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


@functools.cache  # which also keeps the code alive
def translate(function: Callable[..., None], signature: TupleType) -> Any:
    """A `numba.cfunc` that takes each array as its address and its shape, and calls the kernel."""
    parameters: dict[str, Any] = {}
    # Inlining the kernel into the entry spares compiling it twice.
    names = {
        "kernel": _jitted(function, inline="always"),
        "carray": numba.carray,
        "__name__": __name__,
    }

    def parameter(numba_type: Any) -> str:
        name = f"p{len(parameters)}"
        parameters[name] = numba_type
        return name

    def expression(kind: ArrayType | TupleType) -> str:
        if isinstance(kind, TupleType):
            maker = f"Tuple{len(names)}" if kind.names else ""
            if maker:
                names[maker] = collections.namedtuple(maker, kind.names)
            return maker + "(" + "".join(f"{expression(part)}, " for part in kind.parts) + ")"
        element = numba.from_dtype(np.dtype(kind.dtype))
        if not kind.dimensions:
            return parameter(element)
        address = parameter(numba.types.CPointer(element))
        shape = "".join(f"{parameter(numba.intp)}, " for _ in range(kind.dimensions))
        return f"carray({address}, ({shape}))"

    # For example: lambda p0, p1, p2: kernel(carray(p0, (p1, )), p2, )
    call = f"kernel{expression(signature)}"
    entry = eval(f"lambda {', '.join(parameters)}: {call}", names)
    return numba.cfunc(numba.void(*parameters.values()), error_model="numpy")(entry)


@functools.cache
def _jitted(function: Callable[..., Any], inline: Literal["never", "always"] = "never") -> Any:
    """A copy of a function for numba, whose helpers and vector operations are numba's too."""
    names = dict(function.__globals__)
    for name, value in globals_used(function).items():
        if isinstance(value, Inlined):
            names[name] = _jitted(value.function)
        elif isinstance(value, FunctionType) and value.__module__ == lanes.__name__:
            names[name] = getattr(lanes_llvm, value.__name__)
    copy = FunctionType(function.__code__, names, argdefs=function.__defaults__)
    return numba.njit(inline=inline, **_OPTIONS)(copy)
