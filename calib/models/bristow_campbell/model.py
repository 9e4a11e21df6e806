"""The Bristow-Campbell model at one time scale: a curve for each region."""

import numpy as np
import pandas as pd

from calib import formulas
from calib.models.bristow_campbell import weather
from calib.spatial.interpolation import Interpolated
from calib.stored import Array, Stored

WHOLE_NETWORK = "all"
"""The region of stations that have no other, and the stand-in for regions without radiation."""
HIGHEST_CLEAR = 0.92


class Curve(Stored):
    """B and C for the whole year, then for each month. The printed form has no more than that."""

    b: Array
    c: Array
    clear: tuple[float, float] | None = None
    """A at sea level, and its rise per km. None for the printed A."""
    heights_m: tuple[float, float] = (0.0, 0.0)
    """A rises only within the heights that it was fitted on."""
    weights: dict[str, float] = {}
    """B is multiplied by exp(weight × term) for each of the weather's terms."""

    def clearness(self, rows: pd.DataFrame) -> Array:
        month = rows["month_index"].to_numpy() + 1
        elevation_m = rows["elevation_m"].to_numpy()
        if self.clear is None:
            clear = formulas.printed_clear(rows["sin_noon"].to_numpy(), elevation_m)
        else:
            clear = self.clear[0] + self.clear[1] * np.clip(elevation_m, *self.heights_m) / 1000
            clear = np.minimum(clear, HIGHEST_CLEAR)
        factor = np.exp(sum(x * rows[term].to_numpy() for term, x in self.weights.items()))
        return formulas.bristow_campbell(
            clear, self.b[month] * factor, self.c[month], weather.range_c(rows)
        )


class TemperatureModel(Stored):
    curves: dict[str, Curve]
    rain_curves: dict[str, Curve] = {}
    """Used in place of ``curves`` wherever rain is recorded."""
    correction: Interpolated | None = None
    """The kriged monthly ratio of measured to modelled, where that validates better."""

    def curve(self, region: str, with_rain: bool) -> Curve | None:
        curves = self.rain_curves if with_rain and self.rain_curves else self.curves
        return curves.get(region, curves.get(WHOLE_NETWORK))

    def clearness(self, rows: pd.DataFrame) -> Array:
        """Before correction, for rows as `Observations.weather` gives them. NaN with no curve."""
        found = np.full(len(rows), np.nan)
        groups = rows.groupby(["region", rows["rain_mm_a_day"].notna()], observed=True).indices
        for (region, with_rain), which in groups.items():
            if curve := self.curve(region, with_rain):
                found[which] = curve.clearness(rows.iloc[which])
        return found
