"""Backgrounds and covariates, read for the area of some stations and a DEM."""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from calib.spatial.background import Background, Quantity, Series
from calib.spatial.raster import Covariate, Lattice, Raster
from calib.spatial.sites import Sites
from calib.stored import Array, Indices
from gridding.grid import Window
from heliocal.inputs.backgrounds import files
from heliocal.inputs.backgrounds.area import Box, places_wanted
from heliocal.inputs.backgrounds.clearness import keep_as_clearness, sample_of
from heliocal.inputs.backgrounds.formats.names import Content
from heliocal.inputs.backgrounds.formats.source import Source
from heliocal.inputs.backgrounds.regridding import cell_size_deg, elsewhere, lattice_for
from heliocal.inputs.backgrounds.stack import Stack
from heliocal.inputs.backgrounds.timetable import Timetable, timetable
from heliocal.inputs.backgrounds.units import settle_unit
from heliocal.messages import tell, warn
from sunsky.errors import InputError

if TYPE_CHECKING:
    from gridding.dem.elevation_model import Dem

_MOST_CELLS = {"year": 600_000, "season": 400_000, "month": 200_000}
_MOST_CELLS_OF_DAYS = 100_000
_CHEAP_VALUES = 10_000_000
_QUANTITIES: dict[Content, Quantity] = {
    "global": "global",
    "direct": "direct",
    "direct normal": "direct",
    "diffuse": "diffuse",
}
_CONTENTS: dict[Quantity | None, tuple[Content, ...]] = {
    None: ("global", "direct", "direct normal", "diffuse"),
    "global": ("global",),
    "direct": ("direct", "direct normal"),
    "diffuse": ("diffuse",),
}


def read_backgrounds(
    paths: Sequence[str | Path],
    units: Sequence[str],
    sites: Sites | None,
    dem: "Dem | None" = None,
) -> list[Background]:
    """Read grids of radiation around some stations and a DEM.

    Parameters
    ----------
    paths : sequence of paths
        Each a GeoTIFF, NetCDF or NASA POWER file, a zip or a folder.
        ``FILE:NAME`` picks a variable.
    units : sequence of str
        The unit of each grid in turn. "auto", or none at all, leaves it to the file and to physics.
    sites : Sites or None
        The stations.
    dem : Dem, optional
        The area to map.
    """
    if len(units) > len(paths):
        raise InputError(
            f"--background-unit is given {len(units)} times for {len(paths)} grids. "
            "Give one for each grid in turn; 'auto' leaves a unit to its file."
        )
    backgrounds: list[Background] = []
    for path, unit in itertools.zip_longest(paths, units, fillvalue="auto"):
        background = read_background(path, str(unit), places_wanted(sites, dem))
        name = _distinct(background.name, [earlier.name for earlier in backgrounds])
        backgrounds.append(background.model_copy(update={"name": name}))
    return backgrounds


def read_background(
    given: str | Path, given_unit: str, places: Sites, quantity: Quantity | None = None
) -> Background:
    """One grid around some places: of the ``quantity`` asked for, else of the one it holds."""
    path, variable = files.split_variable(given)
    notes: list[str] = []
    with files.open_sources(path, notes) as everything:
        named = files.with_variable(everything, variable, path)
        sources, content = files.choose_radiation(named, _CONTENTS[quantity], path)
        held = _QUANTITIES[content]
        stated = {source.unit for source in sources}
        if len({unit.replace("*", "").replace("^", "") for unit in stated}) > 1:
            raise InputError(
                f"The files of {path} state different units: {', '.join(map(repr, sorted(stated)))}"
                ". Give each product as a grid of its own."
            )
        table = _closing_days_moved(timetable(sources, path, notes), sources[0], notes)
        lattice = _lattice(sources, table, places, path)
        stack = Stack(sources, table, lattice, places, is_radiation=True)
        facing_the_sun = content == "direct normal"
        sample = sample_of(stack, places, facing_the_sun)
        if not sample.values.size:
            raise _no_values(path, sources, places, stack)
        names = f"{sources[0].variable} {sources[0].path.name} {path.name}"
        unit, origin = settle_unit(stack, sample, held, stated.pop(), given_unit, path, names)
        clearness, band_of_month, series = keep_as_clearness(
            stack, sample, unit, facing_the_sun, path
        )
    chosen = sources[0].variable or sources[0].path.name
    which = f" ({chosen})" if len(everything) > len(sources) else ""
    notes.insert(
        0,
        f"{content} radiation{which} {_when(stack, series)}, in {unit.name}, {origin}; "
        f"kept on cells of {clearness.spacing_km:.3g} km.",
    )
    if stack.accumulates:
        notes.append("its values add up through each day, and were taken apart.")
    notes = tell(f"{path.name}: {note}" for note in notes)
    cautions = [] if quantity else _cautions(content, band_of_month, clearness.cover(places))
    return Background(
        name=path.resolve().name if path.is_dir() else path.stem,
        quantity=held,
        clearness=clearness,
        band_of_month=band_of_month,
        series=series,
        notes=(*notes, *warn(f"{path.name}: {caution}" for caution in cautions)),
    )


