"""Everything that maps and estimates need, as kept in ``calibration.json``."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pydantic

from calib.models.air import AirFields
from calib.models.angstrom.model import SunshineModel
from calib.models.bristow_campbell.model import TemperatureModel
from calib.models.cloudiness import SkyField
from calib.models.snow_weather import SnowWeather
from calib.options import FitOptions
from calib.prepare.observations import Scale
from calib.prepare.regions import Polygons
from calib.spatial.sites import Sites
from calib.stored import Array, Indices, Stored
from sunsky.bases import Base
from sunsky.errors import InputError
from sunsky.periods import Period

FORMAT_VERSION = 2


class Calibration(Stored):
    """Fitted models, and the fields that carry them to any place.

    Its public face is ``base``, ``years``, ``notes``, ``save`` and ``load``.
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
        if self.mapped_by == "sunshine" and self.sunshine["month"].direct_pair is not None:
            return ()
        return ("direct", "diffuse")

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
        """Write the calibration as JSON."""
        Path(path).write_text(self.model_dump_json(), encoding="utf-8")

    @classmethod
    def load(cls, path: Path | str) -> "Calibration":
        """Read what ``save`` wrote, in this release or an earlier one."""
        try:
            stored = json.loads(Path(path).read_bytes())
            require_known_format(stored["format_version"], path)
            return cls.model_validate(stored)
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
