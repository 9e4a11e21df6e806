"""Where the sun stands, and what it delivers above the atmosphere (Spencer's series).

Every function broadcasts its arguments. ``day`` is the day of the year, counted from 1.

The series are from Spencer (1971), Fourier series representation of the position of the sun,
Search 2, 172. The rest is in Iqbal (1983), An Introduction to Solar Radiation, chapters 1 and 4.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sunsky.periods import MONTHS, Period

Floats = NDArray[np.floating]

SOLAR_CONSTANT_W_M2 = 1367.0
EARTH_RADIUS_KM = 6371.0088
MJ_PER_WATT_RADIAN = 86400 / (2 * np.pi) / 1e6
"""Turns W m-2, summed over radians of hour angle, into MJ m-2."""


def _year_angle_rad(day: ArrayLike) -> Floats:
    return 2 * np.pi * (np.asarray(day, dtype=float) - 1) / 365


def declination_rad(day: ArrayLike) -> Floats:
    """The sun's declination δ.

    Examples
    --------
    >>> np.degrees(declination_rad([172, 355])).round(1)
    array([ 23.5, -23.4])
    """
    t = _year_angle_rad(day)
    return (
        0.006918
        - 0.399912 * np.cos(t) + 0.070257 * np.sin(t)
        - 0.006758 * np.cos(2 * t) + 0.000907 * np.sin(2 * t)
        - 0.002697 * np.cos(3 * t) + 0.00148 * np.sin(3 * t)
    )  # fmt: skip


def normal_irradiance_w_m2(day: ArrayLike) -> Floats:
    """I0 E0: irradiance above the atmosphere, facing the sun, at that day's distance from it."""
    t = _year_angle_rad(day)
    return SOLAR_CONSTANT_W_M2 * (
        1.00011
        + 0.034221 * np.cos(t) + 0.00128 * np.sin(t)
        + 0.000719 * np.cos(2 * t) + 0.000077 * np.sin(2 * t)
    )  # fmt: skip


def sunset_angle_rad(latitude_deg: ArrayLike, day: ArrayLike) -> Floats:
    """The hour angle of sunset ω0: 0 in polar night, π in polar day."""
    cosine = -np.tan(np.radians(latitude_deg)) * np.tan(declination_rad(day))
    return np.arccos(np.clip(cosine, -1, 1))


def _height_terms(latitude_deg: ArrayLike, day: ArrayLike) -> tuple[Floats, Floats]:
    """sin φ sin δ and cos φ cos δ: the daily mean and swing of the sine of the sun's height."""
    latitude = np.radians(latitude_deg)
    declination = declination_rad(day)
    return np.sin(latitude) * np.sin(declination), np.cos(latitude) * np.cos(declination)


def sin_sun_height(latitude_deg: ArrayLike, day: ArrayLike, hour_angle_rad: ArrayLike) -> Floats:
    """sin h, at an hour angle ω that is 0 at noon. It is negative at night."""
    mean, swing = _height_terms(latitude_deg, day)
    return mean + swing * np.cos(hour_angle_rad)


def sun_vector(
    latitude_deg: ArrayLike, day: ArrayLike, hour_angle_rad: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The east, north and up components of the unit vector toward the sun.

    Examples
    --------
    At noon in June, at 45° N:

    >>> np.round(sun_vector(45, 172, 0), 2) + 0
    array([ 0.  , -0.37,  0.93])
    """
    latitude = np.radians(latitude_deg)  # φ
    declination = declination_rad(day)  # δ
    meridional = np.cos(declination) * np.cos(hour_angle_rad)
    north = np.cos(latitude) * np.sin(declination) - np.sin(latitude) * meridional
    up = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * meridional
    east = np.broadcast_to(-np.cos(declination) * np.sin(hour_angle_rad), north.shape)
    return east, north, up


def day_length_h(latitude_deg: ArrayLike, day: ArrayLike) -> Floats:
    """Hours from sunrise to sunset on open ground.

    Parameters
    ----------
    latitude_deg : array_like
        North is positive.
    day : array_like
        Day of the year, counted from 1.

    Returns
    -------
    array
        N in hours, with no refraction: 0 in polar night and 24 in polar day.

    Examples
    --------
    >>> day_length_h([0, 45, 80], 172).round(1)
    array([12. , 15.4, 24. ])
    """
    return 24 / np.pi * sunset_angle_rad(latitude_deg, day)


def extraterrestrial_mj(latitude_deg: ArrayLike, day: ArrayLike) -> Floats:
    """A day's irradiation of a horizontal surface above the atmosphere, in MJ m-2.

    Parameters
    ----------
    latitude_deg : array_like
        North is positive.
    day : array_like
        Day of the year, counted from 1.

    Returns
    -------
    array
        Q0, with a solar constant of 1367 W m-2.

    References
    ----------
    Iqbal (1983), An Introduction to Solar Radiation, chapter 4.

    Examples
    --------
    FAO's paper 56 gives 32.2 for 3 September at 20° S, from simpler series:

    >>> extraterrestrial_mj(-20, 246).round().item()
    32.0
    """
    mean, swing = _height_terms(latitude_deg, day)
    sunset = sunset_angle_rad(latitude_deg, day)
    half_day = np.maximum(mean * sunset + swing * np.sin(sunset), 0)
    return 2 * MJ_PER_WATT_RADIAN * normal_irradiance_w_m2(day) * half_day


def period_totals(
    daily: Callable[[ArrayLike, ArrayLike], Floats],
    latitude_deg: ArrayLike,
    periods: Sequence[Period] = MONTHS,
) -> Floats:
    """Sum ``daily(latitude_deg, day)`` over each period. Periods are the first axis.

    Examples
    --------
    >>> period_totals(day_length_h, 0)[:3].round()
    array([372., 336., 372.])
    """
    latitude = np.asarray(latitude_deg, dtype=float)[..., np.newaxis]
    if all(len(period.days) == 1 for period in periods):  # nothing to sum
        return np.moveaxis(daily(latitude, np.array([period.days[0] for period in periods])), -1, 0)
    return np.stack([daily(latitude, np.array(period.days)).sum(axis=-1) for period in periods])
