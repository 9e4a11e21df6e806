"""Fitting a whole calibration, from all of a network or from the part that a fold may see."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from calib.calibration import Calibration, Reported, Variability
from calib.models.air import AirFields
from calib.models.angstrom.fit import FEWEST_SUNSHINE_ROWS, Sample, SunshineFitter
from calib.models.angstrom.model import SunshineModel
from calib.models.bristow_campbell.cao import cao_model
from calib.models.bristow_campbell.fit import FEWEST_TEMPERATURE_ROWS, fit_temperature
from calib.models.clearness.fit import fit_normals
from calib.models.clearness.surroundings import Surroundings
from calib.models.clearness.weather import Departures, fit_weather, with_backgrounds
from calib.models.kriged_sky import SkyField, Source, fit_sky
from calib.models.snow_weather import SnowWeather
from calib.options import FitOptions
from calib.predict.at_stations import AtStations
from calib.predict.map_errors import departure_sd, with_errors
from calib.predict.station_reports import StationReports
from calib.prepare.observations import SCALES, Observations, Scale
from calib.prepare.placing import files_of, placed, with_regions
from calib.prepare.regions import Polygons
from calib.spatial.interpolation import interpolate
from calib.spatial.kriging import Field
from calib.spatial.places import FromDonors
from calib.spatial.sites import Sites
from calib.spatial.variograms import choose_shared
from calib.stored import Array, Mask
from stations.network import Network
from sunsky.errors import InputError
from sunsky.work import blas_on_one_thread

# In a kriged sky, how much less a station is trusted whose value is inferred than measured.
_NOISE_FROM_RADIATION = 4.0
_NOISE_FROM_TEMPERATURE = 8.0


class Fitted(NamedTuple):
    """A calibration, and the reports behind its real periods. Those of days are not stored."""

    calibration: Calibration
    reported: dict[Scale, Reported]


class Calibrator:
    """Holds what every fold shares. Make one with `of` or `behind`.

    Each method takes the *donors*: the stations that may inform others, or any choice.
    """

    def __init__(
        self,
        network: Network,
        options: FitOptions,
        horizons_deg: Array | None = None,
        surroundings: Surroundings | None = None,
    ) -> None:
        self.options = options
        self.observations = Observations(network, options, horizons_deg)
        self.everyone: Mask = np.ones(self.observations.sites.size, bool)
        self._horizons_deg = horizons_deg if self.observations.shaded else None
        self._surroundings = surroundings or Surroundings()
        self._provenance: dict[str, Any] = {}

    @classmethod
    def of(
        cls,
        network: Network,
        options: FitOptions,
        horizons_deg: Array | None = None,
        polygons: Polygons | None = None,
        surroundings_of: Callable[[Sites], Surroundings] = Surroundings.of,
    ) -> "Calibrator":
        """For a network as it was read. Horizons are shaped (its stations, azimuths)."""
        network, kept, notes = placed(network)
        network = replace(network, stations=with_regions(network, options, polygons))
        if horizons_deg is not None:
            horizons_deg = horizons_deg[kept].round(2)
        calibrator = cls(
            network, options, horizons_deg, surroundings_of(Sites.of(network.stations))
        )
        calibrator._provenance = {"notes": tuple(notes), "polygons": polygons or {}}
        return calibrator

    @classmethod
    def behind(cls, calibration: Calibration, network: Network) -> "Calibrator":
        """That which made a calibration of this network."""
        network = placed(network)[0]
        if tuple(network.stations["station"]) != calibration.stations:
            raise InputError(
                "These are not the stations that the calibration was fitted on. Run `heliocal fit` "
                "again, or use `heliocal estimate` for other stations."
            )
        stations = network.stations.assign(
            elevation_m=calibration.sites.elevation_m, region=list(calibration.regions)
        )
        options = calibration.shade_options
        if calibration.sky is not None:
            options = options.model_copy(update={"interpolation": "kriging"})
        network = replace(network, stations=stations)
        return cls(network, options, calibration.horizons_deg, calibration.surroundings)

    def with_options(self, options: FitOptions) -> "Calibrator":
        """For another method, which takes no horizon out of the records."""
        if self.observations.shaded or options.preset != self.options.preset:
            return Calibrator(self.observations.network, options)
        _ = self._samples  # made once, for both
        other = copy.copy(self)
        other.options = options
        return other

    @blas_on_one_thread()
    def calibrate(self) -> Calibration:
        """Every model that the records allow."""
        calibration = self.fit(self.everyone).calibration
        network = self.observations.network
        _require_something(calibration, network)
        snow = SnowWeather.fit(network) if self.options.snow else None
        return calibration.model_copy(update=self._provenance | {"snow": snow})

    def fit(self, donors: Mask) -> Fitted:
        """The station models, and all that carries them to any place and period."""
        calibration = self.station_models(donors)
        if self.options.interpolation == "kriging":
            calibration = calibration.model_copy(
                update={"sky": self.kriged_sky(calibration, donors)}
            )
        return self.with_real_periods(calibration, donors)

    def station_models(
        self, donors: Mask, withheld_years: Mask | None = None, temperature: bool = True
    ) -> Calibration:
        """The sunshine models and, unless it is not wanted, the ``temperature`` model."""
        options = self.options
        observations = self.observations
        unfitted = Calibration(
            options=options,
            years=observations.years,
            stations=tuple(observations.stations["station"]),
            sites=observations.sites,
            regions=tuple(observations.stations["region"]),
            horizons_deg=self._horizons_deg,
            air=AirFields.from_settings(options),
            surroundings=self._surroundings,
        )
        if options.preset == "fao":
            return unfitted.model_copy(update={"sunshine": {"month": SunshineModel()}})
        if options.preset == "cao":
            model = cao_model(observations.stations.set_index("station")["region"])
            return unfitted.model_copy(update={"temperature": {"day": model}})

        of_global, of_direct = self._samples
        if withheld_years is not None:
            of_global = of_global.without_years(withheld_years)
            of_direct = of_direct.without_years(withheld_years)
        air = unfitted.air
        if options.base != "extraterrestrial":
            air = self._air if donors.all() else AirFields.fit(observations, options, donors)
        fitter = SunshineFitter(observations, (of_global, of_direct), options, donors)
        base, base_errors, variogram = fitter.choose_base(air)
        base_share = air.base_share(base, observations.sites)
        by_sunshine = {scale: fitter.model(scale, base_share, variogram) for scale in SCALES}
        by_temperature = {
            scale: fit_temperature(observations, scale, options, donors, withheld_years)
            for scale in (SCALES if temperature else ())
        }
        return unfitted.model_copy(
            update={
                "air": air,
                "base": base,
                "base_errors": base_errors,
                "sunshine": {scale: model for scale, model in by_sunshine.items() if model},
                "temperature": {scale: model for scale, model in by_temperature.items() if model},
            }
        )

    def kriged_sky(self, models: Calibration, donors: Mask) -> SkyField | None:
        """The papers' field: relative sunshine if there is a model for it, else clearness."""
        observations = self.observations
        options = self.options
        months = observations.months
        sunshine, clearness = (
            observations.series(months, months[name].where(months["usable"]).to_numpy())
            for name in ("sunshine", "clearness")
        )
        stations = AtStations(models, observations, FromDonors(observations.sites, donors))

        def by_temperature() -> Array:
            days = (observations.radiation_days, *observations.temperature_days())
            return stations.temperature_series(days)

        if not models.sunshine:
            sources = [Source("radiation", clearness)]
            if models.temperature:
                inferred = Source("temperature", by_temperature(), _NOISE_FROM_RADIATION)
                sources = [*sources, inferred] if options.steady else [inferred]
            return fit_sky("clearness", sources, observations.sites, options, donors)
        sources = [Source("sunshine", sunshine)]
        if options.steady:
            implied = stations.implied_sunshine(clearness)
            sources.append(Source("radiation", implied, _NOISE_FROM_RADIATION, optional=True))
            implied = stations.implied_sunshine(by_temperature())
            sources.append(Source("temperature", implied, _NOISE_FROM_TEMPERATURE, optional=True))
        return fit_sky("sunshine", sources, observations.sites, options, donors)

    def with_real_periods(self, calibration: Calibration, donors: Mask) -> Fitted:
        """Add the weather of days; and unless a sky is kriged, the normals and the months."""
        observations = self.observations
        stations = StationReports(calibration, observations, donors)
        if stations.normals is None:
            return Fitted(calibration, {})
        scales: list[Scale] = ["day"] if len(observations.day_grid.days) else []
        if self.options.interpolation == "process":
            calibration = self._with_normals(calibration, stations, donors)
            scales.append("month")
        elif calibration.sky is None:
            return Fitted(calibration, {})

        reported = {scale: stations.reported(scale, calibration) for scale in scales}
        reported = {scale: x for scale, x in reported.items() if donors[x.clearness.members].any()}
        variability = {scale: self._variability(x, scale, donors) for scale, x in reported.items()}
        calibration = calibration.model_copy(
            update={"variability": variability, "monthly_reports": reported.get("month")}
        )
        return Fitted(with_errors(calibration, observations, reported, donors), reported)

    @cached_property
    def _air(self) -> AirFields:
        """From all stations. It takes no radiation, so withholding years does not change it."""
        return AirFields.fit(self.observations, self.options, self.everyone)

    @cached_property
    def _samples(self) -> tuple[Sample, Sample]:
        return Sample.of(self.observations, "clearness"), Sample.of(self.observations, "direct")

    def _with_normals(
        self, models: Calibration, stations: StationReports, donors: Mask
    ) -> Calibration:
        normals = stations.normals
        assert normals is not None
        base_share = stations.stations.base_share[:, normals.members]
        spatial = fit_normals(normals, base_share, self._surroundings, donors[normals.members])
        correction = None
        model = models.sunshine_model("month")
        if not self.options.preset and (model is None or model.direct_pair is None):
            correction = self._beam_correction(models, stations, donors)
        return models.model_copy(update={"spatial": spatial, "beam_correction": correction})

    def _beam_correction(
        self, models: Calibration, stations: StationReports, donors: Mask
    ) -> Field | None:
        """Without c and d, diffuse that was measured corrects the published split."""
        beam = stations.beam("month", models)
        if (
            beam is None
            or np.sum(~np.isnan(beam.departures[:, donors[beam.members]])) < FEWEST_SUNSHINE_ROWS
        ):
            return None
        network = self.observations.sites
        lending = donors[beam.members]
        excess = beam.normals.T
        noise = np.ones(len(excess))
        (choice,) = choose_shared(
            network.take(beam.members[lending]), noise[lending], [excess[lending]]
        )
        return interpolate(network, beam.members, excess, noise, donors, choice.variogram).field

    def _variability(self, reported: Reported, scale: Scale, donors: Mask) -> Variability:
        network = self.observations.sites
        periods = self.observations.periods(scale)
        weather = fit_weather(reported.clearness, network, donors, self._surroundings)
        if self._surroundings.backgrounds:
            departures = Departures.of(
                periods, reported.clearness, weather, network, self._surroundings
            )
            weather = with_backgrounds(departures, donors)
        months = np.array([period.month - 1 for period in periods])
        return Variability(
            clearness=weather,
            beam=reported.beam and fit_weather(reported.beam, network, donors, None),
            departure_sd=departure_sd(reported, months, donors),
        )


