"""The four base radiations on open, flat ground: for an instant, a day, a month or a year.

Arguments, and the fields of the atmosphere, broadcast together. The model is Iqbal's (1983)
model C as Shi, Qiu and Zeng (2013) use it, with the aerosol of Bird and Hulstrom (1981).
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from sunsky import air, sun
from sunsky.atmosphere import Atmosphere
from sunsky.errors import InputError
from sunsky.periods import MONTHS, Period
from sunsky.sun import Floats

Base = Literal["extraterrestrial", "dry-clean", "wet-clean", "clear-sky"]
BASES: tuple[Base, ...] = get_args(Base)

# Gauss-Legendre nodes from noon to sunset. Sixteen agree with one-minute steps to 0.01 %.
_EXACT_HOURS = leggauss(16)
_QUICK_HOURS = leggauss(8)
_QUICK_DAYS = leggauss(3)


class Radiation(NamedTuple):
    """Radiation on a horizontal surface, in the unit that the function returning it names.

    Attributes
    ----------
    direct, diffuse : float or ndarray
        From the sun's disc, and from the rest of the sky. Their sum is ``total``.

    Examples
    --------
    >>> Radiation(direct=12.0, diffuse=3.0).total
    15.0
    """

    direct: Floats
    diffuse: Floats

    @property
    def total(self) -> Floats:
        """Global radiation."""
        return self.direct + self.diffuse


class Transmittance(NamedTuple):
    """Shares of the extraterrestrial radiation, over black ground."""

    direct: Floats
    diffuse: Floats
    sky_albedo: Floats

    def over_ground(self, ground_albedo: ArrayLike) -> Radiation:
        """The same shares, with the light that bounces between ground and sky added."""
        total = (self.direct + self.diffuse) / (1 - self.sky_albedo * np.asarray(ground_albedo))
        return Radiation(self.direct, total - self.direct)


def known_base(name: str) -> Base:
    """The name, if it is that of a base; else an `InputError`."""
    if name not in BASES:
        raise InputError(f"{name!r} is not a base radiation. Choose from {', '.join(BASES)}.")
    return name


def transmittance(base: Base, sin_height: ArrayLike, atmosphere: Atmosphere) -> Transmittance:
    """What a base's atmosphere lets through with the sun at one height."""
    if known_base(base) == "extraterrestrial":
        whole = np.ones(np.broadcast(sin_height, *atmosphere).shape)
        return Transmittance(whole, 0 * whole, 0 * whole)
    mass = air.air_mass(sin_height)  # mr
    pressure_mass = mass * np.asarray(atmosphere.pressure_hpa) / air.SEA_LEVEL_HPA  # ma
    rayleigh = air.rayleigh_transmittance(pressure_mass)  # τr
    unabsorbed = air.gas_transmittance(pressure_mass)  # τg, and then τg τo τw τaa
    unabsorbed = unabsorbed * air.ozone_transmittance(mass * np.asarray(atmosphere.ozone_cm))
    unscattered = np.ones_like(mass)  # τas
    if base != "dry-clean":
        unabsorbed = unabsorbed * air.water_transmittance(mass * np.asarray(atmosphere.water_cm))
    if base == "clear-sky":
        past_soot, unscattered = air.aerosol_transmittances(
            mass, atmosphere.aerosol_depth, atmosphere.scattering_albedo
        )
        unabsorbed = unabsorbed * past_soot
    downward = 0.5 * (1 - rayleigh) + 0.84 * (1 - unscattered)
    return Transmittance(
        direct=0.9751 * rayleigh * unscattered * unabsorbed,
        diffuse=0.79 * unabsorbed * downward / (1 - pressure_mass + pressure_mass**1.02),
        sky_albedo=0.0685 + 0.16 * (1 - unscattered),
    )


def base_instant_w_m2(
    base: Base, sun_height_deg: ArrayLike, day: ArrayLike, atmosphere: Atmosphere
) -> Radiation:
    """Irradiance with the sun at a height, on a day of the year. Zero at night.

    Parameters
    ----------
    base : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        No air; molecules and ozone; those with water vapour; those with aerosol.
    sun_height_deg : array_like
        Above the horizon.
    day : array_like
        Day of the year, counted from 1.
    atmosphere : Atmosphere

    Returns
    -------
    Radiation
        Direct, diffuse and total on open, level ground, in W m-2.

    Examples
    --------
    >>> base_instant_w_m2("clear-sky", 60, 172, Atmosphere.standard()).total.round(-1).item()
    890.0
    """
    sine = np.maximum(np.sin(np.radians(sun_height_deg)), 0)
    above_w_m2 = sun.normal_irradiance_w_m2(day) * sine
    share = transmittance(base, sine, atmosphere).over_ground(atmosphere.ground_albedo)
    return Radiation(above_w_m2 * share.direct, above_w_m2 * share.diffuse)


