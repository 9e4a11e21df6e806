"""The albedo of open ground, from a monthly balance of the snow that lies on it."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from calib.stored import Array
from sunsky.atmosphere import GROUND_ALBEDO

_DAYS_A_MONTH = 365 / 12
_THIN_PACK_MM = 10.0
"""Snow of this water equivalent, about 5 cm deep, hides three quarters of the ground."""
_SUBLIMATION_MM_PER_MJ_K = 0.5 * 0.0023 * np.sqrt(10) / 2.45
_NO_SUBLIMATION_C = -17.8
"""Snow loses half of Hargreaves' evaporation for a daily range of 10 K. The half is assumed."""


class SnowConstants(NamedTuple):
    """What ``python -m benchmarks.albedo`` fits to MeteoSwiss's reflected radiation."""

    snow_albedo: float = 0.72
    """Of ground that stays covered for the whole month."""
    half_snow_c: float = 2.88
    """The monthly mean at which half of the precipitation falls as snow."""
    spread_k: float = 0.95
    """How gradually a month's mean passes from snow to rain, and from frost to thaw."""
    melt_mm_per_k_day: float = 1.76
    lasting_pack_ratio: float = 3.66
    """Snow lasts through a month if there is about this many times what the month could remove."""


SWISS_CONSTANTS = SnowConstants()


def ground_albedo(
    temperature_c: Array,
    precipitation_mm_a_day: Array,
    extraterrestrial_mj_a_day: Array,
    constants: SnowConstants = SWISS_CONSTANTS,
) -> Array:
    """The mean albedo of consecutive months, the first of which begins without snow.

    Parameters
    ----------
    temperature_c : array (months, places)
        Monthly mean air temperature, °C. A month without one counts as free of snow.
    precipitation_mm_a_day, extraterrestrial_mj_a_day : array (months, places)
        Monthly means, in mm and in MJ m-2 a day.
    constants : SnowConstants

    Returns
    -------
    array (months, places)
        From 0.2, which is bare ground, up to the albedo of snow.

    Examples
    --------
    The same frost in a wet January and in a dry, sunny one:

    >>> frost_c = np.array([[-8.0, -8.0]])
    >>> ground_albedo(frost_c, np.array([[3.0, 0.03]]), np.array([[11.0, 21.0]])).round(1)
    array([[0.7, 0.2]])
    """
    spread_k = constants.spread_k
    snow_share = expit((constants.half_snow_c - temperature_c) / spread_k)
    snowfall_mm = np.nan_to_num(_DAYS_A_MONTH * precipitation_mm_a_day * snow_share)

    # The mean excess over 0 °C of days that scatter about the month's mean.
    thaw_k = spread_k * np.logaddexp(0, np.nan_to_num(temperature_c, nan=100) / spread_k)
    melt_mm_a_day = constants.melt_mm_per_k_day * thaw_k
    warmth_k = np.fmax(temperature_c - _NO_SUBLIMATION_C, 0)
    sublimation_mm_a_day = _SUBLIMATION_MM_PER_MJ_K * extraterrestrial_mj_a_day * warmth_k
    possible_loss_mm = _DAYS_A_MONTH * (melt_mm_a_day + sublimation_mm_a_day)

    supply_mm = np.empty_like(possible_loss_mm)
    pack_mm = np.zeros(supply_mm.shape[1:])
    for month in range(len(supply_mm)):
        supply_mm[month] = pack_mm + snowfall_mm[month]
        pack_mm = np.maximum(supply_mm[month] - possible_loss_mm[month], 0)

    cover = np.tanh(supply_mm / (_THIN_PACK_MM + constants.lasting_pack_ratio * possible_loss_mm))
    cover[np.isnan(temperature_c)] = 0
    return GROUND_ALBEDO + (constants.snow_albedo - GROUND_ALBEDO) * cover


def usual_precipitation_mm_a_day(temperature_c: Array, daily_range_k: Array) -> Array:
    """A guess for networks without gauges: cold air is dry, and so is air with a wide daily range.

    Fitted to the months below 5 °C of NOAA's Climate Reference Network, where it errs by a factor
    of two. An unknown range counts as 10 K.
    """
    excess_range_k = np.nan_to_num(daily_range_k - 10)
    return np.exp(0.458 + 0.080 * np.minimum(temperature_c, 5) - 0.145 * excess_range_k)
