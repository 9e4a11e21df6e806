"""The state of the air, and what each of its parts lets through (Iqbal's model C).

Every function broadcasts its arguments. The transmittances are from Iqbal (1983), An Introduction
to Solar Radiation, chapter 7. ``mass`` is his mr, and ``pressure_mass`` his ma = mr p/1013.25.
"""

import numpy as np
from numpy.typing import ArrayLike

from sunsky.sun import Floats

SEA_LEVEL_HPA = 1013.25
ZERO_CELSIUS_K = 273.15
_AIR_ENDS_M = 288 / 0.0065
_PRESSURE_POWER = 5.256
_ANGSTROM_EXPONENT = 1.14
_CLEANEST_RANGE_KM = 340.85
# The printed Rayleigh fit is least at this air mass, and climbs past 1 beyond it.
_RAYLEIGH_LEAST_AT = 14.1


def pressure_hpa(elevation_m: ArrayLike) -> Floats:
    """Pressure of the standard atmosphere.

    Parameters
    ----------
    elevation_m : array_like
        Height above sea level.

    Returns
    -------
    array
        Pressure in hPa.

    Examples
    --------
    >>> pressure_hpa([0, 3000]).round()
    array([1013.,  701.])
    """
    return SEA_LEVEL_HPA * (1 - np.divide(elevation_m, _AIR_ENDS_M)) ** _PRESSURE_POWER


def elevation_m(pressure_hpa: ArrayLike) -> Floats:
    """The height at which the standard atmosphere has a pressure."""
    return _AIR_ENDS_M * (1 - np.divide(pressure_hpa, SEA_LEVEL_HPA) ** (1 / _PRESSURE_POWER))


def saturation_vapour_hpa(temperature_c: ArrayLike) -> Floats:
    """Vapour pressure of saturated air, by the fit that Leckner's water formula uses."""
    return np.exp(26.23 - 5416 / np.add(temperature_c, ZERO_CELSIUS_K)) / 100


def precipitable_water_cm(humidity_pct: ArrayLike, temperature_c: ArrayLike) -> Floats:
    """Water in the column above a place, from the air at the ground (Leckner).

    Parameters
    ----------
    humidity_pct : array_like
        Relative humidity, from 0 to 100.
    temperature_c : array_like
        Air temperature in °C.

    Returns
    -------
    array
        The depth w in cm that the vapour would have as liquid.

    References
    ----------
    Leckner (1978), The spectral distribution of solar radiation at the earth's surface, Solar
    Energy 20, 143-150.

    Examples
    --------
    >>> precipitable_water_cm(70, 20).round(1).item()
    2.7
    """
    vapour_pa = np.asarray(humidity_pct) * saturation_vapour_hpa(temperature_c)
    return 0.493 * vapour_pa / np.add(temperature_c, ZERO_CELSIUS_K)


def aerosol_depth(visibility_km: ArrayLike) -> Floats:
    """Aerosol optical depth at 550 nm. Visibility under 1 km is fog, and counts as 1 km.

    Parameters
    ----------
    visibility_km : array_like
        Horizontal visibility, as an observer reports it.

    Returns
    -------
    array
        The depth, which has no unit.

    Examples
    --------
    >>> aerosol_depth([5, 50]).round(2)
    array([0.94, 0.13])
    """
    range_km = 1.306 * np.maximum(visibility_km, 1.0)
    haze = np.maximum(1 / range_km - 1 / _CLEANEST_RANGE_KM, 0)
    return 1.3307 * haze**0.614 + 3.4875 * haze


def air_mass(sin_height: ArrayLike) -> Floats:
    """Relative optical air mass (Kasten and Young), held at its horizon value at night.

    Examples
    --------
    >>> air_mass([1, 0.5, 0]).round(1)
    array([ 1. ,  2. , 37.9])
    """
    sine = np.clip(sin_height, 0, 1)
    return 1 / (sine + 0.50572 * (np.degrees(np.arcsin(sine)) + 6.07995) ** -1.6364)


def rayleigh_transmittance(pressure_mass: Floats) -> Floats:
    """τr: the share of the beam not scattered by air molecules."""
    mass = np.minimum(pressure_mass, _RAYLEIGH_LEAST_AT)
    return np.exp(-0.0903 * mass**0.84 * (1 + mass - mass**1.01))


def gas_transmittance(pressure_mass: Floats) -> Floats:
    """τg: the share not absorbed by oxygen and carbon dioxide."""
    return np.exp(-0.0127 * pressure_mass**0.26)


def ozone_transmittance(path_cm: Floats) -> Floats:
    """τo: the share not absorbed by ozone, on a path of its column times the air mass."""
    ultraviolet = 0.1611 * path_cm * (1 + 139.48 * path_cm) ** -0.3035
    return 1 - ultraviolet + 0.002715 * path_cm / (1 + 0.044 * path_cm + 0.0003 * path_cm**2)


def water_transmittance(path_cm: Floats) -> Floats:
    """τw: the share not absorbed by water vapour, on a path of its column times the air mass."""
    return 1 - 2.4959 * path_cm / ((1 + 79.034 * path_cm) ** 0.6828 + 6.385 * path_cm)


def aerosol_transmittances(
    mass: Floats, depth_550: ArrayLike, scattering_albedo: ArrayLike
) -> tuple[Floats, Floats]:
    """τaa and τas: the shares not absorbed and not scattered by aerosol (Bird and Hulstrom)."""
    per_550 = 0.2758 * (550 / 380) ** _ANGSTROM_EXPONENT + 0.35 * (550 / 500) ** _ANGSTROM_EXPONENT
    depth = per_550 * np.asarray(depth_550)
    extinction = depth**0.873 * (1 + depth - depth**0.7088) * mass**0.9108
    passed = np.exp(-np.minimum(extinction, 80))  # never 0, which would leave 0/0 below
    absorbed = np.subtract(1, scattering_albedo) * (1 - mass + mass**1.06) * (1 - passed)
    unabsorbed = np.maximum(passed, 1 - absorbed)
    return unabsorbed, passed / unabsorbed
