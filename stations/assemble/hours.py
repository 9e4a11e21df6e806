"""Hours, or minutes, to days.

Radiation and sunshine need every hour of daylight, precipitation every hour, and the other
variables five sixths of the day. Days are those of the file's own clock, unless its midnight falls
in daylight.
"""

from dataclasses import replace

import numpy as np

from stations import periods
from stations.assemble.batches import Batch, Reading
from stations.columns.vocabulary import quantity_of
from stations.parse.table import Indices, Mask
from stations.units import summed_over
from sunsky.errors import InputError
from sunsky.sun import Floats

_DAY_MIN = 1440
_LEAST_COVER = 5 / 6
_NIGHT_SHARE = 0.02
"""A time of day is night if its mean that month is under this share of the brightest one's."""
_DUSK_SHARE = {"radiation": 0.25, "sunshine": 0.6}
"""Times that a month never records are night, if it is this dim in the first and last it does."""


def sum_to_days(batch: Batch, minutes: Indices, stamps: str | None) -> Batch:
    """A batch of days. Days with too few hours have no value.

    ``minutes`` is each row's time of day, and ``stamps`` whether that is known to be the "start"
    or the "end" of the row's period.
    """
    for rejection in batch.rejections:
        batch.readings[rejection.variable].values[rejection.rows] = np.nan
    moments = batch.days.astype(np.int64) * _DAY_MIN + minutes
    interval = _interval_min(batch, moments)
    stamps = stamps or _stamps_by_the_clock(moments, minutes, interval)
    remarks = [
        *batch.remarks,
        f"{interval}-minute rows brought to days, each stamp taken as the {stamps} of its period",
    ]
    moments -= stamps == "end"
    if shift_h := _hours_to_local_time(batch, moments):
        moments += 60 * shift_h
        remarks.append(f"clock moved by {shift_h:+d} h, since its midnight falls in daylight")

    # A grid of (station and day, time of day) for each variable.
    first = int(moments.min() // _DAY_MIN)
    keys = (batch.station.astype(np.int64) << 32) + moments // _DAY_MIN - first
    keys, row = np.unique(keys, return_inverse=True)
    slot = moments % _DAY_MIN // interval
    shape = (len(keys), _DAY_MIN // interval)
    days = (keys % 2**32 + first).astype(np.int32)
    _, month = np.unique((keys >> 32 << 32) + periods.month_number(days), return_inverse=True)

    readings = dict(batch.readings)
    if "tmean_c" in readings and not {"tmax_c", "tmin_c"} & set(readings) and interval <= 60:
        readings |= dict.fromkeys(("tmax_c", "tmin_c"), readings["tmean_c"])
    for name, reading in readings.items():
        grid = _by_day_and_slot(reading.values, row, slot, shape)
        values = _daily(name, reading, grid, month)
        if (np.isnan(values) & ~np.isnan(grid).all(axis=1)).any():
            remarks.append("days with hours missing left empty")
        readings[name] = reading._replace(values=values, unit=summed_over(reading.unit, interval))
    return replace(
        batch,
        station=(keys >> 32).astype(np.int32),
        days=days,
        steps=np.full(len(keys), periods.DAY, np.int8),
        readings=readings,
        rejections=[],
        remarks=list(dict.fromkeys(remarks)),
        interval_min=interval,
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


def _stamps_by_the_clock(moments: Indices, minutes: Indices, interval: int) -> str:
    """Whole days whose stamps end their periods run from 01:00 to 24:00, or to the next 00:00."""
    has_hour_24 = minutes.max() == _DAY_MIN and minutes.min() > 0
    spans_whole_days = moments.min() % _DAY_MIN == interval and moments.max() % _DAY_MIN == 0
    return "end" if has_hour_24 or spans_whole_days else "start"


def _hours_to_local_time(batch: Batch, moments: Indices) -> int:
    """What brings the sun's noon to 12:00, if the clock's days would cut the daylight in two."""
    reading = batch.readings.get("global_mj") or batch.readings.get("sunshine_h")
    if reading is None:
        return 0
    hours = moments % _DAY_MIN // 60
    light = np.bincount(hours, np.maximum(np.nan_to_num(reading.values), 0), minlength=24)
    is_lit = light > _NIGHT_SHARE * light.max()
    if not (is_lit[0] and is_lit[-1]) or (~is_lit).sum() < 3:
        return 0
    noon_rad = np.angle(np.sum(light * np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)))
    return round(12 - noon_rad * 12 / np.pi % 24)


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
