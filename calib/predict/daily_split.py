"""Where no station measures diffuse: days whose direct radiation adds up to their month's.

The published split of days gives about 15 % more diffuse than Page's split of months, and than is
measured. On slopes in winter, summed days would then miss the map of their month by 5 %.
"""

import bisect
import functools
import operator
from typing import TYPE_CHECKING

import numpy as np

from calib.formulas import published_direct, room_for_direct
from calib.spatial.places import Places, Points
from calib.spatial.sites import Sites
from calib.stored import Array

if TYPE_CHECKING:
    from calib.predict.climate import Climate

_STEP_M = 200.0
_TINY = 1e-9
_YEAR_OF = operator.attrgetter("year")


def gain_of_direct(climate: "Climate", places: Places) -> Array:
    """The share of `room_for_direct` that each day gains, from -1 to 1: (days, places).

    The places keep the gains of the latest year, which the next days of a series need again.
    """
    whole = climate.whole_months
    assert whole is not None
    years = np.array([day.year for day in climate.periods])
    gain = np.empty((len(years), len(places.elevation_m)), np.float32)
    for year in np.unique(years):
        key, by_month = places.memory.get("gain of direct", (None, None))
        if key != (whole, year):
            first = bisect.bisect_left(whole.periods, year, key=_YEAR_OF)
            end = bisect.bisect_right(whole.periods, year, key=_YEAR_OF)
            in_year = functools.partial(_gain_by_month, whole.part(slice(first, end)), places)
            by_month = places.smooth(in_year, _STEP_M)
            places.memory["gain of direct"] = (whole, year), by_month
        gain[years == year] = by_month[climate.months[years == year]]
    return gain


def _gain_by_month(days: "Climate", places: Places, sites: Sites) -> Array:
    """(12, sites), from the known days of one year. The places ask at the same sites each year."""
    ground = days.at(places.memory.setdefault("nodes of the gain", Points(sites)))
    clearness = np.nan_to_num(ground.shares.clearness)
    top_mj = ground.extraterrestrial_mj * (clearness > 0)
    in_month = 1.0 * (days.months == np.arange(12)[:, np.newaxis])  # (12, days)

    def monthly_mean(share: Array) -> Array:
        return in_month @ (top_mj * share) / np.maximum(in_month @ top_mj, _TINY)

    by_page = published_direct(monthly_mean(clearness), daily=False)
    by_days = monthly_mean(published_direct(clearness, daily=True))
    room = monthly_mean(room_for_direct(clearness))
    return np.clip((by_page - by_days) / np.maximum(room, _TINY), -1, 1)
