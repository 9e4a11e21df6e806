"""Compilation and its cache, in fresh processes."""

import json
import os
import shutil
import subprocess
import sys

import pytest

SCRIPT = """
import json, sys
from gridding.dem.elevation_model import open_dem
from gridding.run.engine import write_maps
from gridding.options import GridOptions
from gridding.jobs.terrain import TerrainJob
from sunsky.periods import MONTHS
options, stages = GridOptions(layers=sys.argv[3:]), set()
job = TerrainJob(open_dem(sys.argv[1]), MONTHS, options)
write_maps(job, sys.argv[2], lambda stage, *_: stages.add(stage.split()[0]))
print(json.dumps({"stages": list(stages), "modules": list(sys.modules)}))
"""


def run(folder, environment, *arguments):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", SCRIPT, *arguments]
    output = subprocess.check_output(command, cwd=folder, env=inherited | environment)
    return json.loads(output)


def test_terrain_maps_import_no_tables(hills_dem, tmp_path, pytestconfig):
    modules = run(pytestconfig.rootpath, {}, hills_dem, tmp_path)["modules"]
    assert not {"pandas", "xarray", "calib", "netCDF4", "distributed"} & set(modules)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache by XDG_CACHE_HOME")
def test_compilation_is_announced_and_kept_where_the_install_cannot_be_written(
    hills_dem, tmp_path, pytestconfig
):
    for package in ("gridding", "calib", "sunsky"):
        source = pytestconfig.rootpath / package
        shutil.copytree(source, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
        (tmp_path / package / "__pycache__").touch()  # unlike permissions, this stops root too

    def compiles(cache):
        found = run(tmp_path, {"XDG_CACHE_HOME": str(cache)}, hills_dem, tmp_path / "out", "slope")
        return "Compiling" in found["stages"]

    assert compiles(tmp_path / "cache")
    assert not compiles(tmp_path / "cache")
    assert compiles(tmp_path / "gridding/__pycache__/nowhere")