def _require_something(calibration: Calibration, network: Network) -> None:
    records = network.records
    preset = calibration.options.preset
    files = files_of(network)
    if preset == "fao" and records["sunshine_h"].isna().all():
        raise InputError(f"{files}: FAO's preset needs sunshine. Add a sunshine_h column.")
    if preset == "cao":
        has_range = records["tmax_c"].notna() & records["tmin_c"].notna()
        if not (has_range & (records["step"] == "day")).any():
            raise InputError(
                f"{files}: Cao's B and C hold only for daily records. Give daily tmax_c and tmin_c."
            )
    if calibration.sunshine or calibration.temperature or calibration.spatial or calibration.sky:
        return
    if records["global_mj"].isna().all():
        raise InputError(
            f"{files}: no station has global radiation (a global_mj column), so nothing can be "
            "calibrated. Add radiation records, or name their column with --columns "
            "global_mj=HEADER. Or use published coefficients: --preset fao for sunshine, "
            "--preset cao for daily temperature in China."
        )
    raise InputError(
        f"{files}: too few records to calibrate. Give global radiation (global_mj) for a whole "
        f"month, or for {FEWEST_SUNSHINE_ROWS} days together with sunshine (sunshine_h), or for "
        f"{FEWEST_TEMPERATURE_ROWS} with tmax_c and tmin_c. If a column was not recognised, "
        "name it with --columns."
    )
