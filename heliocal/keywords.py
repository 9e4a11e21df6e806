"""Which settings each public function takes.

Editors complete keywords from these types, `spell_out_settings` shows them in `help`, and a
command's flags are made from them. What a setting means is said once, in its ``options.py``.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, TypeVar, get_args

from heliocal.settings import GROUPS, Settings, choices_of, meaning_of
from sunsky.atmosphere import Aerosol
from sunsky.bases import Base
from sunsky.beam import BeamWeight

Function = TypeVar("Function", bound=Callable[..., Any])
Paths = str | Path | Sequence[str | Path]


class _File(TypedDict, total=False):
    config: str | Path | None


class _Tables(_File, total=False):
    columns: Mapping[str, int | str]
    units: Mapping[str, str]
    decimal_mark: Literal[".", ","] | None
    encoding: str | None


class _Years(_File, total=False):
    years: str | int | tuple[int, int] | None


class _Records(_Tables, _Years, total=False):
    date_order: Literal["dmy", "mdy", "ymd", "yyddd", "serial"] | None
    stamps: Literal["start", "end"] | None
    missing: float | str | Sequence[float | str]
    time_step: Literal["day", "month"] | None
    monthly_values: Literal["totals", "daily_means"] | None
    daylight_mean: bool
    wide_variable: str | None
    exclude_suspect: bool


class _Air(_File, total=False):
    precipitable_water_cm: float | None
    visibility_km: float | None
    aerosol_depth: float | None
    ozone_du: float | None
    aerosol: Aerosol | None


class _Method(_File, total=False):
    method: Literal["default", "paper"]


class _SlopeMethod(_File, total=False):
    sky_factor: Literal["sky_view", "openness"]
    beam_weight: BeamWeight


class _FewestStations(_File, total=False):
    min_stations: int


class _GridUnits(_File, total=False):
    background_unit: str | Sequence[str]


class _Backgrounds(_GridUnits, total=False):
    background: Paths


class _Dem(_File, total=False):
    crs: str | None
    dem_variable: str | None
    dem_unit: Literal["m", "dm", "cm", "mm", "ft", "us-ft"] | None
    dem_nodata: float | None
    sea: Literal["auto", "level", "nodata", "land"]


class _Horizons(_Dem, total=False):
    azimuths: int
    radius_km: float


class _Albedo(_File, total=False):
    albedo: float | Sequence[float] | str | Path | None


class _Slopes(_Albedo, total=False):
    diffuse_sky: Literal["anisotropic", "isotropic"]


class _Maps(_Dem, total=False):
    bounds: Sequence[float] | None
    polygon: str | Path | None
    resolution: float | None
    layers: Sequence[str] | None
    output_unit: Literal["MJ", "kWh"]
    tile_size: int | None
    threads: int | None
    scheduler: str | None


class _Language(_File, total=False):
    language: Literal["en", "zh"]


class CheckSettings(_Records, _Dem, _Backgrounds):
    """Of `check`."""


class ValidateSettings(_File, total=False):
    """Of `validate`."""

    spatial_blocks: int


class FitSettings(
    CheckSettings,
    ValidateSettings,
    _Air,
    _Method,
    _SlopeMethod,
    _FewestStations,
    _Horizons,
    total=False,
):
    """Of `fit`."""

    covariate: Paths
    base: Base | Literal["auto"]
    steady: bool
    interpolation: Literal["process", "kriging"]
    kriging: Literal["shared", "separate"]
    station_horizons: bool
    bristow_campbell: Literal["improved", "printed"]
    snow: bool
    regions: str
    preset: Literal["fao", "cao"] | None
    simulated: bool


class _MapFiles(_Maps, total=False):
    output_format: Literal["geotiff", "netcdf", "both"]


class TrendSettings(_MapFiles, _Years):
    """Of `trend`."""


class TerrainSettings(_MapFiles, _Horizons):
    """Of `terrain`."""


class SeriesSettings(_Maps, _Horizons, _Slopes, _SlopeMethod, _FewestStations):
    """Of `map_series`."""


class MapSettings(SeriesSettings, TerrainSettings):
    """Of `map_radiation`."""


class DownscaleSettings(TerrainSettings, _Slopes, _SlopeMethod, _GridUnits):
    """Of `downscale`."""


class BaseTableSettings(_Records, _Air, _Albedo):
    """Of `base_table`."""


class BaseMapSettings(BaseTableSettings, TerrainSettings, _Method, _Slopes, _SlopeMethod):
    """Of `base_maps`."""


class EstimateSettings(_Records, _Horizons):
    """Of `estimate`."""


class SiteSettings(_Tables, _Horizons, _Slopes, _SlopeMethod, _Language):
    """Of `site`."""


class ReportSettings(_Language, total=False):
    """Of `report` and the figures."""

    boundaries: Paths


class RunSettings(FitSettings, MapSettings, ReportSettings):
    """Of `run` and `demo`: all."""


def settings_of(function: Callable[..., Any]) -> list[str]:
    """The settings in a function's ``**settings: Unpack[...]``, in the order of their use."""
    if "settings" not in function.__annotations__:
        return []
    (keywords,) = get_args(function.__annotations__["settings"])
    names = [name for group in GROUPS for name in group.model_fields]
    return [name for name in names if name in keywords.__annotations__]


def _type_in_words(annotation: Any) -> str:
    """Such as "str or int", with no modules' names and no None."""
    text = inspect.formatannotation(annotation).removesuffix(" | None")
    return re.sub(r"(\w+\.)+", "", text).replace(" | ", " or ")


def spell_out_settings(function: Function) -> Function:
    """Name each setting in a function's signature, and describe it in its docstring."""
    defaults = {name: Settings.model_fields[name].default for name in settings_of(function)}
    defaults["config"] = None

    # Without annotations, which `help` would print in one endless line.
    parameters = inspect.signature(function).parameters.values()
    *own, others = [each.replace(annotation=each.empty) for each in parameters]
    keyword = inspect.Parameter.KEYWORD_ONLY
    named = [inspect.Parameter(name, keyword, default=x) for name, x in defaults.items()]
    function.__signature__ = inspect.Signature([*own, *named, others])  # type: ignore[attr-defined]

    types = RunSettings.__annotations__
    lines = ["Other Parameters", "----------------"]
    for name, default in defaults.items():
        choices = ", ".join(map(repr, choices_of(name)))
        facts = [f"{{{choices}}}" if choices else _type_in_words(types[name])]
        facts.append("optional" if default in (None, (), {}) else f"default {default!r}")
        lines.append(f"{name} : {', '.join(facts)}")
        lines.append(textwrap.indent(textwrap.fill(meaning_of(name), 92), "    "))
    function.__doc__ = f"{inspect.getdoc(function)}\n\n" + "\n".join(lines)
    return function
