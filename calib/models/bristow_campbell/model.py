"""The Bristow-Campbell model at one time scale: a curve for each region."""

import numpy as np
import pandas as pd

from calib import formulas
from calib.prepare import temperature_terms
from calib.prepare.regions import WHOLE_NETWORK
from calib.prepare.temperature_terms import BY_SUN
from calib.spatial.interpolation import Interpolated
from calib.stored import Array, Indices, Stored

HIGHEST_CLEAR = 0.92
_LONG_RUN = 4000


class Curve(Stored):
    """B and C for the whole year, then for each month. The printed form has no more than that."""

    b: Array
    c: Array
    clear: tuple[float, float] | None = None
    """A at sea level, and its rise per km. None for the printed A."""
    heights_m: tuple[float, float] = (0.0, 0.0)
    """A rises only within the heights that it was fitted on."""
    weights: dict[str, float] = {}
    """B is multiplied by exp(weight × term) for each of the `temperature_terms`."""

    def clearness(self, rows: pd.DataFrame, which: Indices | slice) -> Array:
        """A (1 - exp(-B ΔT^C)), for some of a table of `calib.prepare.rows`."""

        def column(name: str) -> Array:
            return rows[name].to_numpy()[which]

        range_c = column("range_c")
        sin_noon = column("sin_noon")
        season = temperature_terms.season(sin_noon)
        weighted_terms = np.zeros_like(range_c)
        for name, weight in self.weights.items():
            if not name.endswith(BY_SUN):
                weighted_terms += (weight + self.weights[name + BY_SUN] * season) * column(name)
        month = column("month_index").astype(np.intp) + 1
        b = self.b.astype(range_c.dtype)[month] * np.exp(weighted_terms)
        c = self.c.astype(range_c.dtype)[month]
        return formulas.bristow_campbell(
            self._clear(sin_noon, column("elevation_m")), b, c, range_c
        )

    def _clear(self, sin_noon: Array, elevation_m: Array) -> Array:
        if self.clear is None:
            return formulas.printed_clear(sin_noon, elevation_m)
        at_sea_level, per_km = self.clear
        height_km = np.clip(elevation_m, *self.heights_m) / 1000
        return np.minimum(at_sea_level + per_km * height_km, HIGHEST_CLEAR)


class TemperatureModel(Stored):
    """A curve for each region that has radiation, and one for the whole network."""

    curves: dict[str, Curve]
    rain_curves: dict[str, Curve] = {}
    """Used in place of ``curves`` wherever rain is recorded."""
    correction: Interpolated | None = None
    """The kriged monthly ratio of measured to modelled, where that validates better."""

    def curve(self, region: str, with_rain: bool) -> Curve | None:
        curves = self.rain_curves if with_rain and self.rain_curves else self.curves
        return curves.get(region, curves.get(WHOLE_NETWORK))

    def clearness(self, rows: pd.DataFrame) -> Array:
        """Before the correction. NaN for rows with no range of temperature, or no curve."""
        found = np.full(len(rows), np.nan, rows["range_c"].dtype)
        regions = rows["region"].cat
        with_rain = rows["rain"].notna().to_numpy()
        group = 2 * regions.codes.to_numpy(np.intp) + with_rain
        for number, which in _groups(group):
            if curve := self.curve(regions.categories[number // 2], bool(number % 2)):
                found[which] = curve.clearness(rows, which)
        return found


def _groups(numbers: Indices) -> list[tuple[int, Indices | slice]]:
    """The rows of each number. Long runs, as of a station's days, come as free slices."""
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    if len(starts) * _LONG_RUN <= len(numbers):
        ends = np.r_[starts[1:], len(numbers)]
        return [
            (numbers[start], slice(start, end)) for start, end in zip(starts, ends, strict=False)
        ]
    return [(number, np.flatnonzero(numbers == number)) for number in np.unique(numbers[starts])]
