"""Maps summed up by polygon: a county, a catchment or a field."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely
import xarray

from gridding.grades import LOWER_BOUNDS
from gridding.grid import Grid
from gridding.io.catalogue import CATALOGUE
from gridding.io.datasets import grid_of
from gridding.io.reading import open_maps
from gridding.netcdf import open_dataset
from gridding.polygons import Polygons, read_polygons
from gridding.polygons.zonal import zonal_statistics
from heliocal.messages import tell, warn
from heliocal.store.folder import MAPS
from heliocal.store.results import Results, own_files
from heliocal.store.safe_files import replacing
from stations.notes import some_of
from stations.storage import write_table
from sunsky.errors import InputError
from sunsky.work import Progress, no_progress

_RADIATION = ("global", "direct", "diffuse", "reflected", "global_horizontal", "diffuse_horizontal")
_CODES = ("aspect", "extrapolation")
_MOSTLY_MAPPED = 0.9


def zones(
    results: Results | xarray.Dataset | str | Path,
    polygons: str | Path,
    *,
    layers: Sequence[str] | None = None,
    zone_field: str | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Area-weighted statistics of maps for each polygon.

    Parameters
    ----------
    results
        What `run` returned, or its folder; any other folder of maps; or a series, as a file or as
        a Dataset.
    polygons
        A Shapefile (zipped or not), a GeoPackage or GeoJSON, in any coordinate system.
    layers
        Names of layers. By default radiation and the grades or, if there is no radiation, all.
    zone_field
        The attribute that names the zones. Polygons that share its value are one zone. By default
        each polygon is a zone, named by the attribute that looks most like a name.
    out
        A CSV file to write.
    progress
        Told of each finished tile.

    Returns
    -------
    pandas.DataFrame
        A row for each ``zone``, ``layer`` and ``period``: the ``area_km2`` that has values, and
        their ``mean``, ``minimum``, ``maximum`` and ``standard_deviation`` in the layer's unit.
        The mean of a layer such as ``grade_total_A`` is that grade's share of the area.

    Examples
    --------
    >>> import tempfile, heliocal
    >>> from data_samples import SIERRA_NEVADA_DEM
    >>> maps = heliocal.terrain(SIERRA_NEVADA_DEM, resolution=500, layers=["slope"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "field.geojson")
    ...     _ = path.write_text(shapely.to_geojson(shapely.box(-119.3, 37.4, -119.2, 37.5)))
    ...     heliocal.zones(maps, path).iloc[:, :4].round()
      zone  layer period  area_km2
    0    1  slope             98.0
    """
    maps, sources = _open(results)
    chosen = _choose_layers(maps, layers)
    features = read_polygons(polygons, [zone_field] if zone_field else [])
    features = _as_zones(features, zone_field)
    grid = grid_of(maps)
    table = zonal_statistics(maps, grid, chosen, features.on(grid), progress or no_progress)

    mapped_km2 = table.groupby("zone")["area_km2"].max().to_numpy()
    _warn_of_gaps(features, mapped_km2, grid)
    table["zone"] = np.array(features.names)[table["zone"]]
    units = dict.fromkeys(maps[name].attrs.get("units") for name in chosen if name in _RADIATION)
    tell(f"Radiation is in {unit} over the period." for unit in units)
    if "simulated" in maps.attrs.get("records", ""):
        table["records"] = "simulated"
    if out is not None:
        side_files = [features.path.with_suffix(x) for x in (".dbf", ".shx", ".prj", ".cpg")]
        archive = [features.path.parent] if features.path.parent.is_file() else []
        inputs = [*sources, features.path, *side_files, *archive]
        with replacing(Path(out), inputs) as draft:
            write_table(table.astype(dict.fromkeys(table.select_dtypes(float), np.float32)), draft)
    return table


