"""The terrain engine against its peers, as ratios from one run: python -m benchmarks.terrain

topocalc and insolation are installed once into an environment of their own. GRASS is found on
the PATH (Debian: apt install grass-core). A row whose peer cannot be had says so.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from data_samples import SIERRA_NEVADA_DEM
from gridding.dem.elevation_model import open_dem
from gridding.jobs.terrain import TerrainJob
from gridding.options import GridOptions
from gridding.run.engine import compute_maps
from gridding.terrain.sun_table import forget_tables
from sunsky.periods import MONTHS
from sunsky.work import core_count

AZIMUTHS, RADIUS_KM = 36, 20
_ROOT = Path(__file__).parents[1]
_REPEATS = 5
_LIBRARIES = ("llvmlite.binding", "pydantic", "pyproj", "rasterio", "rich.progress", "typer")


class Setting(NamedTuple):
    dem: Path
    peers: Path
    scratch: Path


class Times(NamedTuple):
    ours_s: float
    peer_s: float
    peer_cores: float | None = None
    """The peer's processor time over its wall time, where that was measured."""


class NoPeerError(Exception):
    """A peer is not there, and cannot be installed."""


def _median_s(work: Callable[[], object]) -> float:
    """Wall time, after a first run that fills the cache of compiled kernels."""
    work()
    return statistics.median(_once_s(work) for _ in range(_REPEATS))


def _once_s(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _run(*command: object, **environment: str) -> str:
    words = list(map(str, command))
    done = subprocess.run(
        words, capture_output=True, text=True, cwd=_ROOT, env=os.environ | environment
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def _computing_s(dem_path: Path, *layers: str) -> float:
    """From heights in memory to maps in memory. The sun's tables are built anew each time."""
    options = GridOptions(azimuths=AZIMUTHS, radius_km=RADIUS_KM, layers=layers)
    dem = open_dem(dem_path)

    def compute() -> None:
        forget_tables()
        compute_maps(TerrainJob(dem, MONTHS, options))

    return _median_s(compute)


def _command_s(setting: Setting) -> float:
    command = sys.executable, "-m", "heliocal", "terrain", setting.dem
    flags = "--out", setting.scratch / "terrain", "--azimuths", AZIMUTHS, "--radius-km", RADIUS_KM
    return _median_s(lambda: _run(*command, *flags))


def _peer_python(folder: Path) -> Path:
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    try:
        _run(python, "-c", "import insolation, numba, scipy, topocalc")
    except (OSError, RuntimeError):
        print(f"Installing topocalc and insolation into {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True)
        install = python, "-m", "pip", "install"
        try:
            _run(*install, "cython", "insolation", "numba", "scipy", "setuptools", "wheel")
            _run(*install, "--no-build-isolation", "topocalc")
        except RuntimeError as error:
            raise NoPeerError(f"topocalc needs a C compiler. {error}") from error
    return python


def _python_peer_s(peer: str, setting: Setting) -> float:
    dem = open_dem(setting.dem)
    heights = setting.scratch / "heights.npy"
    np.save(heights, dem.read(dem.grid.window).astype(float))
    script = Path(__file__).with_name("terrain_peers.py")
    arguments = peer, heights, dem.cell_size_m, dem.outline()[0].mean(), AZIMUTHS
    return float(_run(_peer_python(setting.peers), script, *arguments).split()[-1])


def sky_view(setting: Setting) -> Times:
    return Times(_computing_s(setting.dem, "sky_view"), _python_peer_s("topocalc", setting))


def whole_year(setting: Setting) -> Times:
    ours_s = _computing_s(setting.dem, "extraterrestrial")
    return Times(ours_s, _python_peer_s("insolation", setting))


def whole_command(setting: Setting) -> Times:
    """r.sun gets stored horizons, and one thread: on two it is slower. Import is not timed."""
    if not shutil.which("grass"):
        raise NoPeerError("GRASS is not on the PATH (Debian: apt install grass-core).")
    ours_s = _command_s(setting)

    location = setting.scratch / "grass"
    step = 360 // AZIMUTHS
    grass = "grass", location / "PERMANENT", "--exec"
    _run("grass", "-e", "-c", setting.dem, location)
    _run(*grass, "r.in.gdal", f"input={setting.dem}", "output=dem")
    lines = [
        "r.slope.aspect elevation=dem slope=slope aspect=aspect",
        f"r.horizon elevation=dem step={step} maxdistance={1000 * RADIUS_KM} output=horizon",
        *(
            f"r.sun elevation=dem slope=slope aspect=aspect horizon_basename=horizon "
            f"horizon_step={step} day={month.days[14]} "
            f"beam_rad=beam{month.month} insol_time=hours{month.month}"
            for month in MONTHS
        ),
    ]
    before_s = _processor_s_of_children()
    grass_s = _once_s(lambda: _run(*grass, "sh", "-c", " && ".join(lines)))
    return Times(ours_s, grass_s, (_processor_s_of_children() - before_s) / grass_s)


def _processor_s_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def start_up(setting: Setting) -> Times:
    """Against the least that any command on these libraries could take."""
    imports = f"import {', '.join(_LIBRARIES)}; pydantic.BaseModel"
    ours_s = _command_s(setting)
    return Times(ours_s, _median_s(lambda: _run(sys.executable, "-c", imports)))


def first_run(setting: Setting) -> Times:
    """The demo with empty caches of kernels and of fonts, and then again."""
    caches = {name: str(setting.scratch / name) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    demo = sys.executable, "-m", "heliocal", "demo", "--out"
    first_s = _once_s(lambda: _run(*demo, setting.scratch / "first", **caches))
    return Times(_once_s(lambda: _run(*demo, setting.scratch / "second", **caches)), first_s)


def kriged_fields(_: Setting) -> Times:
    from benchmarks.kriging import compare

    return Times(*compare())


_ROWS = {
    "sky-view": ("Sky view, compute only", "topocalc", sky_view),
    "year": ("Horizons and all 365 days, compute only", "insolation, 12 days", whole_year),
    "command": ("The whole `terrain` command", "r.horizon and 12 days of r.sun", whole_command),
    "start-up": ("The same command", "importing its libraries alone", start_up),
    "first-run": ("The second `demo`", "the first, which compiles", first_run),
    "kriging": ("60 fields, 100 stations, a million cells", "PyKrige", kriged_fields),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=list(_ROWS), default=list(_ROWS))
    parser.add_argument("--dem", type=Path, default=SIERRA_NEVADA_DEM)
    parser.add_argument("--peers", type=Path, default=Path.home() / ".cache/heliocal-peers")
    given = parser.parse_args()
    cells = np.prod(open_dem(given.dem).shape)
    print(f"{given.dem.name}: {cells:,} cells, {AZIMUTHS} azimuths, {RADIUS_KM} km.")
    print(
        f"Wall time on {core_count()} cores; heliocal's terrain times are medians of {_REPEATS}.\n"
    )
    print("| Work | Against | heliocal | Peer | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        setting = Setting(given.dem.resolve(), given.peers.resolve(), Path(scratch))
        for work, peer, measure in (_ROWS[row] for row in given.rows):
            try:
                ours_s, peer_s, peer_cores = measure(setting)
                cores = "" if peer_cores is None else f" on {peer_cores:.1f} cores"
                figures = f"{ours_s:.2f} s | {peer_s:.2f} s{cores} | {peer_s / ours_s:.3g}×"
            except NoPeerError as error:
                figures = f"| | not measured: {error}"
            print(f"| {work} | {peer} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