def base_day_mj(
    base: Base, latitude_deg: ArrayLike, day: ArrayLike, atmosphere: Atmosphere
) -> Radiation:
    """Irradiation over a day of the year, in MJ m-2.

    Parameters
    ----------
    base : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        No air; molecules and ozone; those with water vapour; those with aerosol.
    latitude_deg : array_like
        North is positive.
    day : array_like
        Day of the year, counted from 1.
    atmosphere : Atmosphere

    Returns
    -------
    Radiation
        Direct, diffuse and total on open, level ground, in MJ m-2.

    Examples
    --------
    >>> base_day_mj("dry-clean", 30, 15, Atmosphere.standard([0, 4000])).total.round(1)
    array([18. , 18.7])
    """
    sunset = sun.sunset_angle_rad(latitude_deg, day)
    total_mj = np.zeros(1)
    for node, weight in zip(*_EXACT_HOURS, strict=True):
        sine = sun.sin_sun_height(latitude_deg, day, sunset * (node + 1) / 2)
        height_deg = np.degrees(np.arcsin(np.clip(sine, 0, 1)))
        watts = np.array(base_instant_w_m2(base, height_deg, day, atmosphere))
        total_mj = total_mj + watts * (weight * sunset * sun.MJ_PER_WATT_RADIAN)
    return Radiation(*total_mj)


def _sum_of_days(
    base: Base, latitude_deg: ArrayLike, days: Sequence[int], atmosphere: Atmosphere
) -> Radiation:
    by_day = Atmosphere(*(np.expand_dims(part, -1) for part in atmosphere))
    daily = base_day_mj(base, np.expand_dims(latitude_deg, -1), np.array(days), by_day)
    return Radiation(daily.direct.sum(axis=-1), daily.diffuse.sum(axis=-1))


def base_month_mj(
    base: Base, latitude_deg: ArrayLike, month: int, atmosphere: Atmosphere
) -> Radiation:
    """Irradiation over a month (1 to 12) of a normal year, in MJ m-2: the sum of its days.

    Parameters
    ----------
    base : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        No air; molecules and ozone; those with water vapour; those with aerosol.
    latitude_deg : array_like
        North is positive.
    month : int
    atmosphere : Atmosphere

    Returns
    -------
    Radiation
        Direct, diffuse and total on open, level ground, in MJ m-2.

    Examples
    --------
    >>> base_month_mj("extraterrestrial", 30.67, 1, Atmosphere.standard()).total.round().item()
    650.0
    """
    if month not in range(1, 13):
        raise InputError(f"There is no month {month}. Give a number from 1 to 12.")
    return _sum_of_days(base, latitude_deg, MONTHS[month - 1].days, atmosphere)


def base_year_mj(base: Base, latitude_deg: ArrayLike, atmosphere: Atmosphere) -> Radiation:
    """Irradiation over a normal year under one atmosphere, in MJ m-2.

    Parameters
    ----------
    base : {"extraterrestrial", "dry-clean", "wet-clean", "clear-sky"}
        No air; molecules and ozone; those with water vapour; those with aerosol.
    latitude_deg : array_like
        North is positive.
    atmosphere : Atmosphere

    Returns
    -------
    Radiation
        Direct, diffuse and total on open, level ground, in MJ m-2.

    Examples
    --------
    >>> base_year_mj("wet-clean", 45, Atmosphere.standard()).total.round(-2).item()
    7400.0
    """
    return _sum_of_days(base, latitude_deg, range(1, 366), atmosphere)


def period_transmittance(
    base: Base, latitude_deg: ArrayLike, periods: Sequence[Period], atmosphere: Atmosphere
) -> Transmittance:
    """A base as a share of the extraterrestrial total, shaped (periods, places).

    The share changes slowly, so 24 sun positions a period give it to 0.1 %. That makes it cheap
    enough for every station of every fold, and for the tables behind the maps.
    """
    middle = np.array([[np.mean(period.days)] for period in periods])
    half_span = np.array([[len(period.days) // 2] for period in periods])
    sums = np.zeros(1)  # grows to (3, periods, places)
    whole = np.zeros(1)
    for day_node, day_weight in zip(*_QUICK_DAYS, strict=True):
        day = middle + half_span * day_node
        sunset = sun.sunset_angle_rad(latitude_deg, day)
        for node, weight in zip(*_QUICK_HOURS, strict=True):
            sine = np.maximum(sun.sin_sun_height(latitude_deg, day, sunset * (node + 1) / 2), 0)
            # The floor leaves polar night the share of a sun on the horizon, not 0/0.
            energy = np.maximum(day_weight * weight * sunset * sine, 1e-12)
            shares = np.broadcast_arrays(*transmittance(base, sine, atmosphere))
            sums = sums + energy * np.stack(shares)
            whole = whole + energy
    return Transmittance(*(sums / whole))


def wang_b(vapour_pressure_hpa: ArrayLike) -> Floats:
    """Ångström's b for the dry-clean base, from mean humidity, as Wang and Shen quote it.

    They give neither a nor the unit; vapour pressure in hPa was the usage of the time.

    Parameters
    ----------
    vapour_pressure_hpa : array_like
        Its long-term mean.

    Returns
    -------
    array
        b, which has no unit.

    Examples
    --------
    >>> wang_b(11.1).round(2).item()
    0.65
    """
    return 0.55 + 1.11 / np.asarray(vapour_pressure_hpa, dtype=float)
