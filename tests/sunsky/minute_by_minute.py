"""Rb by brute force, with pvlib's angles: the reference for planes, instruments and cells."""

import numpy as np
from pvlib import irradiance, solarposition

from sunsky.bases import base_instant_w_m2

HOUR_ANGLES_RAD = (np.arange(1440) + 0.5) * 2 * np.pi / 1440 - np.pi


def meinel(height_deg):
    """0.7^(m^0.678), with Kasten and Young's air mass."""
    mass = 1 / (np.sin(np.radians(height_deg)) + 0.50572 * (height_deg + 6.07995) ** -1.6364)
    return 0.7 ** (mass**0.678)


def beam_of(base, atmosphere):
    """A base's direct normal irradiance by the sun's height."""
    return lambda height_deg: (
        base_instant_w_m2(base, height_deg, 1, atmosphere).direct / np.sin(np.radians(height_deg))
    )


def beam_ratio(latitude_deg, days, tilt_deg=0, azimuth_deg=0, horizon=None, strength=np.ones_like):
    """``horizon`` is a function of azimuth and ``strength`` one of the sun's height, in degrees."""
    day, hour_angle = np.meshgrid(days, HOUR_ANGLES_RAD)
    angles = np.radians(latitude_deg), hour_angle, solarposition.declination_spencer71(day)
    zenith = solarposition.solar_zenith_analytical(*angles)
    up = zenith < np.pi / 2
    sun_azimuth_deg = np.degrees(solarposition.solar_azimuth_analytical(*angles, zenith)[up])
    height_deg = 90 - np.degrees(zenith[up])
    beam = irradiance.get_extra_radiation(day[up]) * strength(height_deg)
    incidence = irradiance.aoi_projection(tilt_deg, azimuth_deg, 90 - height_deg, sun_azimuth_deg)
    seen = height_deg > horizon(sun_azimuth_deg) if horizon else True
    return (beam * incidence.clip(0) * seen).sum() / (beam * np.cos(zenith[up])).sum()
