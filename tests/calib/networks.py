"""From simulated records straight to the calibrator, with no reading and no quality control."""

from functools import partial

import numpy as np
import pandas as pd

from calib.calibrate import Calibrator
from calib.models.clearness.surroundings import Surroundings
from calib.options import FitOptions
from calib.predict.climate import Climate
from calib.spatial.background import Background, Series
from calib.spatial.places import Points
from calib.spatial.raster import Lattice, Raster
from calib.spatial.sites import Sites
from calib.validation.ledger import Ledger
from calib.validation.trials import Trials
from stations.network import Network
from sunsky.periods import MONTHS

PLACE = ["station", "latitude", "longitude", "elevation_m"]
VALUES = ["global_mj", "diffuse_mj", "direct_mj", "sunshine_h", "tmax_c", "tmin_c"]
RADIATION = ["global_mj", "diffuse_mj"]
TEMPERATURE = ["tmax_c", "tmin_c"]
KEYS = ["model", "variable", "test", "scale", "station", "date", "month"]
LATTICE = Lattice(
    south_deg=43, west_deg=3, latitude_step_deg=0.1, longitude_step_deg=0.1, rows=61, columns=61
)


def network_of(records):
    records = records.sort_values(["station", "date"], ignore_index=True)
    records = records.assign(region=records.get("region", ""))
    stations = records[[*PLACE, "region"]].drop_duplicates(ignore_index=True)
    stations = stations.assign(name="", sunshine_derived=False)
    steps = np.where(records["date"].str.len() == len("2001-01"), "month", "day")
    table = records.drop(columns=[*PLACE[1:], "region"]).assign(
        station=pd.Categorical(records["station"], stations["station"]),
        date=pd.to_datetime(records["date"], format="ISO8601").astype("datetime64[s]"),
        step=pd.Categorical(steps, ["day", "month", "normal"]),
        **{name: np.nan for name in VALUES if name not in records},
    )
    return Network(stations, table, pd.DataFrame())


def calibrator_of(records, grids=None, horizons_deg=None, **options):
    """``grids`` are the arguments of `Surroundings.of`. The base is the simulation's."""
    options = FitOptions(**{"base": "extraterrestrial", "snow": False} | options)
    surroundings_of = partial(Surroundings.of, **grids or {})
    return Calibrator.of(network_of(records), options, horizons_deg, None, surroundings_of)


def calibration_of(records, grids=None, **options):
    return calibrator_of(records, grids, **options).calibrate()


def ground_at(calibration, places, periods=MONTHS, **choices):
    """The predictor at a table of places."""
    return Climate(calibration, periods, **choices).at(Points(Sites.of(places)))


def trial(calibrator, name, *arguments):
    """The validation that one of the `Trials` gives by itself."""
    ledger = Ledger(calibrator.observations, "station_out")
    getattr(Trials(calibrator, ledger), name)(*arguments)
    return ledger.close()


def stations_in(calibrator, *names):
    return calibrator.observations.stations["station"].isin(names).to_numpy()


def raster_of(function):
    """One band, or several, from a function of a table of places."""
    longitude, latitude = np.meshgrid(LATTICE.longitudes_deg, LATTICE.latitudes_deg)
    cells = pd.DataFrame({"latitude": latitude.ravel(), "longitude": longitude.ravel()})
    return Raster.of(np.reshape(np.asarray(function(cells)), (-1, *LATTICE.shape)), LATTICE)


def background_of(normal, periods=(), clearness=None):
    """An annual grid of clearness; with ``clearness`` (periods, cells), a time series too."""
    raster = raster_of(normal)
    series = None
    if len(periods):
        series = Series.of(np.round(255 * clearness).astype(np.uint8), periods, raster)
    return Background(
        name="grid", quantity="global", clearness=raster, band_of_month=(0,) * 12, series=series
    )
