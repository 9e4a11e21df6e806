"""What a user could do without a calibration: published formulas, a neighbour, or a raw grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from calib import formulas
from calib.predict.at_stations import Estimate
from calib.prepare.observations import Observations, Scale
from calib.spatial.background import Background
from calib.spatial.kriging import Field
from calib.spatial.neighbours import ratio
from calib.spatial.places import Withheld
from calib.spatial.sites import Sites
from calib.stored import Array, Indices
from calib.validation.ledger import Ledger
from sunsky.periods import MONTHS

_STATIONS_AT_ONCE = 500
_ROWS_AT_ONCE = 400_000


@dataclass(frozen=True, eq=False)
class ByInverseDistance(Withheld):
    """Withheld places at which every field is interpolated by inverse squared distance."""

    def kriged(self, field: Field) -> Array:
        columns = []
        for surface in field.surfaces:
            weights = self.inverse_distances(surface.sites, surface.members)
            columns.append(ratio(weights @ surface.values, weights.sum(axis=1, keepdims=True)).T)
        return np.vstack(columns)

    def inverse_distances(self, sites: Sites, members: Indices) -> Array:
        """The weights (places, members): none for a place's own group."""
        is_other = self.own_groups[:, None] != self.groups[members]
        return is_other / np.maximum(self.sites.distances_km(sites), 0.01) ** 2


def published_formulas(observations: Observations, scale: Scale, ledger: Ledger) -> None:
    """They have seen no station. Page's split is given the measured global."""
    rows = observations.measured(scale)
    by_fao = formulas.angstrom(formulas.FAO_A, formulas.FAO_B, rows["sunshine"].to_numpy())
    by_hargreaves = formulas.hargreaves(rows["range_c"].to_numpy())
    for model, clearness in (("fao", by_fao), ("hargreaves", by_hargreaves)):
        _add_clearness(ledger, model, "station_out", scale, rows, clearness)
    rows = rows[rows["diffuse_mj"].notna()]
    split = Estimate.split(rows, rows["clearness"].to_numpy(), scale)
    ledger.add("page", "station_out", scale, rows, split, variables=("diffuse", "direct"))


def from_neighbours(observations: Observations, scale: Scale, ledger: Ledger) -> None:
    """The clearness that others measured in the period: the nearest's, and by inverse distance."""
    rows = observations.measured(scale)
    stations, station = np.unique(rows["site"], return_inverse=True)
    period = observations.period_index(rows, scale)
    measured = np.full((len(stations), period.max(initial=0) + 1), np.nan, np.float32)
    measured[station, period] = rows["clearness"].where(rows["usable"])
    known = np.float32(1) * ~np.isnan(measured)

    nearest, weighted = np.full((2, *measured.shape), np.nan, np.float32)
    for start in range(0, len(stations), _STATIONS_AT_ONCE):
        part = slice(start, start + _STATIONS_AT_ONCE)
        places = ByInverseDistance.stations(observations.sites, stations[part])
        weights = places.inverse_distances(observations.sites.take(stations), stations)
        weights = weights.astype(np.float32)
        weighted[part] = ratio(weights @ np.nan_to_num(measured), weights @ known)
        for values, by_weight, can_tell in zip(nearest[part], weights, weighted[part], strict=True):
            lacking = np.flatnonzero(~np.isnan(can_tell))
            for other in np.argsort(-by_weight):
                if not len(lacking):
                    break
                values[lacking] = measured[other, lacking]
                lacking = lacking[np.isnan(values[lacking])]
    for model, clearness in (("nearest", nearest), ("inverse_distance", weighted)):
        _add_clearness(ledger, model, "site_out", scale, rows, clearness[station, period])


def _add_clearness(
    ledger: Ledger, model: str, test: str, scale: Scale, rows: pd.DataFrame, clearness: Array
) -> None:
    """A baseline has no folds, so its rows are scored in parts, to bound the memory."""
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        estimate = Estimate.split(rows.iloc[part], clearness[part], scale)
        ledger.add(model, test, scale, rows.iloc[part], estimate)


def raw_grid(
    background: Background, model: str, observations: Observations, scale: Scale, ledger: Ledger
) -> None:
    """The grid's own value at each station that it covers, with no horizon.

    A grid that is no time series of the stations' periods is scored on the normals alone.
    """
    rows = observations.measured(scale)
    stations, station = np.unique(rows["site"], return_inverse=True)
    if not len(stations):
        return
    sites = observations.sites.take(stations)
    clearness = np.full(len(rows), np.nan)
    if background.series is not None:
        in_periods = background.series.at(sites, observations.periods(scale))
        clearness = in_periods[observations.period_index(rows, scale), station]
    is_series = not np.isnan(clearness).all()
    if not is_series and scale == "month":
        clearness = background.at(sites, MONTHS)[rows["month_index"], station]
    clearness[background.clearness.cover(sites)[station] < 0.99] = np.nan
    global_mj = clearness * rows["extraterrestrial_mj"].to_numpy()
    estimate = Estimate(global_mj, np.nan * global_mj, np.zeros(len(rows), bool))
    ledger.add(model, "site_out", scale, rows, estimate, normals_only=not is_series)
