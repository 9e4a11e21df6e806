"""The Bristow-Campbell model at one time scale: a curve for each region."""

import numpy as np
import pandas as pd

from calib import formulas
from calib.prepare import temperature_terms
from calib.prepare.regions import WHOLE_NETWORK
from calib.spatial.interpolation import Interpolated
from calib.stored import Array, Stored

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
    """B is multiplied by exp(weight × term) for each of the `temperature_terms`."""

    def clearness(self, rows: pd.DataFrame) -> Array:
        """A (1 - exp(-B ΔT^C)), for `calib.prepare.rows`."""
        range_c = rows["range_c"].to_numpy()
        month = rows["month_index"].to_numpy(np.intp) + 1
        b = self.b.astype(range_c.dtype)[month] * np.exp(self._weighted_terms(rows))
        c = self.c.astype(range_c.dtype)[month]
        return formulas.bristow_campbell(self._clear(rows), b, c, range_c)

    def _clear(self, rows: pd.DataFrame) -> Array:
        elevation_m = rows["elevation_m"].to_numpy()
        if self.clear is None:
            return formulas.printed_clear(rows["sin_noon"].to_numpy(), elevation_m)
        at_sea_level, per_km = self.clear
        height_km = np.clip(elevation_m, *self.heights_m) / 1000
        return np.minimum(at_sea_level + per_km * height_km, HIGHEST_CLEAR)

    def _weighted_terms(self, rows: pd.DataFrame) -> Array:
        plain, by_sun = np.zeros((2, len(rows)), rows["range_c"].dtype)
        for name, weight in self.weights.items():
            total = by_sun if name.endswith(temperature_terms.BY_SUN) else plain
            total += weight * rows[name.removesuffix(temperature_terms.BY_SUN)].to_numpy()
        return plain + by_sun * temperature_terms.season(rows)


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
        group[rows["range_c"].isna()] = -1
        for number in np.flatnonzero(np.bincount(group + 1)[1:]):
            if curve := self.curve(regions.categories[number // 2], number % 2):
                which = np.flatnonzero(group == number)
                found[which] = curve.clearness(_Columns(rows, which))
        return found


class _Columns:
    """Some rows of a wide table, of which only the columns that are asked for are copied."""

    def __init__(self, rows: pd.DataFrame, which: Array) -> None:
        self._rows = rows
        self._which = which
        self._taken: dict[str, pd.Series] = {}

    def __len__(self) -> int:
        return len(self._which)

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self._taken:
            self._taken[name] = pd.Series(self._rows[name].to_numpy()[self._which], copy=False)
        return self._taken[name]
