"""The papers' way to a map: krige the relative sunshine, or where there is none, the clearness."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from calib.options import FitOptions
from calib.prepare.rows import dark_months, first_known
from calib.spatial.interpolation import Interpolated, interpolate
from calib.spatial.kriging import Field, Surface, Variogram
from calib.spatial.neighbours import common_normals, known_mean
from calib.spatial.sites import Sites
from calib.spatial.variograms import FEWEST_STATIONS, choose_shared, clearly_less, record_noise
from calib.stored import Array, Indices, Mask

Quantity = Literal["sunshine", "clearness"]


class Source(NamedTuple):
    """Monthly values (stations, years, months) that one kind of record gives or implies."""

    name: str
    series: Array
    noise: float = 1.0
    """How much less such a station is trusted than one that measures the quantity."""
    optional: bool = False
    """Whether it must earn its place by cross-validation."""


class SkyField(Interpolated):
    """The twelve normals, kriged; and the real months behind them."""

    quantity: Quantity
    members: Indices
    series: Array
    """Shaped (members, years, months), with gaps filled from the neighbours."""
    reporting: Indices
    """The stations that had a record, shaped (years, months)."""
    stations_by_source: dict[str, int]

    @cached_property
    def covered(self) -> Mask:
        """The calendar months that the records speak for. Polar night needs no record."""
        return self.reporting.any(axis=0) | dark_months(self.field.surfaces[0].sites)

    def in_years(self, years: Indices) -> Field:
        """The field of real months, for years by their index: all Januaries first, and so on."""
        values = np.zeros((self.members.max() + 1, 12 * len(years)))
        values[self.members] = self.series[:, years].swapaxes(1, 2).reshape(len(self.members), -1)
        return self.field.with_values(values)


class _Stations(NamedTuple):
    """The stations that some sources reach. Each takes its values from the first that does."""

    members: Indices
    source: Indices
    observed: Array
    normals: Array
    series: Array
    noise: Array

    @classmethod
    def of(cls, sources: list[Source], network: Sites, donors: Mask) -> "_Stations":
        reached = np.array([~np.isnan(source.series).all(axis=(1, 2)) for source in sources])
        members = np.flatnonzero(reached.any(axis=0))
        source = reached[:, members].argmax(axis=0)
        observed = np.array([each.series for each in sources])[source, members]
        normals, filled = common_normals(observed, network.take(members), donors[members])
        anomaly = known_mean((filled - normals[:, None])[donors[members]], 0)
        series = first_known(filled, normals[:, None] + np.nan_to_num(anomaly))
        noise = record_noise((~np.isnan(observed)).sum(axis=1).mean(axis=1))
        noise *= np.array([each.noise for each in sources])[source]
        return cls(members, source, observed, normals, series, noise)

    def variogram(self, network: Sites, donors: Mask) -> Variogram:
        lending = donors[self.members]
        sites = network.take(self.members[lending])
        return choose_shared(sites, self.noise[lending], [self.normals[lending]])[0].variogram

    def errors(
        self, network: Sites, donors: Mask, variogram: Variogram, truth: "_Stations"
    ) -> Array:
        """How far the other donors' kriging misses each donor of ``truth``."""
        surface = Surface(
            members=self.members,
            sites=network.take(self.members),
            values=self.normals,
            noise=self.noise,
            variogram=variogram,
        ).only(donors[self.members])
        judges = donors[truth.members]
        kriged = surface.leave_one_out()[surface.members.searchsorted(truth.members[judges])]
        return np.abs(kriged - truth.normals[judges]).mean(axis=1) / truth.noise[judges] ** 0.5


def _select(
    sources: list[Source], network: Sites, donors: Mask
) -> tuple[list[Source], _Stations, Variogram]:
    """Each optional source joins if it clearly helps to predict the stations that measure."""
    used = [source for source in sources if not source.optional]
    best = measuring = _Stations.of(used, network, donors)
    if donors[measuring.members].sum() < FEWEST_STATIONS:
        used = sources
        best = _Stations.of(sources, network, donors)
    variogram = best.variogram(network, donors)
    for source in sources[len(used) :]:
        if np.isnan(np.delete(source.series, best.members, axis=0)).all():
            continue
        wider = _Stations.of([*used, source], network, donors)
        errors = (each.errors(network, donors, variogram, measuring) for each in (wider, best))
        if clearly_less(*errors):
            used = [*used, source]
            best = wider
    return used, best, variogram


def fit_sky(
    quantity: Quantity, sources: list[Source], network: Sites, options: FitOptions, donors: Mask
) -> SkyField | None:
    """Krige the normals of the sources, which come best first and optional last."""
    if all(np.isnan(source.series[donors]).all() for source in sources if not source.optional):
        return None
    variogram = None
    if options.kriging == "separate" and not any(source.optional for source in sources):
        used = sources
        found = _Stations.of(sources, network, donors)
    else:
        used, found, variogram = _select(sources, network, donors)
    normals = found.normals
    if not options.steady:
        own = known_mean(found.observed, 1)
        normals = first_known(own, normals) if options.kriging == "shared" else own
    measuring = found.source == found.source.min()
    kriged = interpolate(
        network,
        found.members,
        normals,
        found.noise,
        donors,
        variogram if options.kriging == "shared" else None,
        judges=measuring if measuring.sum() >= FEWEST_STATIONS else None,
    )
    counts = np.bincount(found.source, minlength=len(used))
    return SkyField(
        **dict(kriged),
        quantity=quantity,
        members=found.members,
        series=found.series.round(4),
        reporting=(~np.isnan(found.observed[donors[found.members]])).sum(axis=0),
        stations_by_source={s.name: int(n) for s, n in zip(used, counts, strict=True) if n},
    )
