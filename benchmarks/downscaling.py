"""Errors of `heliocal.downscale` on open ground, at real stations that took no part in it."""

import logging

import numpy as np
import pandas as pd
import pyproj
import xarray

import heliocal
from benchmarks.networks import DATA, NETWORKS, require_data
from stations.months import to_months

_LEAST_YEARS = 5
_ATLAS = {"grid": DATA / "grids/world_gsa_ghi_annual_0.25deg.tif"}
_WITH_DNI = _ATLAS | {"direct": DATA / "grids/world_gsa_dni_annual_0.25deg.tif"}
_PVGIS = {"grid": DATA / "grids/france_pvgis_2005-2020_quarters_0.05deg.nc"}
_SWISS = {
    "records": DATA / "switzerland/swissmetnet_monthly_1981-2025.csv.gz",
    "stations": DATA / "switzerland/swissmetnet_stations.csv",
    "dem": DATA / "dem/switzerland_250m.tif",
    "years": "1991-2020",
}
TRIALS = {
    "France": (
        NETWORKS["France 1991-2020"],
        {"Global Solar Atlas": _ATLAS, "Global Solar Atlas with DNI": _WITH_DNI, "PVGIS": _PVGIS},
    ),
    "Switzerland": (_SWISS, {"Global Solar Atlas": _ATLAS}),
}


def _normals_mj(months: pd.DataFrame, variable: str) -> pd.DataFrame:
    """(stations, 12), of the stations that have every month in enough years."""
    grouped = months.groupby(["station", months["date"].dt.month], observed=True)[variable]
    return grouped.mean().where(grouped.count() >= _LEAST_YEARS).unstack().dropna()


def _at(layer: xarray.DataArray, places: pd.DataFrame) -> np.ndarray:
    """(stations, 12) from the nearest cell."""
    crs = pyproj.CRS.from_cf(layer["crs"].attrs)
    to_grid = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    x, y = to_grid.transform(places["longitude"], places["latitude"])
    where = dict(zip(layer.dims[1:], map(xarray.DataArray, (y, x)), strict=True))
    return layer[:12].sel(where, method="nearest").to_numpy().T


def main() -> None:
    require_data()
    logging.disable()
    print("| Network | Grid | Variable | Stations | Bias, % | Year, MRE % | Months, MRE % |")
    print("|---|---|---|---|---|---|---|")
    for country, (inputs, grids) in TRIALS.items():
        network = heliocal.check(**inputs).network
        months = to_months(network.records, network.stations)
        for name, paths in grids.items():
            layers = ["global_horizontal", "diffuse_horizontal"]
            maps = heliocal.downscale(
                dem=inputs["dem"], even_clearness=True, layers=layers, resolution=2000, **paths
            )
            for variable in ("global", "diffuse"):
                measured = _normals_mj(months, f"{variable}_mj")
                if len(measured) < 5:
                    continue
                places = network.stations.set_index("station").loc[measured.index]
                mapped = _at(maps[f"{variable}_horizontal"], places)
                on_map = np.isfinite(mapped).all(axis=1)
                monthly = 100 * (mapped / measured.to_numpy() - 1)[on_map]
                annual = 100 * (mapped.sum(axis=1) / measured.to_numpy().sum(axis=1) - 1)[on_map]
                print(
                    f"| {country} | {name} | {variable} | {on_map.sum()} | {annual.mean():+.1f} | "
                    f"{np.abs(annual).mean():.1f} | {np.abs(monthly).mean():.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
