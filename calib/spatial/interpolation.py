"""From values at stations to a kriged field that knows its own error."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from calib.spatial.kriging import Field, Variogram
from calib.spatial.neighbours import SEASON, fill_seasons, known_mean
from calib.spatial.places import Places, Withheld
from calib.spatial.sites import MOST_KRIGED, Sites, evenly
from calib.spatial.variograms import FEWEST_STATIONS, pykrige_variogram
from calib.stored import Array, Indices, Mask, Stored

INTERVAL_90 = float(ndtri(0.95))
"""Half the width of a 90 % interval, in standard errors."""
_FEWEST_FOR_A_QUANTILE = 30
_MOST_JUDGES = 600


class Interpolated(Stored):
    """A field of monthly columns, and the size of its error."""

    field: Field
    error_scale: Array | None
    """For each month, the standard error per unit of spread. None with too few stations."""

    def spread(self, places: Places) -> Array:
        return places.spread(self.field)

    def standard_error(self, places: Places, months: Sequence[int] | Indices) -> Array | None:
        if self.error_scale is None:
            return None
        spread = self.spread(places)
        return self.error_scale[list(months), None].astype(spread.dtype) * spread


def error_scale(errors: Array, spread: Array) -> Array | None:
    """The scale that leave-one-out errors (stations, months) call for, month by month.

    ``spread`` is their expected size, for each station or for each error.
    Station errors have long tails, so where there are enough the 90 % quantile sets the size.
    A few stations understate theirs, having also chosen the variogram, so it is widened.
    """
    standardised = (errors / spread.reshape(len(errors), -1))[~np.isnan(errors).all(axis=1)]
    if len(standardised) < FEWEST_STATIONS:
        return None
    variance = fill_seasons(known_mean(standardised**2, 0))
    scale = np.sqrt(variance @ SEASON / SEASON.sum(axis=0)) + 1e-12
    if len(standardised) >= _FEWEST_FOR_A_QUANTILE:
        return scale * np.nanquantile(np.abs(standardised) / scale, 0.9) / INTERVAL_90
    return scale * (1 + 3 / len(standardised))


def interpolate(
    network: Sites,
    members: Indices,
    values: Array,
    noise: Array,
    donors: Mask,
    variogram: Variogram | None,
    miss: Callable[[Array], Array] | None = None,
    judges: Mask | None = None,
) -> Interpolated:
    """Krige values (members, columns) with one variogram, or with None PyKrige's for each column.

    ``miss`` turns the members' leave-one-out values into monthly errors; by default they are the
    differences from ``values``. Errors are measured at the ``judges``: by default, all donors.
    """
    lending = donors[members]
    if variogram:
        variograms = [variogram]
    else:
        # A month that no donor has is bridged from its neighbours, to leave no column empty.
        bridged = np.hstack(
            [fill_seasons(part) for part in np.split(values, len(values.T) // 12, 1)]
        )
        values = np.where(np.isnan(values[lending]).all(axis=0), bridged, values)
        sites = network.take(members[lending])
        noise = np.ones_like(noise)
        variograms = [pykrige_variogram(sites, each) for each in values[lending].T]
    kriged = network.take(members).thinned(MOST_KRIGED)
    field = Field.of(network, members[kriged], values[kriged], noise[kriged], variograms)
    if not field.shared and not donors.all():  # in a fold, an error for each column costs too much
        return Interpolated(field=field, error_scale=None)
    judged = np.flatnonzero(lending if judges is None else lending & judges)
    judged = judged[evenly(len(judged), _MOST_JUDGES)]
    places = Withheld.stations(network, members[judged])
    lent = field.only(donors)
    left_out = np.full(values.shape, np.nan)
    left_out[judged] = places.kriged(lent).T
    errors = (miss(left_out) if miss else left_out - values)[judged]
    return Interpolated(field=field, error_scale=error_scale(errors, places.spread(lent)))
