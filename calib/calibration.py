"""Everything that maps and estimates need, as kept in ``calibration.json``."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pydantic

from calib.models.air import AirFields
from calib.models.angstrom.model import SunshineModel
from calib.models.bristow_campbell.model import TemperatureModel
from calib.models.clearness.blend import Blend
from calib.models.clearness.normals import NormalField
from calib.models.clearness.surroundings import Surroundings
from calib.models.clearness.weather import Reports, Weather
from calib.models.kriged_sky import SkyField
from calib.models.snow_weather import SnowWeather
from calib.options import FitOptions
from calib.prepare.observations import Scale
from calib.prepare.regions import Polygons
from calib.spatial.kriging import Field
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Stored
from sunsky.bases import Base
from sunsky.errors import InputError
from sunsky.periods import Period

FORMAT_VERSION = 2


class Reported(NamedTuple):
    """What the stations reported in some periods."""

    clearness: Reports
    beam: Reports | None
    """Measured direct over global, less the model's."""

    def in_periods(self, index: Indices) -> "Reported":
        return Reported(self.clearness.in_periods(index), self.beam and self.beam.in_periods(index))


class Variability(Stored):
    """What was learned of real days, or of real months."""

    clearness: Weather
    beam: Weather | None = None
    departure_sd: Array
    """For each calendar month: the error of the normal, as an estimate of a period's clearness."""
    error_scale: Array | None = None
    """For each calendar month, the standard error of clearness per unit of spread."""
    blends: dict[str, Blend] = {}
    """For the models "sunshine" and "temperature"."""


class Calibration(Stored):
    """Fitted models, and the fields that carry them to any place.

    Its public face is these attributes, `save` and `load`. The rest serves the predictor.

    Attributes
    ----------
    base : str
        The radiation that a, b, c and d multiply.
    years : array of int
        The years of the records.
    notes : tuple of str
        What was assumed or left out.

    Examples
    --------
    >>> import data_samples, heliocal
    >>> records, stations = data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS
    >>> heliocal.fit(records, stations, method="paper").calibration.base
    'extraterrestrial'
    """

    format_version: int = FORMAT_VERSION
    base: Base = "extraterrestrial"
    """The radiation that a, b, c and d multiply."""
    years: Indices
    """The years of the records. Normals without a year count as the year 1."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out."""
    options: FitOptions
    stations: tuple[str, ...]
    sites: Sites
    regions: tuple[str, ...]
    polygons: Polygons = {}
    horizons_deg: Array | None = None
    """The stations' horizons, if they were removed before fitting."""
    base_errors: dict[Base, float] = {}
    """Each base's relative leave-one-out error, if cross-validation chose among them."""
    air: AirFields
    sunshine: dict[Scale, SunshineModel] = {}
    temperature: dict[Scale, TemperatureModel] = {}
    sky: SkyField | None = None
    """The papers' field of sunshine. A calibration has this or ``spatial``."""
    surroundings: Surroundings = Surroundings()
    spatial: NormalField | None = None
    beam_correction: Field | None = None
    """Where diffuse is measured without sunshine: what the published direct over global lacks."""
    variability: dict[Scale, Variability] = {}
    monthly_reports: Reported | None = None
    """In all twelve months of each of the ``years``. Those of days come from the records."""
    snow: SnowWeather | None = None
    """What gives the ground's albedo. Without it that is 0.2."""

    def __repr__(self) -> str:
        return f"<Calibration: {len(self.stations):,} stations, {self.base} base>"

    __str__ = __repr__

    @property
    def mapped_by(self) -> Literal["sunshine", "temperature", "interpolation"]:
        """The model behind the maps. With radiation records alone, they are just interpolated."""
        if self.sunshine:
            return "sunshine"
        return "temperature" if self.temperature else "interpolation"

    @property
    def uncalibrated(self) -> tuple[str, ...]:
        """The mapped variables that rest on published coefficients."""
        if self.options.preset:
            return ("global", "direct", "diffuse")
        model = self.sunshine_model("month")
        if (model and model.direct_pair) or self.beam_correction:
            return ()
        return ("direct", "diffuse")

    @property
    def normal_field(self) -> NormalField | SkyField:
        """What carries the normals to any place."""
        if field := self.spatial or self.sky:
            return field
        raise InputError(
            "A map needs whole months, and no station has one: a month may lack three days at "
            "most. Give longer records, or leave out --dem to calibrate only."
        )

    @property
    def fewest_stations(self) -> int:
        """From which a map is made. With a background one is enough."""
        has_background = self.spatial is not None and any(self.surroundings.stand_ins)
        return 1 if has_background and self.options.min_stations <= 3 else self.options.min_stations

    def sunshine_model(self, scale: Scale) -> SunshineModel | None:
        """That of a scale; for days, failing that, the monthly one."""
        return self.sunshine.get(scale) or self.sunshine.get("month")

    @property
    def shade_options(self) -> FitOptions:
        """The options by which to shade. In format 1 the clear-sky beam was that of sea level."""
        if self.format_version == 1 and self.options.beam_weight == "clear-sky":
            return self.options.model_copy(update={"beam_weight": "sea-level"})
        return self.options

    def beam_depth(self, sites: Sites, periods: Sequence[Period]) -> Array:
        """What weights the beam in Rb, (periods, sites). See `sunsky.beam.beam_depth`."""
        return self.air.beam_depth(self.shade_options.beam_weight, sites, periods)

    def year_index(self, years: Indices) -> Indices:
        """Where each year stands in ``years``, or -1."""
        index = np.minimum(self.years.searchsorted(years), len(self.years) - 1)
        return np.where(self.years[index] == years, index, -1)

    def save(self, path: Path | str) -> None:
        """Write the calibration as JSON, and beside it any background's time series.

        Parameters
        ----------
        path : path
            The file, which is replaced.
        """
        Path(path).write_text(self.model_dump_json(), encoding="utf-8")
        for background in self.surroundings.backgrounds:
            if background.series is not None:
                background.series.write(Path(path).parent)

    @classmethod
    def load(cls, path: Path | str) -> "Calibration":
        """Read what ``save`` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : path
            Such as a result folder's ``calibration.json``.

        Returns
        -------
        Calibration
        """
        try:
            stored = json.loads(Path(path).read_bytes())
            require_known_format(stored["format_version"], path)
            return cls.model_validate(stored, context={"folder": Path(path).parent})
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{path} does not exist. Run `heliocal fit` first.") from None
        except (OSError, ValueError, KeyError, TypeError) as error:
            cause = (
                error.errors()[0]["loc"] if isinstance(error, pydantic.ValidationError) else error
            )
            raise InputError(
                f"{path} is not a calibration as heliocal wrote it ({cause}). "
                "Run `heliocal fit` again."
            ) from None


def require_known_format(version: int, path: Path | str) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this heliocal reads up to version "
            f"{FORMAT_VERSION}. Upgrade heliocal to a newer release to open it."
        )
