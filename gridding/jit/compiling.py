"""How kernels are compiled: once for each machine, and free of Python's lock."""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

# NaN marks nodata, so no option may assume it away; and sums keep their order, so that a cell's
# value does not depend on its place in a tile.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED_OPTIONS: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
_INLINED_SOURCES = (
    "gridding/jit/compiling", "gridding/terrain/horizons", "gridding/jit/lanes",
    "gridding/terrain/sun_table", "calib/spatial/kriging", "sunsky/exposure",
)  # fmt: skip


class _Cache(caching.FunctionCache):
    """numba's cache, quicker to load from, and never the cause of a failure."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, SciPy too: half a second of each run.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged entry can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _shared_source_digest()


@functools.cache
def _shared_source_digest() -> str:
    """numba watches only a kernel's own file, but kernels also draw on others."""
    files = [Path(__file__).parents[2] / f"{name}.py" for name in _INLINED_SOURCES]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, and keep the result beside the source or in the user's cache."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # neither folder can be written to
        compiled._cache = _Cache(function)
    return compiled


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function as part of the kernels that call it."""
    return numba.njit(**_INLINED_OPTIONS)(function)


@contextlib.contextmanager
def on_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` whenever a kernel is not in the cache and must be compiled."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
