"""The cloudless atmosphere over a region: from settings, else from records, else by elevation."""

from collections.abc import Sequence

import numpy as np

from calib.options import AirOptions, atmosphere_with
from calib.prepare.observations import Observations
from calib.prepare.rows import column
from calib.spatial.kriging import Field
from calib.spatial.neighbours import common_normals, fill_seasons, known_mean
from calib.spatial.sites import MOST_KRIGED, Sites
from calib.spatial.variograms import choose_shared, record_noise
from calib.stored import Array, Mask, Stored
from sunsky import air
from sunsky.atmosphere import DEFAULTS, GROUND_ALBEDO, Atmosphere
from sunsky.bases import Base, Transmittance, period_transmittance
from sunsky.beam import BeamWeight, beam_depth
from sunsky.periods import MONTHS, Period

_PARTS_USED: dict[Base, tuple[str, ...]] = {
    "extraterrestrial": (),
    "dry-clean": ("pressure", "ozone"),
    "wet-clean": ("pressure", "ozone", "water"),
    "clear-sky": ("pressure", "ozone", "water", "aerosol_depth", "aerosol"),
}


def parts_used(base: Base) -> tuple[str, ...]:
    """The parts of the atmosphere that a base depends on."""
    return _PARTS_USED[base]


def parts_set(options: AirOptions) -> set[str]:
    """The parts of the atmosphere that the user's settings give."""
    values = {
        "water": options.precipitable_water_cm,
        "aerosol_depth": options.visibility_km or options.aerosol_depth,
        "ozone": options.ozone_du,
        "aerosol": options.aerosol,
    }
    return {part for part, value in values.items() if value is not None}


class AirFields(Stored):
    """Water and aerosol are kriged as log ratios to the default, which carries the elevation."""

    settings: AirOptions
    water: Field | None = None
    aerosol_depth: Field | None = None
    ozone: Array | None = None
    """The network's mean for each month, in cm."""

    @classmethod
    def from_settings(cls, options: AirOptions) -> "AirFields":
        return cls(settings=AirOptions(**options.model_dump(include=set(AirOptions.model_fields))))

    @classmethod
    def fit(cls, observations: Observations, options: AirOptions, donors: Mask) -> "AirFields":
        rows = observations.months[["site", "cell", "water_cm", "visibility_km", "ozone_du"]]
        rows = rows[donors[rows["site"]]]
        standard = Atmosphere.standard(observations.sites.elevation_m[rows["site"]])

        def kriged(measured: Array, default: Array) -> Field | None:
            if np.isnan(measured).all():
                return None
            series = observations.series(rows, np.log(np.maximum(measured / default, 0.01)))
            years = (~np.isnan(series)).sum(axis=1).mean(axis=1)
            members = np.flatnonzero(years)
            members = members[observations.sites.take(members).thinned(MOST_KRIGED)]
            sites = observations.sites.take(members)
            noise = record_noise(years[members])
            normals = common_normals(series[members], sites, donors[members])[0]
            variogram = choose_shared(sites, noise, [normals], use_elevation=False)[0].variogram
            return Field.of(observations.sites, members, normals, noise, [variogram])

        depth = air.aerosol_depth(column(rows, "visibility_km"))
        ozone_du = observations.series(rows, column(rows, "ozone_du")).reshape(-1, 12)
        ozone_cm = fill_seasons(known_mean(ozone_du, 0)) / 1000
        return cls(
            settings=cls.from_settings(options).settings,
            water=kriged(column(rows, "water_cm"), np.asarray(standard.water_cm)),
            aerosol_depth=kriged(depth, np.asarray(standard.aerosol_depth)),
            ozone=None if np.isnan(ozone_cm).any() else ozone_cm,
        )

    def at(self, places: Sites, periods: Sequence[Period]) -> Atmosphere:
        """The atmosphere, with fields that broadcast to (periods, places)."""
        months = [period.month - 1 for period in periods]
        found = Atmosphere.standard(places.elevation_m)
        if self.water:
            wetter = np.exp(self.water.at(places)[months])
            found = found._replace(water_cm=wetter * found.water_cm)
        if self.aerosol_depth:
            hazier = np.exp(self.aerosol_depth.at(places)[months])
            found = found._replace(aerosol_depth=hazier * found.aerosol_depth)
        if self.ozone is not None:
            found = found._replace(ozone_cm=self.ozone[months, None])
        return atmosphere_with(self.settings, found)

    def transmittance(self, base: Base, places: Sites, periods: Sequence[Period]) -> Transmittance:
        return period_transmittance(base, places.latitude_deg, periods, self.at(places, periods))

    def base_share(self, base: Base, places: Sites, periods: Sequence[Period] = MONTHS) -> Array:
        """The base as a share of the extraterrestrial radiation: (periods, places)."""
        if base == "extraterrestrial":
            return np.ones((len(periods), places.size))
        return self.transmittance(base, places, periods).over_ground(GROUND_ALBEDO).total

    def beam_depth(
        self, weight: BeamWeight, places: Sites, periods: Sequence[Period], base: Base = "clear-sky"
    ) -> Array:
        """What weights the beam in Rb, (periods, places). See `sunsky.beam.beam_depth`."""
        return beam_depth(base, places.latitude_deg, periods, self.at(places, periods), weight)

    def defaults(self, base: Base) -> dict[str, str]:
        """What a base needs and nobody gave, with what stands in for it."""
        recorded = {part for part in DEFAULTS if getattr(self, part, None) is not None}
        known = recorded | parts_set(self.settings)
        return {part: DEFAULTS[part] for part in parts_used(base) if part not in known}
