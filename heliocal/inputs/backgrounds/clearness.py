"""A grid's values over the extraterrestrial radiation: its normals, and its real periods."""

import math
from pathlib import Path

import numpy as np

from calib.spatial.background import SERIES_LEVELS, Series
from calib.spatial.raster import Lattice, Raster
from calib.spatial.sites import Sites, evenly
from calib.stored import Array, Indices
from heliocal.inputs.backgrounds.formats.source import block_means
from heliocal.inputs.backgrounds.stack import Stack, day_of_year
from heliocal.inputs.backgrounds.units import GridUnit, Sample
from sunsky.beam import beam_path
from sunsky.errors import InputError
from sunsky.periods import MONTH_NAMES, one_day, one_month
from sunsky.sun import extraterrestrial_mj, sin_sun_height

_PERIODS_SAMPLED = 24
_DAYS_FOR_A_NORMAL = 20
_DIMMEST_MJ = 0.5  # a day above the atmosphere; in less, twilight makes nonsense of the ratio
_SERIES_BYTES = 200_000_000
# Deeper than a clear sky's 0.36, as clouds hide a low sun more often. From 40 years of Mannheim's
# hours, where 0.36 leaves the direct radiation 7 % short.
_BEAM_DEPTH = 0.6


def _tops_mj(stack: Stack, facing_the_sun: bool) -> Array:
    """The mean day's extraterrestrial radiation, (periods, rows, 1).

    For direct normal radiation it is divided by the share of the beam that level ground
    receives, so that the ratio is that of direct radiation on level ground.
    """
    latitude_deg = np.clip(stack.lattice.latitudes_deg, -90, 90)
    day = np.arange(1, 366)[:, np.newaxis]
    daily = [extraterrestrial_mj(latitude_deg, day)]  # each (days, rows)
    if facing_the_sun:
        hour_angles = (np.arange(24) + 0.5) * np.pi / 24
        sines = np.maximum(sin_sun_height(latitude_deg, day, hour_angles[:, None, None]), 0)
        beam = np.where(sines > 0, np.exp(-_BEAM_DEPTH * beam_path(sines)), 0)
        daily += [beam.sum(axis=0), (beam * sines).sum(axis=0)]
    spans, which = np.unique(
        np.c_[day_of_year(stack.starts), stack.days], axis=0, return_inverse=True
    )
    days_of = [(first - 1 + np.arange(count)) % 365 for first, count in spans]
    top_mj, *beams = (np.stack([x[days].mean(axis=0) for days in days_of]) for x in daily)
    top_mj[top_mj < _DIMMEST_MJ] = np.nan
    if beams:
        top_mj *= beams[0] / np.maximum(beams[1], 1e-9)
    return top_mj[which.ravel(), :, np.newaxis].astype(np.float32)


def sample_of(stack: Stack, places: Sites, facing_the_sun: bool) -> Sample:
    """Periods spread over a grid's time, at the cells with values in and beside some places."""
    lattice = stack.lattice
    row, column = np.round(lattice.index(places.latitude_deg, places.longitude_deg)).astype(int)
    wanted = np.zeros(lattice.shape, bool)
    around = (row >= -1) & (row <= lattice.rows) & (column >= -1) & (column <= lattice.columns)
    reach = max(1, round(2 * places.gaps_km().mean() / min(lattice.cell_km) / 4))
    for i, j in np.unique(np.c_[row, column][around], axis=0):
        wanted[max(i - reach, 0) : i + reach + 1, max(j - reach, 0) : j + reach + 1] = True
    rows, columns = (index[evenly(wanted.sum(), 20_000)] for index in np.nonzero(wanted))
    count = len(stack.starts)
    periods = np.arange(count)
    if count > _PERIODS_SAMPLED:  # by the golden ratio, so as to meet every season
        periods = np.unique((count * (np.arange(_PERIODS_SAMPLED) * 0.618034 % 1)).astype(int))
    values = np.concatenate([means[:, rows, columns] for _, means in stack.means(periods)])
    top_mj = _tops_mj(stack, facing_the_sun)[periods][:, rows, 0]
    known = np.isfinite(values + top_mj)
    kept = known.any(axis=0)
    values = np.where(known, values, np.nan)[:, kept]
    return Sample(periods, values, np.where(known, top_mj, np.nan)[:, kept])


def _check_pattern(stack: Stack, sample: Sample, unit: GridUnit, path: Path) -> None:
    """Refuse values whose mean is right, but whose seasons or map no sky could give."""
    by_place = sample.clearness(unit, stack)
    impossible = (by_place > 1.05) | (by_place < 0.05 * np.median(by_place))
    if impossible.mean() > 0.1:
        raise InputError(
            f"{path}: in {unit.name}, {impossible.mean():.0%} of its cells have more radiation "
            "than arrives above the atmosphere, or next to none. Check that it is solar radiation "
            "and that it declares its nodata value. Any other grid can be a --covariate."
        )
    daily_mj = sample.values * unit.mj_per_day(stack, sample.periods)[:, 0]
    top_mj = np.nansum(sample.top_mj, axis=1)
    bright = np.nan_to_num(sample.top_mj).max(axis=1) > 3
    by_period = np.where(bright, np.nansum(daily_mj, axis=1) / np.maximum(top_mj, 1e-9), 0)
    if len(by_period) > 1 and by_period.max() > 1:
        start = stack.starts[sample.periods[by_period.argmax()]].item()
        raise InputError(
            f"{path}: in {MONTH_NAMES[start.month - 1]} it has {by_period.max():.1f} times the "
            "radiation that arrives above the atmosphere, so its seasons are not the sun's. Check "
            "the variable, the order and dates of its layers, and the signs of its latitudes."
        )


