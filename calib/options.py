"""The choices that shape a calibration."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from sunsky import air
from sunsky.atmosphere import SCATTERING_ALBEDO, Aerosol, Atmosphere
from sunsky.bases import Base
from sunsky.beam import BeamWeight

PAPER: dict[str, Any] = {
    "base": "extraterrestrial",
    "steady": False,
    "interpolation": "kriging",
    "kriging": "separate",
    "station_horizons": False,
    "bristow_campbell": "printed",
    "sky_factor": "openness",
    "beam_weight": "extraterrestrial",
    "snow": False,
}
"""What ``method = "paper"`` sets, unless the user sets it too."""


class AirOptions(BaseModel):
    """The cloudless atmosphere. A value given here holds everywhere, and wins over records."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    precipitable_water_cm: float | None = Field(default=None, ge=0, le=10)
    """Water in the air column. Default: from humidity records, else by elevation."""
    visibility_km: float | None = Field(default=None, gt=0)
    """Visibility, which gives the aerosol depth. Default: from records, else by elevation."""
    aerosol_depth: float | None = Field(default=None, ge=0, le=5)
    """Aerosol optical depth at 550 nm. Wins over visibility."""
    ozone_du: float | None = Field(default=None, ge=50, le=700)
    """Ozone column. Default: the mean of the records, else 340."""
    aerosol: Aerosol | None = None
    """Type of aerosol. Default: rural."""


def atmosphere_with(options: AirOptions, atmosphere: Atmosphere) -> Atmosphere:
    """An atmosphere with the user's settings put in."""
    depth = options.aerosol_depth
    if depth is None and options.visibility_km is not None:
        depth = float(air.aerosol_depth(options.visibility_km))
    given = {
        "water_cm": options.precipitable_water_cm,
        "aerosol_depth": depth,
        "ozone_cm": options.ozone_du and options.ozone_du / 1000,
        "scattering_albedo": options.aerosol and SCATTERING_ALBEDO[options.aerosol],
    }
    return atmosphere._replace(**{name: x for name, x in given.items() if x is not None})


class FitOptions(AirOptions):
    """How coefficients are fitted, interpolated and validated."""

    method: Literal["default", "paper"] = "default"
    """heliocal's own method, or the source papers'. A setting that is given alone wins over it."""
    base: Base | Literal["auto"] = "auto"
    """The radiation that the Ångström formula multiplies. Auto: chosen by cross-validation."""
    steady: bool = True
    """Steady short records toward their neighbours, and bring all to a common period."""
    interpolation: Literal["process", "kriging"] = "process"
    """One Gaussian "process" of every station, the relief and any grids; or "kriging" of the
    stations' sunshine alone."""
    kriging: Literal["shared", "separate"] = "shared"
    """One set of weights for all coefficients and months, or a variogram for each."""
    station_horizons: bool = True
    """Remove each station's own shade before fitting, where a DEM is given."""
    bristow_campbell: Literal["improved", "printed"] = "improved"
    """The form of the temperature model."""
    sky_factor: Literal["sky_view", "openness"] = "sky_view"
    """The share of the sky that sends diffuse radiation to a cell."""
    beam_weight: BeamWeight = "clear-sky"
    """The beam that weights the ratio of slope to flat ground: that of the run's own "clear-sky"
    at each height, one "sea-level" curve everywhere, or the "extraterrestrial"."""
    snow: bool = True
    """Let the albedo follow snow, where the stations measure temperature."""
    regions: str = "column"
    """Regions of the temperature model: "column", "auto", or a file of polygons."""
    preset: Literal["fao", "cao"] | None = None
    """Published coefficients in place of a fit: FAO's a and b, or Cao's regions of China."""
    spatial_blocks: int = Field(default=0, ge=0, le=50)
    """Also validate by withholding each of this many blocks of neighbouring stations."""
    min_stations: int = Field(default=3, ge=1)
    """The fewest stations from which a map is made."""
    simulated: bool = False
    """Label every result as made from simulated records."""

    @model_validator(mode="before")
    @classmethod
    def _follow_method(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("method") == "paper":
            return PAPER | given
        return given

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        if self.preset and self.base not in ("auto", "extraterrestrial"):
            raise ValueError("a preset belongs to the extraterrestrial base: leave `base` out")
        if self.spatial_blocks == 1:
            raise ValueError("spatial_blocks needs 2 blocks or more, or 0 for none")
        return self
