"""Hours, or minutes, to days.

Radiation and sunshine need every hour of daylight, precipitation every hour, and the other
variables five sixths of the day. Days are those of the file's own clock.
"""

from dataclasses import replace

import numpy as np

from stations import periods
from stations.assemble.batches import Batch, Reading
from stations.columns.vocabulary import quantity_of
from stations.parse.table import Indices, Mask
from sunsky.errors import InputError
from sunsky.sun import Floats

_DAY_MIN = 1440
_LEAST_COVER = 5 / 6
_NIGHT_SHARE = 0.02
"""A time of day is night if its mean that month is under this share of the brightest one's."""
_DUSK_SHARE = {"radiation": 0.25, "sunshine": 0.6}
"""Times that a month never records are night, if it is this dim in the first and last it does."""


def sum_to_days(batch: Batch, minutes: Indices, stamps_end_period: bool) -> Batch:
    """A batch of days in the same units. Days with too few hours have no value."""
    moments = batch.days.astype(np.int64) * _DAY_MIN + minutes
    interval = _interval_min(batch, moments)
    if stamps_end_period or (minutes.max() == _DAY_MIN and minutes.min() > 0):
        moments -= 1
    first = int(moments.min() // _DAY_MIN)
    keys, row = np.unique(
        (batch.station.astype(np.int64) << 32) + moments // _DAY_MIN - first, return_inverse=True
    )
    station = (keys >> 32).astype(np.int32)
    days = (keys % 2**32 + first).astype(np.int32)
    slot = moments % _DAY_MIN // interval
    _, month = np.unique((keys >> 32 << 32) + periods.month_number(days), return_inverse=True)
    for rejection in batch.rejections:
        batch.readings[rejection.variable].values[rejection.rows] = np.nan
    readings = dict(batch.readings)
    remarks = [*batch.remarks, f"{interval}-minute rows brought to days"]
    if "tmean_c" in readings and not {"tmax_c", "tmin_c"} & set(readings) and interval <= 60:
        readings |= dict.fromkeys(("tmax_c", "tmin_c"), readings["tmean_c"])
    for name, reading in readings.items():
        grid = _by_day_and_slot(reading.values, row, slot, (len(keys), _DAY_MIN // interval))
        values = _daily(name, reading, grid, month)
        if (np.isnan(values) & ~np.isnan(grid).all(axis=1)).any():
            remarks.append("days with hours missing left empty")
        readings[name] = reading._replace(values=values)
    return replace(
        batch,
        station=station,
        days=days,
        steps=np.full(len(keys), periods.DAY, np.int8),
        readings=readings,
        rejections=[],
        remarks=list(dict.fromkeys(remarks)),
        is_summed=True,
    )


def _interval_min(batch: Batch, moments: Indices) -> int:
    gaps = np.diff(np.unique((batch.station.astype(np.int64) << 40) + moments))
    interval = int(np.bincount(gaps[gaps < _DAY_MIN]).argmax())
    if _DAY_MIN % interval:
        raise InputError(
            f"{batch.name} has rows {interval} minutes apart, which does not divide a day. "
            "Bring them to hours or days first."
        )
    return interval


def _by_day_and_slot(values: Floats, row: Indices, slot: Indices, shape: tuple[int, int]) -> Floats:
    """A time that is given twice, with different values, has none."""
    grid = np.full(shape, np.nan)
    given = ~np.isnan(values)
    values = values[given]
    place = (row[given], slot[given])
    grid[place] = values
    differs = grid[place] != values
    grid[place[0][differs], place[1][differs]] = np.nan
    return grid


def _daily(name: str, reading: Reading, grid: Floats, month: Indices) -> Floats:
    quantity = quantity_of(name)
    present = ~np.isnan(grid)
    if quantity in _DUSK_SHARE:
        is_night = _night(grid, month, _DUSK_SHARE[quantity])
        # Pyranometers read slightly below zero in the dark; anything far below is no reading.
        present &= ~(grid < -0.05 * np.nanmax(grid, initial=0))
        total = np.where(present, np.maximum(grid, 0), 0).sum(axis=1)
        is_whole = (present | is_night).all(axis=1) & present.any(axis=1)
        total /= grid.shape[1] if reading.unit.basis == "per_second" else 1
        if reading.unit.basis == "of_daylight":
            raise InputError(
                f"{reading.header!r} gives sunshine as a share of each hour. State the hour as "
                'its unit: --units sunshine_h="0.01 h" for percent, or sunshine_h=h.'
            )
        return np.where(is_whole, total, np.nan)
    if quantity == "precipitation":
        return grid.sum(axis=1)
    count = present.sum(axis=1)
    if extreme := {"tmax_c": np.fmax, "tmin_c": np.fmin}.get(name):
        values = extreme.reduce(grid, axis=1)
    else:
        values = np.nansum(grid, axis=1) / np.maximum(count, 1)
    return np.where(count >= _LEAST_COVER * grid.shape[1], values, np.nan)


def _night(grid: Floats, month: Indices, dusk_share: float) -> Mask:
    """Judged from the values, since a file seldom says which time zone its clock is in."""
    starts = np.flatnonzero(np.diff(month, prepend=-1))
    counts = np.add.reduceat(~np.isnan(grid), starts, dtype=np.int32)
    means = np.add.reduceat(np.nan_to_num(grid), starts) / np.maximum(counts, 1)
    peaks = means.max(axis=1, keepdims=True)
    is_seen = counts > 0
    is_edge = is_seen & ~(np.roll(is_seen, 1, axis=1) & np.roll(is_seen, -1, axis=1))
    ends_in_dusk = (np.where(is_edge, means, 0) <= dusk_share * peaks).all(axis=1, keepdims=True)
    has_seen_day = peaks > _NIGHT_SHARE * np.nanmax(grid, initial=0)
    is_dark = means <= _NIGHT_SHARE * peaks
    return np.where(is_seen, is_dark, ends_in_dusk)[month] & has_seen_day[month]
