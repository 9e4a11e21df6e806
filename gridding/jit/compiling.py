"""Kernels: functions that numba compiles once for each machine, and that run free of Python's lock.

numba has a cache of its own, which is not used for two reasons. It watches only a kernel's own
file, so it would serve stale code after a helper or a constant changed elsewhere. And importing
numba and waking that cache takes longer than mapping a million cells. Here a kernel is kept as
machine code under a digest of all that it was made from, and a later run needs only llvmlite.

A kernel takes C-contiguous arrays, numbers and tuples of them, and fills arrays with its results.
It returns nothing, allocates nothing and raises nothing.
"""

import contextlib
import ctypes
import functools
import hashlib
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Generic, NamedTuple, ParamSpec

import numpy as np

from gridding.jit import machine_code

Arguments = ParamSpec("Arguments")

_compiling = threading.Lock()
_c_type = functools.cache(np.ctypeslib.as_ctypes_type)
_listeners: list[Callable[[], None]] = []


class ArrayType(NamedTuple):
    """All that compiled code knows of an array beforehand. A number has no dimensions."""

    dtype: str
    dimensions: int


class TupleType(NamedTuple):
    """The types of a tuple's parts, and their names if it is a named tuple."""

    parts: tuple
    names: tuple[str, ...]


class Inlined:
    """A function that is compiled as part of the kernels that call it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class Kernel(Generic[Arguments]):
    """A function that is compiled, or loaded, on its first call with each set of types."""

    def __init__(self, function: Callable[Arguments, None]) -> None:
        self.function = function
        self._compiled: dict[tuple, Callable[..., None]] = {}

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> None:
        c_values: list[Any] = []
        signature = _describe(arguments, c_values)
        if signature not in self._compiled:
            with _compiling:
                if signature not in self._compiled:
                    prototype = ctypes.CFUNCTYPE(None, *map(type, c_values))
                    self._compiled[signature] = prototype(self._address(signature))
        self._compiled[signature](*c_values)

    def _address(self, signature: TupleType) -> int:
        digest = hashlib.sha256(repr((signature, machine_code.processor())).encode())
        for ingredient in _ingredients(self.function):
            digest.update(ingredient)
        name = f"{self.function.__name__.strip('_')}-{digest.hexdigest()[:24]}"
        if address := machine_code.load(name):
            return address

        for announce in _listeners:
            announce()
        from gridding.jit.translation import translate  # imports numba

        compiled = translate(self.function, signature)
        code = machine_code.assemble(compiled.inspect_llvm(), compiled.native_name)
        if code is None:  # it needs numba's own routines, so it serves this process only
            return compiled.address
        return machine_code.keep(name, code)


kernel = Kernel
inlined = Inlined


@contextlib.contextmanager
def on_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` whenever a kernel is not in the cache and must be compiled."""
    _listeners.append(announce)
    try:
        yield
    finally:
        _listeners.remove(announce)


def globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    """The helpers, constants and modules that a function names."""
    known = function.__globals__
    return {name: known[name] for name in function.__code__.co_names if name in known}


def _describe(value: Any, c_values: list[Any]) -> Any:
    """The type of an argument. Its address and shape, or its value, are added to ``c_values``."""
    if isinstance(value, tuple):
        parts = tuple(_describe(part, c_values) for part in value)
        return TupleType(parts, getattr(value, "_fields", ()))
    array = np.asarray(value)
    if not (array.flags.c_contiguous and array.dtype.isnative):
        raise TypeError("A kernel's arrays must be C-contiguous, in this machine's byte order.")
    if array.ndim:
        c_values += [ctypes.c_void_p(array.ctypes.data), *map(ctypes.c_ssize_t, array.shape)]
    else:
        c_values.append(_c_type(array.dtype)(value))
    return ArrayType(array.dtype.str, array.ndim)


def _ingredients(function: Callable[..., Any]) -> Iterator[bytes]:
    """All that a kernel is made from: the compiler's files, and its own and its helpers'."""
    for path in sorted(Path(__file__).parent.glob("*.py")):
        yield path.read_bytes()
    waiting = [function]
    seen = {function}
    while waiting:
        current = waiting.pop()
        yield Path(sys.modules[current.__module__].__file__ or "").read_bytes()
        # The code in memory is older than its file if an upgrade came during this run.
        code = current.__code__
        literals = [x for x in code.co_consts if not isinstance(x, CodeType)]
        yield code.co_code + repr((code.co_names, literals)).encode()
        for value in globals_used(current).values():
            if isinstance(value, Inlined):
                if value.function not in seen:
                    seen.add(value.function)
                    waiting.append(value.function)
            elif isinstance(value, ModuleType):  # a module, whose constants may be used
                constants = (getattr(value, name, None) for name in code.co_names)
                yield repr([x for x in constants if isinstance(x, int | float)]).encode()
            else:
                yield pickle.dumps(value)
