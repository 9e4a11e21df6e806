"""Fitting a whole calibration, from all of a network or from the part that a fold may see."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.models.air import AirFields
from calib.models.angstrom.fit import FEWEST_SUNSHINE_ROWS, Sample, SunshineFitter
from calib.models.angstrom.model import SunshineModel
from calib.models.bristow_campbell.cao import cao_model
from calib.models.bristow_campbell.fit import FEWEST_TEMPERATURE_ROWS, fit_temperature
from calib.models.cloudiness import SkyField, Source, fit_sky
from calib.models.snow_weather import SnowWeather
from calib.options import FitOptions
from calib.predict.at_stations import AtStations
from calib.prepare.observations import SCALES, Observations, Scale
from calib.prepare.placing import files_of, placed, with_regions
from calib.prepare.regions import Polygons
from calib.spatial.places import FromDonors
from calib.stored import Array, Mask
from stations.network import Network
from sunsky.errors import InputError

# How much less a station is trusted whose sky is inferred than one that measures it.
_NOISE_FROM_RADIATION = 4.0
_NOISE_FROM_TEMPERATURE = 8.0


class Calibrator:
    """Holds what every fold shares. The network must be `placed`, and have its regions."""

    def __init__(self, network: Network, options: FitOptions, horizons_deg: Array | None) -> None:
        self.options = options
        self.observations = observations = Observations(network, options, horizons_deg)
        self.everyone: Mask = np.ones(observations.sites.size, bool)
        self._unfitted = Calibration(
            options=options,
            years=observations.years,
            stations=tuple(network.stations["station"]),
            sites=observations.sites,
            regions=tuple(network.stations["region"]),
            horizons_deg=horizons_deg if observations.shaded else None,
            air=AirFields.from_settings(options),
        )

    @cached_property
    def _samples(self) -> tuple[Sample, Sample]:
        return Sample.of(self.observations, "clearness"), Sample.of(self.observations, "direct")

    @cached_property
    def temperature_rows(self) -> dict[Scale, pd.DataFrame]:
        """The rows that have both radiation and a range of temperature."""
        found = {}
        for scale in SCALES:
            rows = self.observations.rows(scale)
            measuring = rows["site"].isin(rows["site"][rows["clearness"].notna()].unique())
            rows = self.observations.weather(rows[measuring], scale)
            found[scale] = rows[rows["usable"] & rows["clearness"].notna()]
        return found

    def models(self, donors: Mask, withheld_years: Mask | None = None) -> Calibration:
        """The sunshine and temperature models. Only the donors inform others, or any choice."""
        options, observations = self.options, self.observations
        if options.preset == "fao":
            return self._unfitted.model_copy(update={"sunshine": {"month": SunshineModel()}})
        if options.preset == "cao":
            model = cao_model(observations.stations.set_index("station")["region"])
            return self._unfitted.model_copy(update={"temperature": {"day": model}})
        samples, rows = self._samples, self.temperature_rows
        if withheld_years is not None:
            samples = (
                samples[0].without_years(withheld_years),
                samples[1].without_years(withheld_years),
            )
            hidden = observations.years[withheld_years]
            rows = {scale: x[~x["date"].dt.year.isin(hidden)] for scale, x in rows.items()}
        air = self._unfitted.air
        if options.base != "extraterrestrial":
            air = AirFields.fit(observations, options, donors)
        fitter = SunshineFitter(observations, samples, options, donors)
        base, base_errors, variogram = fitter.choose_base(air)
        base_share = air.base_share(base, observations.sites)
        sunshine = {scale: fitter.model(scale, base_share, variogram) for scale in SCALES}
        temperature = {
            scale: fit_temperature(observations, rows[scale], scale == "day", options, donors)
            for scale in SCALES
        }
        return self._unfitted.model_copy(
            update={
                "air": air,
                "base": base,
                "base_errors": base_errors,
                "sunshine": {scale: model for scale, model in sunshine.items() if model},
                "temperature": {scale: model for scale, model in temperature.items() if model},
            }
        )

    def sky(self, models: Calibration, donors: Mask) -> SkyField | None:
        """Relative sunshine if there is a model for it, else clearness."""
        observations, options = self.observations, self.options
        rows = observations.months[observations.months["usable"]]
        sunshine, clearness = (
            observations.series(rows, rows[name].to_numpy()) for name in ("sunshine", "clearness")
        )
        stations = AtStations(models, observations, FromDonors(observations.sites, donors))
        if not models.sunshine:
            sources = [Source("radiation", clearness)]
            if models.temperature:
                inferred = stations.temperature_series(self.everyone)
                from_temperature = Source("temperature", inferred, _NOISE_FROM_RADIATION)
                sources = [*sources, from_temperature] if options.steady else [from_temperature]
            return fit_sky("clearness", sources, observations.sites, options, donors)
        sources = [Source("sunshine", sunshine)]
        if options.steady:
            inferred = stations.temperature_series(
                np.isnan(sunshine).sum(axis=(1, 2)) == sunshine[0].size
            )
            sources += [
                Source(
                    "radiation", stations.implied_sunshine(clearness), _NOISE_FROM_RADIATION, True
                ),
                Source(
                    "temperature",
                    stations.implied_sunshine(inferred),
                    _NOISE_FROM_TEMPERATURE,
                    True,
                ),
            ]
        return fit_sky("sunshine", sources, observations.sites, options, donors)

    def fit(self, donors: Mask) -> Calibration:
        models = self.models(donors)
        return models.model_copy(update={"sky": self.sky(models, donors)})


def calibrate(
    network: Network,
    options: FitOptions,
    horizons_deg: Array | None = None,
    polygons: Polygons | None = None,
) -> Calibration:
    """Fit every model that the records allow. Horizons are (the network's stations, azimuths)."""
    network, kept, notes = placed(network)
    network = replace(network, stations=with_regions(network, options, polygons))
    calibrator = Calibrator(
        network, options, None if horizons_deg is None else horizons_deg[kept].round(2)
    )
    calibration = calibrator.fit(calibrator.everyone)
    _require_something(calibration, network)
    snow = SnowWeather.fit(network) if options.snow else None
    return calibration.model_copy(
        update={"notes": tuple(notes), "polygons": polygons or {}, "snow": snow}
    )


def as_calibrated(network: Network, calibration: Calibration) -> Network:
    """The network with the stations, heights and regions that its calibration used."""
    network = placed(network)[0]
    if tuple(network.stations["station"]) != calibration.stations:
        raise InputError(
            "These are not the stations that the calibration was fitted on. Run `heliocal fit` "
            "again, or use `heliocal estimate` for other stations."
        )
    elevation_m, regions = calibration.sites.elevation_m, list(calibration.regions)
    return replace(
        network, stations=network.stations.assign(elevation_m=elevation_m, region=regions)
    )


def _require_something(calibration: Calibration, network: Network) -> None:
    records, preset = network.records, calibration.options.preset
    files = files_of(network)
    daily_range = (records["tmax_c"] - records["tmin_c"])[records["step"] == "day"]
    if preset == "fao" and records["sunshine_h"].isna().all():
        raise InputError(f"{files}: FAO's preset needs sunshine. Add a sunshine_h column.")
    if preset == "cao" and daily_range.isna().all():
        raise InputError(
            f"{files}: Cao's B and C hold only for daily records. Give daily tmax_c and tmin_c."
        )
    if calibration.sunshine or calibration.temperature:
        return
    if records["global_mj"].isna().all():
        raise InputError(
            f"{files}: no station has global radiation (a global_mj column), so nothing can be "
            "calibrated. Add radiation records, or name their column with --columns "
            "global_mj=HEADER. Or use published coefficients: --preset fao for sunshine, "
            "--preset cao for daily temperature in China."
        )
    if calibration.sky is None or len(calibration.stations) < calibration.options.min_stations:
        raise InputError(
            f"{files}: too few records to calibrate. Give global radiation (global_mj) for "
            f"{FEWEST_SUNSHINE_ROWS} days or months together with sunshine (sunshine_h), or for "
            f"{FEWEST_TEMPERATURE_ROWS} with tmax_c and tmin_c. If a column was not recognised, "
            "name it with --columns."
        )