def keep_as_clearness(
    stack: Stack, sample: Sample, unit: GridUnit, facing_the_sun: bool, path: Path
) -> tuple[Raster, tuple[int, ...], Series | None]:
    """The normals, the band of each month (-1 for none), and the real days or months if any."""
    _check_pattern(stack, sample, unit, path)
    lattice = stack.lattice
    top_mj = _tops_mj(stack, facing_the_sun)
    months = _months_of(stack)
    first_months, band = np.unique(months[:, 0], return_inverse=True)
    radiation_mj, above_mj = np.zeros((2, len(first_months), *lattice.shape))
    days_in_band = np.zeros(len(first_months))
    is_series = stack.step == "day" or (stack.step == "month" and len(band) > len(first_months))
    keeper = _SeriesKeeper(stack) if is_series and stack.table.real else None
    for periods, values in stack.means(np.arange(len(band))):
        clearness = values * unit.mj_per_day(stack, periods).astype(np.float32) / top_mj[periods]
        clearness[(clearness > 1.05) | (clearness < -0.01)] = np.nan
        np.clip(clearness, 0, 1, out=clearness)
        if keeper:
            keeper.add(periods, clearness)
        for period, ratio in zip(periods, clearness, strict=True):
            known = np.isfinite(ratio)
            weight_mj = np.where(known, top_mj[period] * stack.days[period], 0)
            radiation_mj[band[period]] += weight_mj * np.where(known, ratio, 0)
            above_mj[band[period]] += weight_mj
            if known.any() or np.isnan(top_mj[period]).all():
                days_in_band[band[period]] += stack.days[period]
    with np.errstate(invalid="ignore"):
        normals = radiation_mj / above_mj
        overall = radiation_mj.sum(axis=0) / above_mj.sum(axis=0)
    normals[np.isnan(normals).all(axis=(1, 2))] = overall  # polar night
    whole = np.flatnonzero(days_in_band >= _DAYS_FOR_A_NORMAL)
    band_of_month = np.full(12, -1)
    for index, kept in enumerate(whole):
        band_of_month[months[band == kept][0]] = index
    normals = normals[whole] if whole.size else overall[np.newaxis]
    series = keeper.series(normals) if keeper else None
    return Raster.of(normals, lattice), tuple(band_of_month.tolist()), series


def _months_of(stack: Stack) -> Indices:
    """The months, counted from 0, that each period informs: (periods, 1, 3 or 12)."""
    count = {"season": 3, "year": 12}.get(stack.step, 1)
    inside = stack.starts + (stack.days // 2 if count == 1 else 0)
    return (inside.astype("datetime64[M]").astype(int)[:, np.newaxis] + np.arange(count)) % 12


class _SeriesKeeper:
    """Gathers real periods, on cells as small as a file of some 200 MB allows."""

    def __init__(self, stack: Stack) -> None:
        fine = stack.lattice
        self._stack = stack
        self._side = math.ceil(math.sqrt(len(stack.starts) * math.prod(fine.shape) / _SERIES_BYTES))
        self._lattice = Lattice(
            south_deg=fine.south_deg + fine.latitude_step_deg * (self._side - 1) / 2,
            west_deg=fine.west_deg + fine.longitude_step_deg * (self._side - 1) / 2,
            latitude_step_deg=fine.latitude_step_deg * self._side,
            longitude_step_deg=fine.longitude_step_deg * self._side,
            rows=math.ceil(fine.rows / self._side),
            columns=math.ceil(fine.columns / self._side),
        )
        self._codes = np.zeros((len(stack.starts), math.prod(self._lattice.shape)), np.uint8)
        self._cells_known = np.zeros(len(stack.starts), int)

    def add(self, periods: Indices, clearness: Array) -> None:
        coarse = block_means(clearness, self._side)
        self._cells_known[periods] = np.isfinite(coarse).sum(axis=(1, 2))
        codes = np.round(SERIES_LEVELS * np.nan_to_num(self._lattice.fill_gaps(coarse)))
        self._codes[periods] = codes.reshape(len(periods), -1)

    def series(self, normals: Array) -> Series:
        """Without the periods in which most of the grid is missing."""
        kept = self._cells_known > np.median(self._cells_known[self._cells_known > 0]) / 2
        dates = self._stack.starts[kept].tolist()
        daily = self._stack.step == "day"
        periods = [one_day(date) if daily else one_month(date.year, date.month) for date in dates]
        normal = Raster.of(block_means(normals, self._side), self._lattice)
        return Series.of(self._codes if kept.all() else self._codes[kept], periods, normal)
