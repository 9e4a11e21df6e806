"""A real Dask scheduler and two worker processes, on the loopback interface."""

import os
import socket
import subprocess
import sys

import pytest
import xarray

import heliocal
from gridding.io.reading import open_maps
from gridding.run import workers
from gridding.run.engine import compute_maps, write_maps
from sunsky.errors import InputError
from tests.gridding.terrains import radiation_job, terrain_job
from tests.simulation import hills, simulated_network, write_dem

distributed = pytest.importorskip("distributed")

SETTINGS = {"tile_size": 64, "azimuths": 16}
WORKER = """
import asyncio, sys, distributed
async def serve():
    address, folder = sys.argv[1:]
    settings = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    worker = await distributed.Worker(address, nthreads=1, local_directory=folder, **settings)
    await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def scheduler():
    """The address of a scheduler without workers."""
    settings = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", **settings) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def two_workers(scheduler, tmp_path, pytestconfig):
    command = [sys.executable, "-c", WORKER, scheduler, tmp_path / "dask"]
    environment = os.environ | {"PYTHONPATH": str(pytestconfig.rootpath)}
    processes = [subprocess.Popen(command, env=environment, cwd=tmp_path) for _ in range(2)]
    try:
        with distributed.Client(scheduler, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_maps_are_the_local_ones_even_if_a_worker_is_killed(
    hills_dem, scheduler, two_workers, tmp_path
):
    local = compute_maps(terrain_job(hills_dem, **SETTINGS))
    remote = compute_maps(terrain_job(hills_dem, scheduler=scheduler, **SETTINGS))
    xarray.testing.assert_identical(remote, local)

    def kill_one(stage, done, total):
        if (stage, done) == ("Mapping", 5):
            two_workers[0].kill()

    write_maps(radiation_job(hills_dem, **SETTINGS), tmp_path / "local")
    write_maps(
        radiation_job(hills_dem, scheduler=scheduler, **SETTINGS), tmp_path / "far", kill_one
    )
    assert two_workers[0].wait(10) != 0
    xarray.testing.assert_identical(open_maps(tmp_path / "far"), open_maps(tmp_path / "local"))


def test_a_calibration_is_mapped_and_so_is_its_series(scheduler, two_workers, tmp_path):
    results, dem = heliocal.fit(simulated_network()), write_dem(tmp_path / "dem.tif", hills())
    local = heliocal.map_radiation(results, dem)
    assert any("error" in name for name in local.data_vars)
    xarray.testing.assert_identical(
        heliocal.map_radiation(results, dem, scheduler=scheduler), local
    )
    series = results, dem, 2001, 2003, "month"
    xarray.testing.assert_identical(
        heliocal.map_series(*series, out=tmp_path / "far.nc", scheduler=scheduler),
        heliocal.map_series(*series, out=tmp_path / "local.nc"),
    )


def test_a_scheduler_without_workers(hills_dem, scheduler, monkeypatch):
    monkeypatch.setattr(workers, "_WITHOUT_WORKERS_S", 0)
    with pytest.raises(InputError, match=r"no workers.*dask worker"):
        compute_maps(terrain_job(hills_dem, scheduler=scheduler))


def test_an_address_where_no_scheduler_listens(hills_dem, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_S", 0.2)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        job = terrain_job(hills_dem, scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}")
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            compute_maps(job)
