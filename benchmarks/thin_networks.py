"""France thinned to a few stations, judged at all the others: what a background grid is worth.

Two of the grids are spoiled on purpose, and must do no harm.
"""

import itertools
import logging
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import xarray
from rasterio.enums import Resampling
from rasterio.fill import fillnodata
from rasterio.windows import from_bounds

import heliocal
from benchmarks.networks import DATA, NETWORKS, require_data
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from heliocal.stages.climate import climate_of
from sunsky.periods import one_month

SIZES = (6, 12)
DRAWS = 10
_ATLAS = DATA / "grids/world_gsa_ghi_annual_0.25deg.tif"
_FRANCE = (-5.625, 41.125, 9.875, 51.375)
_MONTHS = [one_month(year, month) for year in range(1991, 2021) for month in range(1, 13)]
_LEAST_YEARS = 5
_DEM_CELLS_MERGED = 5


def _grids(folder: Path) -> dict[str, list[Path]]:
    """The Atlas, then its cells over France shuffled, and turned upside down."""
    with rasterio.open(_ATLAS) as atlas:
        window = from_bounds(*_FRANCE, atlas.transform).round_offsets().round_lengths()
        values = atlas.read(1, window=window).astype("float32")
        place = {"crs": atlas.crs, "transform": atlas.window_transform(window)}
    values = fillnodata(values, np.isfinite(values))
    shuffled = np.random.default_rng(0).permutation(values.ravel()).reshape(values.shape)
    grids = {"No grid": [], "Global Solar Atlas": [_ATLAS]}
    for name, spoiled in (("Noise", shuffled), ("Upside down", values[::-1])):
        grids[name] = [folder / f"{name}.tif"]
        height, width = spoiled.shape
        with rasterio.open(
            *grids[name], "w", "GTiff", width, height, 1, dtype="float32", **place
        ) as file:
            file.write(spoiled, 1)
    return grids


def _coarse_dem(path: Path) -> xarray.DataArray:
    """Cells of about 4 km, so that the many fits take little time."""
    with rasterio.open(path) as dem:
        shape = tuple(side // _DEM_CELLS_MERGED for side in dem.shape)
        heights_m = dem.read(1, out_shape=shape, resampling=Resampling.average, masked=True)
        west, south, east, north = dem.bounds
    rows, columns = ((np.arange(side) + 0.5) / side for side in shape)
    axes = {"lat": north - (north - south) * rows, "lon": west + (east - west) * columns}
    return xarray.DataArray(heights_m.astype("float32").filled(np.nan), axes)


def _normal_mre_pct(
    results: heliocal.Results, others: pd.DataFrame, measured: pd.DataFrame
) -> float:
    """Each station's normals, against the map's mean over the very months that it measured."""
    climate = climate_of(results, _MONTHS, fill_with_normal=True)
    mapped_mj = climate.at(Points(Sites.of(others))).global_mj  # (months, stations)
    both = measured[measured["station"].isin(others["station"])]
    when = pd.Index([month.name for month in _MONTHS]).get_indexer(both["date"])
    where = pd.Index(others["station"]).get_indexer(both["station"])
    both = both.assign(global_mj_mapped=mapped_mj[when, where])
    normals = both.groupby(["station", "month"])[["global_mj", "global_mj_mapped"]].mean()
    return 100 * (normals["global_mj_mapped"] / normals["global_mj"] - 1).abs().mean()


def main() -> None:
    require_data()
    logging.disable()
    inputs = NETWORKS["France 1991-2020"]
    network = heliocal.check(**inputs).network
    dem = _coarse_dem(inputs["dem"])
    records = network.records.drop(columns="step").astype({"station": "str"})
    month = records["date"].dt.month
    records["date"] = records["date"].dt.strftime("%Y-%m")
    years = records.groupby(["station", month])["global_mj"].transform("count")
    measured = records.assign(month=month)[records["global_mj"].notna() & (years >= _LEAST_YEARS)]
    stations = network.stations[network.stations["station"].isin(measured["station"])]
    stations = stations[["station", "latitude", "longitude", "elevation_m"]]
    with_sunshine = measured.dropna(subset="sunshine_h")["station"]
    pools = {"All": stations, "With sunshine": stations[stations["station"].isin(with_sunshine)]}
    print(f"Normal MRE at the stations left out, in {DRAWS} draws.\n")
    print("| Stations | Kept | Grid | Mean, % | Worst draw, % | Against no grid |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        grids = _grids(Path(folder))
        for (label, pool), size in itertools.product(pools.items(), SIZES):
            errors = pd.DataFrame(np.nan, range(DRAWS), list(grids))
            for draw, name in itertools.product(range(DRAWS), grids):
                kept = pool.sample(size, random_state=draw)
                own = records[records["station"].isin(kept["station"])]
                results = heliocal.fit(
                    own, kept, dem=dem, background=grids[name], station_horizons=False
                )
                errors.loc[draw, name] = _normal_mre_pct(results, pool.drop(kept.index), measured)
            for name, column in errors.items():
                change = 100 * (column.mean() / errors["No grid"].mean() - 1)
                row = f"{column.mean():.2f} | {column.max():.2f} | {change:+.1f} %"
                print(f"| {label}, {len(pool)} | {size} | {name} | {row} |", flush=True)


if __name__ == "__main__":
    main()