def _cautions(content: Content, band_of_month: Sequence[int], cover: Array) -> list[str]:
    """What a user who meant a grid to inform a map of global radiation should know."""
    cautions = []
    if content != "global":
        facing = ", on a plane that faces the sun," * (content == "direct normal")
        cautions.append(
            f"{content} radiation{facing} is not global radiation. It serves for its pattern only."
        )
    if lacking := band_of_month.count(-1):
        cautions.append(f"it has too few days for a normal in {lacking} of the 12 months.")
    if (uncovered := np.mean(cover < 0.5)) > 0.5:
        cautions.append(f"it has no values for {uncovered:.0%} of the stations and area to map.")
    return cautions


def read_covariates(
    paths: Sequence[str | Path], sites: Sites | None, dem: "Dem | None" = None
) -> list[Covariate]:
    """Read rasters around some stations and a DEM, as in `read_backgrounds`.

    Each variable is a covariate, and so is each band that has no date. Dated layers are averaged.
    """
    covariates: list[Covariate] = []
    for path, variable in map(files.split_variable, paths):
        places = places_wanted(sites, dem)
        with files.open_sources(path, []) as everything:
            groups = _by_covariate(files.with_variable(everything, variable, path))
            for label, sources in groups.items():
                name = path.stem if len(groups) == 1 else f"{path.stem} {label}"
                name = _distinct(name, [earlier.name for earlier in covariates])
                covariates.append(Covariate(name=name, raster=_mean(sources, places, path)))
    return covariates


def _by_covariate(sources: list[Source]) -> dict[str, list[Source]]:
    groups: dict[str, list[Source]] = {}
    for source in sources:
        count = len(source.times.stamps)
        if count in (1, 12) or not np.isnat(source.times.stamps).all():
            groups.setdefault(source.variable, []).append(source)
            continue
        for band in range(count):
            one = dataclasses.replace(
                source,
                times=source.times.undated(1),
                read=functools.partial(_read_band, source, band),
            )
            groups.setdefault(f"band {band + 1}", []).append(one)
    return groups


def _read_band(source: Source, band: int, _: Indices, window: Window, side: int) -> Array:
    return source.read(np.array([band]), window, side)


def _mean(sources: list[Source], places: Sites, path: Path) -> Raster:
    table = timetable(sources, path, [])
    lattice = _lattice(sources, table, places, path)
    stack = Stack(sources, table, lattice, places, is_radiation=False)
    total, count = np.zeros((2, 1, *stack.lattice.shape))
    for _, values in stack.means(np.arange(len(stack.starts))):
        total += np.nansum(values, axis=0)
        count += np.isfinite(values).sum(axis=0)
    if count.any():
        raster = Raster.of(total / np.where(count > 0, count, np.nan), stack.lattice)
        if raster.cover(places).max() > 0.5:
            return raster
    raise _no_values(path, sources, places, stack)


def _lattice(sources: list[Source], table: Timetable, places: Sites, path: Path) -> Lattice:
    """Over the places and a margin, since a later map may use another DEM."""
    grids = list({source.cells.key: source.cells for source in sources}.values())
    box = Box.around(places.latitude_deg, places.longitude_deg)
    cell_deg = cell_size_deg(grids[0], box)[0]
    layers = len(np.unique(table.stamps))
    cheap_cells = np.clip(np.sqrt(_CHEAP_VALUES / layers) / 2, 4, 60)  # a coarse grid gets more
    margin_deg = max(1.0, box.longest_side_deg / 4, min(cheap_cells * cell_deg, 15))
    most_cells = _MOST_CELLS.get(table.step, _MOST_CELLS_OF_DAYS)
    try:
        return lattice_for(grids, box.grown(margin_deg), most_cells, path)
    except InputError:
        raise elsewhere(path, grids, box) from None


def _no_values(path: Path, sources: list[Source], places: Sites, stack: Stack) -> InputError:
    grids = list({source.cells.key: source.cells for source in sources}.values())
    error = elsewhere(path, grids, Box.around(places.latitude_deg, places.longitude_deg))
    if stack.table.step == "hour":
        return InputError(f"{error} A day counts only with all its hours of daylight.")
    return error


def _closing_days_moved(table: Timetable, source: Source, notes: list[str]) -> Timetable:
    """ERA5-Land at 00:00 alone holds the whole of the day before."""
    stamps = source.times.stamps
    tenth_degree = np.isclose(np.abs(np.diff(source.cells.x)), 0.1, atol=0.001).any()
    if not (
        table.step == "day"
        and source.variable.lower() == "ssrd"
        and source.unit.startswith("J")
        and (tenth_degree or "land" in source.path.name.lower())
        and np.isnat(source.times.starts).all()
        and (stamps == stamps.astype("datetime64[D]")).all()
    ):
        return table
    notes.append("as in ERA5-Land, a value at 00:00 is taken for the sum of the day before.")
    return table._replace(stamps=table.stamps - np.timedelta64(1, "D"))


def _when(stack: Stack, series: Series | None) -> str:
    if stack.step == "year":
        return "for the year"
    if not stack.table.real or stack.step == "season":
        return f"by {stack.step}, as normals"
    if series is None:
        return f"by {stack.step} from {stack.starts[0]} to {stack.ends[-1] - 1}, as normals"
    periods = series.periods
    return f"by {stack.table.step} from {periods[0].name} to {periods[-1].name}"


def _distinct(name: str, taken: list[str]) -> str:
    candidates = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
