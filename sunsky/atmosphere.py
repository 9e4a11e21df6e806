"""A cloudless atmosphere, and what is assumed of one that was not measured."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sunsky.air import pressure_hpa
from sunsky.sun import Floats

Aerosol = Literal["rural", "urban"]

# Both were chosen against Wang and Shen's table, for Emei and Chengdu. The urban value stands
# for very sooty air: measured city aerosol is nearer 0.9, so it is never the default.
SCATTERING_ALBEDO: dict[Aerosol, float] = {"rural": 0.945, "urban": 0.64}

GROUND_ALBEDO = 0.2

DEFAULTS = {
    "elevation": "sea level",
    "pressure": "the standard atmosphere at each elevation",
    "water": "1.42 cm at sea level, falling by 1/e every 2,200 m",
    "ozone": "340 DU",
    "aerosol_depth": "0.15 at sea level, falling by 1/e every 2,000 m",
    "aerosol": "rural",
    "albedo": str(GROUND_ALBEDO),
}
"""The defaults below in words, for outputs that must say what they assumed."""


class Atmosphere(NamedTuple):
    """The air above a place. Fields are numbers, or arrays that broadcast together.

    Parameters
    ----------
    pressure_hpa : array_like
        Pressure at the ground.
    water_cm : array_like
        Precipitable water.
    aerosol_depth : array_like
        Optical depth at 550 nm.
    ozone_cm : array_like
        The ozone column: 0.34 cm is 340 Dobson units.
    scattering_albedo : array_like
        The aerosol's single-scattering albedo.
    ground_albedo : array_like
        From 0 to 1.

    Examples
    --------
    >>> hazy = Atmosphere.standard(500)._replace(aerosol_depth=0.6)
    >>> round(hazy.pressure_hpa), hazy.aerosol_depth
    (955, 0.6)
    """

    pressure_hpa: ArrayLike
    water_cm: ArrayLike
    aerosol_depth: ArrayLike
    ozone_cm: ArrayLike = 0.34
    scattering_albedo: ArrayLike = SCATTERING_ALBEDO["rural"]
    ground_albedo: ArrayLike = GROUND_ALBEDO

    @classmethod
    def standard(cls, elevation_m: ArrayLike = 0.0) -> "Atmosphere":
        """The default air at an elevation. Put in what was measured with ``_replace``.

        Parameters
        ----------
        elevation_m : array_like
            Above sea level.

        Returns
        -------
        Atmosphere
            With pressure, water and aerosol that fall with height.
        """
        height_m: Floats = np.asarray(elevation_m, dtype=float)
        return cls(
            pressure_hpa=pressure_hpa(height_m),
            water_cm=1.42 * np.exp(-height_m / 2200),
            aerosol_depth=0.15 * np.exp(-height_m / 2000),
        )
