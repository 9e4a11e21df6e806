"""Runs that are repeated, stopped, killed or short of room."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray
from affine import Affine

from gridding.io.reading import open_maps
from gridding.run.engine import write_maps
from sunsky.errors import InputError
from tests.gridding.terrains import (
    hills,
    radiation_job,
    terrain_job,
    write_raster,
    write_surface,
)

SETTINGS = {"tile_size": 64, "azimuths": 8}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def stop_after(tiles, job, folder):
    def stop(stage, done, total):
        if stage == "Mapping" and done == tiles:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_maps(job, folder, stop)


def tiles_resumed(job, folder):
    steps = []
    write_maps(job, folder, lambda stage, done, total: steps.append(done))
    return steps[0]


@pytest.fixture(scope="module")
def expected(hills_dem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    write_maps(terrain_job(hills_dem, **SETTINGS), folder)
    return open_maps(folder).load()


@posix_only
def test_a_killed_run_resumes_to_the_same_maps(hills_dem, expected, tmp_path, pytestconfig):
    script = f"""
import os, signal, sys
from gridding.run.engine import write_maps
from tests.gridding.terrains import terrain_job
write_maps(
    terrain_job(sys.argv[1], **{SETTINGS}), sys.argv[2],
    lambda stage, done, total: done == 7 and os.kill(os.getpid(), signal.SIGKILL),
)"""
    command = [sys.executable, "-c", script, hills_dem, tmp_path]
    assert subprocess.run(command, cwd=pytestconfig.rootpath).returncode == -signal.SIGKILL
    assert not list(tmp_path.glob("[!.]*"))
    assert tiles_resumed(terrain_job(hills_dem, threads=1, **SETTINGS), tmp_path) == 7
    xarray.testing.assert_identical(open_maps(tmp_path), expected)
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("name", ["journal", "4.part"])
def test_a_tile_that_did_not_reach_the_disk_is_made_again(hills_dem, expected, tmp_path, name):
    job = terrain_job(hills_dem, **SETTINGS)
    stop_after(5, job, tmp_path)
    damaged = tmp_path / ".unfinished-maps" / name
    damaged.write_bytes(damaged.read_bytes()[:-9] + bytes(9))
    assert tiles_resumed(job, tmp_path) == 4
    xarray.testing.assert_identical(open_maps(tmp_path), expected)


def test_other_settings_or_inputs_start_afresh(tmp_path):
    dem, out = write_surface(tmp_path / "dem.tif", hills, size=130), tmp_path / "out"
    stop_after(5, terrain_job(dem, **SETTINGS), out)
    assert tiles_resumed(terrain_job(dem, radius_km=1, **SETTINGS), out) == 0
    stop_after(5, terrain_job(dem, **SETTINGS), out)
    write_surface(dem, lambda *_: 0, size=130)
    assert tiles_resumed(terrain_job(dem, **SETTINGS), out) == 0
    assert open_maps(out).slope.max() == 0


def test_a_new_run_removes_its_stale_layers_and_nothing_else(hills_dem, tmp_path):
    write_maps(radiation_job(hills_dem, output_format="both", **SETTINGS), tmp_path)
    (tmp_path / "mine.tif").write_text("the user's")
    (tmp_path / "global.tif.aux.xml").write_text("statistics of the old map")
    write_maps(radiation_job(hills_dem, layers=["global"], **SETTINGS), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"global.tif", "maps.json", "mine.tif"}


def test_a_map_that_the_user_edited_is_set_aside(hills_dem, tmp_path):
    job = terrain_job(hills_dem, layers=["slope", "aspect"], **SETTINGS)
    write_maps(job, tmp_path)
    (tmp_path / "slope.tif").write_text("clipped in a GIS")
    write_maps(job, tmp_path)
    assert contents(tmp_path / "outdated") == {"slope.tif": b"clipped in a GIS"}
    assert open_maps(tmp_path).slope.max() > 0


def test_a_file_of_the_user_or_an_input_is_never_replaced(hills_dem, tmp_path):
    (tmp_path / "aspect.tif").write_text("the user's")
    with pytest.raises(InputError, match=r"aspect\.tif exists and is not among the maps"):
        write_maps(terrain_job(hills_dem), tmp_path)
    write_maps(terrain_job(hills_dem, layers=["slope"]), tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="would replace their input"):
        write_maps(terrain_job(tmp_path / "slope.tif", dem_unit="m", layers=["openness"]), tmp_path)
    assert contents(tmp_path) == before


@posix_only
@pytest.mark.parametrize(("output_format", "room"), [("geotiff", 300_000), ("both", 1_800_000)])
def test_a_full_disk_leaves_earlier_results_whole(hills_dem, tmp_path, output_format, room):
    import resource

    write_maps(terrain_job(hills_dem, radius_km=1, **SETTINGS), tmp_path)
    before = contents(tmp_path)
    job = terrain_job(hills_dem, output_format=output_format, **SETTINGS)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(InputError, match="no room for the maps"):
            write_maps(job, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path).items() >= before.items()
    assert tiles_resumed(job, tmp_path) > 0


def test_a_map_that_is_open_in_a_gis_leaves_all_maps_as_they_were(hills_dem, tmp_path, monkeypatch):
    write_maps(terrain_job(hills_dem, radius_km=1, **SETTINGS), tmp_path)
    before, rename = contents(tmp_path), Path.rename

    def as_on_windows(source, target):
        if source.name == "openness.tif":
            raise PermissionError(13, "The file is being used by another process")
        return rename(source, target)

    job = terrain_job(hills_dem, **SETTINGS)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"openness\.tif.*GIS"):
        patch.setattr(Path, "rename", as_on_windows)
        write_maps(job, tmp_path)
    assert contents(tmp_path).items() >= before.items()
    assert tiles_resumed(job, tmp_path) == 16


def test_two_runs_cannot_share_a_folder(hills_dem, expected, tmp_path):
    job = terrain_job(hills_dem, **SETTINGS)

    def start_another(stage, done, total):
        with (
            pytest.raises(InputError, match="Another run is writing"),
            ThreadPoolExecutor() as other,
        ):
            other.submit(write_maps, job, tmp_path).result()

    write_maps(job, tmp_path, start_another)
    xarray.testing.assert_identical(open_maps(tmp_path), expected)


def test_a_file_in_place_of_the_folder(hills_dem):
    with pytest.raises(InputError, match=r"cannot be written to.*--out"):
        write_maps(terrain_job(hills_dem), hills_dem)


def test_a_dem_without_ground_leaves_nothing(tmp_path):
    dem = write_raster(
        tmp_path / "dem.tif", np.full((9, 9), np.nan), Affine(30, 0, 5e5, 0, -30, 5e6)
    )
    with pytest.raises(InputError, match="no valid height"):
        write_maps(terrain_job(dem), tmp_path)
    assert list(tmp_path.iterdir()) == [dem]
