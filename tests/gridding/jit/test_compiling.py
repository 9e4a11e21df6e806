"""Compilation and its cache, in fresh processes."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from gridding.jit.compiling import kernel
from gridding.jit.lanes import full, if_above, interleave, larger, load, root, smaller, store

TERRAIN = """
import json, sys
from heliocal.cli import app
app(["terrain", sys.argv[1], "--out", sys.argv[2]], standalone_mode=False)
print(json.dumps(list(sys.modules)))
"""
KERNEL = """
import sys
import numpy as np
from gridding.jit.compiling import inlined, kernel, on_compilation
from elsewhere import FACTOR, shifted

helper = inlined(shifted)

@kernel
def fill(values):
    values[0] = helper(FACTOR)

values = np.zeros(1)
with on_compilation(lambda: print("compiling")):
    fill(values)
print(values[0])
"""


def python(folder, *arguments, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", *arguments]
    return subprocess.check_output(command, cwd=folder, env=inherited | environment, text=True)


def test_a_second_run_imports_neither_numba_nor_tables(hills_dem, tmp_path, pytestconfig):
    for _ in range(2):
        printed = python(pytestconfig.rootpath, "-c", TERRAIN, hills_dem, tmp_path)
    modules = set(json.loads(printed.splitlines()[-1]))
    assert not {"numba", "pandas", "scipy", "xarray", "netCDF4", "distributed"} & modules


def test_a_kept_kernel_is_used_only_while_it_is_current_and_whole(tmp_path, pytestconfig):
    package = tmp_path / "gridding/jit"
    source = pytestconfig.rootpath / "gridding/jit"
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "gridding/__init__.py").touch()
    (package / "__pycache__").touch()  # a read-only install: unlike permissions, this stops root
    (tmp_path / "script.py").write_text(KERNEL)

    def run(factor, shift, cache=tmp_path / "cache"):
        (tmp_path / "constant.py").write_text(f"FACTOR = {factor}")
        helper = f"from constant import FACTOR\ndef shifted(x): return x + {shift}"
        (tmp_path / "elsewhere.py").write_text(helper)
        return python(tmp_path, "script.py", XDG_CACHE_HOME=str(cache)).split()

    assert run(2, 10) == ["compiling", "12.0"]
    assert run(2, 10) == ["12.0"]
    (kept,) = (tmp_path / "cache/heliocal").iterdir()
    assert run(3, 10) == ["compiling", "13.0"]
    assert run(2, 20, cache=package / "__pycache__/nowhere") == ["compiling", "22.0"]
    assert run(2, 20) == ["compiling", "22.0"]
    kept.write_bytes(kept.read_bytes()[:-100])
    assert run(2, 10) == ["compiling", "12.0"]


def every_operation(values, found):
    first = load(values, 0, 4)
    second = load(values, 4, 4)
    store(found, 0, interleave(larger(first, second), smaller(first, second)))
    store(found, 8, if_above(first, second, root(second) - first / 2, full(4, 3) * second + 1))


def test_compiled_vectors_do_what_their_numpy_twins_say():
    values = np.float32([1, np.nan, 9, 2, 4, 5, 4, np.nan])
    compiled, plain = np.zeros((2, 12), np.float32)
    kernel(every_operation)(values, compiled)
    every_operation(values, plain)
    np.testing.assert_array_equal(compiled, plain)
    np.testing.assert_array_equal(
        compiled, [4, 1, 5, 5, 9, 4, np.nan, np.nan, 13, 16, -2.5, np.nan]
    )
    with pytest.raises(TypeError, match="contiguous"):
        kernel(every_operation)(values[::-1], compiled)