def _open(results: Results | xarray.Dataset | str | Path) -> tuple[xarray.Dataset, list[Path]]:
    """The maps, and the files that belong to them."""
    files = []
    if isinstance(results, xarray.Dataset):
        maps = results
    elif isinstance(results, Results):
        if results.maps is None:
            raise InputError("These results have no maps. Make them with `map_radiation` first.")
        maps = results.maps
        files = own_files(results)
    elif (path := Path(results)).suffix.lower() in (".nc", ".zarr") and path.exists():
        maps = _open_series(path)
        files = [path]
    else:
        folder = path if (path / CATALOGUE).is_file() else path / MAPS
        if not (folder / CATALOGUE).is_file():
            raise InputError(
                f"{path} holds no maps. Give the --out folder of `heliocal run --dem FILE`, or "
                "make the maps with `heliocal map` first."
            )
        maps = open_maps(folder)
        files = [*own_files(Results(path)), folder / CATALOGUE, *folder.rglob("*.tif")]
    if "crs" not in maps or not {"crs_wkt", "GeoTransform"} <= maps["crs"].attrs.keys():
        raise InputError(
            f"{files[0] if files else 'The Dataset'} does not hold maps that heliocal made. "
            "Give those of `run`, `map`, `terrain` or `series`."
        )
    return maps, files


def _open_series(path: Path) -> xarray.Dataset:
    try:
        if path.is_dir():
            return xarray.open_dataset(path, engine="zarr", decode_timedelta=False)
        return open_dataset(path, decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Make the series again.") from error


def _choose_layers(maps: xarray.Dataset, wanted: Sequence[str] | None) -> list[str]:
    offered = [str(name) for name in maps if maps[name].dims[-2:] == ("y", "x")]
    offered = [name for name in offered if name not in _CODES]
    grades = [name for name in offered if name in LOWER_BOUNDS]
    if not wanted:
        radiation = [name for name in _RADIATION if name in offered]
        return radiation + grades if radiation else offered
    chosen = []
    for given in [wanted] if isinstance(wanted, str) else wanted:
        name = given.split("/")[-1]
        if name not in offered and not (name == "grades" and grades):
            problem = (
                "holds codes or directions, which have no mean" if name in _CODES else "is not here"
            )
            raise InputError(
                f"The layer {given!r} {problem}. Give --layers some of: {', '.join(offered)}."
            )
        chosen += grades if name == "grades" else [name]
    return list(dict.fromkeys(chosen))


def _as_zones(features: Polygons, zone_field: str | None) -> Polygons:
    """Give every zone a name of its own: by joining polygons, or else by numbering them."""
    field = features.name_field
    if zone_field and (field or "").lower() != zone_field.lower():
        raise InputError(
            f"{features.path} has no attribute {zone_field!r} with values. "
            f"Give --zone-field one of: {', '.join(features.fields) or 'it has none'}."
        )
    names = [name or str(number) for number, name in enumerate(features.names, 1)]
    if zone_field:
        groups = pd.Series(features.shapes).groupby(np.array(names), sort=False)
        joined = {str(name): shapely.union_all(shapes) for name, shapes in groups}
        return replace(features, names=list(joined), shapes=np.array(list(joined.values())))

    tell([f"Zones are named by {field}." if field else "Zones are numbered from 1."])
    uses = Counter(names)
    if repeated := [name for name in uses if uses[name] > 1]:
        tell([
            f"Polygons that share a name ({some_of(repeated)}) are told apart by their number in "
            f"the file. --zone-field {field} joins them."
        ])  # fmt: skip
    names = [f"{x} ({number})" if uses[x] > 1 else x for number, x in enumerate(names, 1)]
    return replace(features, names=names)


def _warn_of_gaps(features: Polygons, mapped_km2: np.ndarray, grid: Grid) -> None:
    if not mapped_km2.any():
        west, south, east, north = grid.bounds_deg
        warn([
            f"No polygon of {features.path} lies on the maps, which reach from {west:.2f}, "
            f"{south:.2f} to {east:.2f}, {north:.2f} (longitude, latitude). Check its coordinates."
        ])  # fmt: skip
        return
    names = np.array(features.names)
    if off := list(names[mapped_km2 == 0]):
        warn([f"Off the maps, and so without statistics: {some_of(off)}."])
    shapes_deg = replace(features, crs=features.crs or grid.crs).in_degrees()
    ellipsoid = pyproj.Geod(ellps="WGS84")
    outlines = shapely.orient_polygons(shapely.segmentize(shapes_deg, 0.1))
    whole_km2 = np.array([ellipsoid.geometry_area_perimeter(x)[0] / 1e6 for x in outlines])
    if partly := list(names[(mapped_km2 > 0) & (mapped_km2 < _MOSTLY_MAPPED * whole_km2)]):
        warn([
            f"Over a tenth lies on sea, on nodata or off the maps, and does not count: "
            f"{some_of(partly)}."
        ])  # fmt: skip
