"""Every setting, under one name for the flag, the settings file and the Python keyword."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import pydantic

from calib.options import FitOptions
from gridding.options import GridOptions
from stations.options import ReadOptions
from sunsky.errors import InputError

Options = TypeVar("Options", bound=pydantic.BaseModel)


class ReportOptions(pydantic.BaseModel):
    """How the report is written."""

    model_config = pydantic.ConfigDict(use_attribute_docstrings=True)

    language: Literal["en", "zh"] = "en"
    """The language of the report."""
    boundaries: tuple[Path, ...] = ()
    """Polygons or lines to draw on the maps: Shapefiles, GeoPackages or GeoJSON. By default the
    polygons of the area and of the regions."""

    @pydantic.field_validator("boundaries", mode="before")
    @classmethod
    def _check_boundaries(cls, given: Any) -> Any:
        """A wrong path is refused before the run, not after it."""
        paths = [Path(x) for x in ([given] if isinstance(given, str | Path) else given)]
        for path in paths:
            if not (path.exists() or path.parent.is_file()):
                raise ValueError(f"{path} does not exist")
        return [path.absolute() for path in paths]


class BackgroundOptions(pydantic.BaseModel):
    """Grids that inform the map between the stations."""

    model_config = pydantic.ConfigDict(use_attribute_docstrings=True)

    background: tuple[Path, ...] = ()
    """A satellite or reanalysis grid of radiation: a GeoTIFF, NetCDF or CSV file, a zip or a
    folder. FILE:NAME picks a variable."""
    background_unit: tuple[str, ...] = ()
    """The unit of each grid in turn, such as W/m2 or kWh/m2/day; "auto" leaves it to the file."""
    covariate: tuple[Path, ...] = ()
    """A raster of anything that may explain radiation, such as cloud cover."""

    @pydantic.field_validator("background", "background_unit", "covariate", mode="before")
    @classmethod
    def _accept_one(cls, given: Any) -> Any:
        return (given,) if isinstance(given, str | Path) else given


class Settings(ReadOptions, FitOptions, BackgroundOptions, GridOptions, ReportOptions):
    """All settings. Each stage takes its own part."""

    def part(self, kind: type[Options]) -> Options:
        return kind(**{name: getattr(self, name) for name in kind.model_fields})

    def changed(self, *kinds: type[pydantic.BaseModel]) -> dict[str, Any]:
        """The settings of some kinds that differ from their defaults, as JSON holds them."""
        names = {name for kind in kinds for name in kind.model_fields}
        return self.model_dump(mode="json", include=names, exclude_defaults=True)


GROUPS: dict[type[pydantic.BaseModel], str] = {
    ReadOptions: "Reading station files",
    BackgroundOptions: "Satellite and other grids",
    FitOptions: "Method",
    GridOptions: "Elevation model and maps",
    ReportOptions: "Report",
}
"""The parts of `Settings` in the order of their use, and their headings."""


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def meaning_of(name: str) -> str:
    """What a setting, or ``config``, does."""
    if name == "config":
        return "A TOML file of settings. Those given here win over it."
    return " ".join((Settings.model_fields[name].description or "").split())


def choices_of(name: str) -> list[str]:
    """The words that a setting may be. Empty if it takes other values."""
    field = Settings.model_fields.get(name)
    kinds = [field.annotation, *get_args(field.annotation)] if field else []
    return [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]


def settle(given: Mapping[str, Any]) -> Settings:
    """Settings from keywords. The keyword ``config`` names a TOML file, over which the rest win."""
    given = {name: value for name, value in given.items() if value is not None}
    path = given.pop("config", None)
    filed = _read_file(Path(path)) if path else {}
    merged = filed | given
    for name in filed.keys() & given.keys():
        if isinstance(filed[name], dict) and isinstance(given[name], dict):
            merged[name] = filed[name] | given[name]
    try:
        return Settings(**merged)
    except pydantic.ValidationError as error:
        problem = error.errors()[0]
        name = str(problem["loc"][0]) if problem["loc"] else ""
        place = f"{path}, {name}" if name in filed and name not in given else flag(name)
        raise InputError(
            f"{place if name else 'Settings'}: {_explanation(problem, name)}"
        ) from None


def _explanation(problem: Any, name: str) -> str:
    if problem["type"] == "extra_forbidden":
        alike = difflib.get_close_matches(name, Settings.model_fields, 1)
        remedy = f"Did you mean {alike[0]}?" if alike else "`heliocal run --help-all` lists them."
        return f"there is no such setting. {remedy}"
    if problem["type"] == "value_error":
        return f"{problem['ctx']['error']}."
    return f"{problem['input']!r} cannot be used. {problem['msg']}. {meaning_of(name)}"


def _read_file(path: Path) -> dict[str, Any]:
    try:
        filed = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path given to --config.") from None
    except ValueError as error:
        raise InputError(
            f'{path}: {error}. Write UTF-8 TOML, with lines such as years = "1991-2020".'
        ) from None
    filed = {name.replace("-", "_"): value for name, value in filed.items()}
    for name in ("polygon", "albedo", "regions"):  # a path counts from the file that gives it
        if isinstance(filed.get(name), str) and (path.parent / filed[name]).is_file():
            filed[name] = str(path.parent / filed[name])
    for name in filed.keys() & {"background", "covariate", "boundaries"}:
        grids = filed[name] if isinstance(filed[name], list) else [filed[name]]
        filed[name] = [path.parent / grid if isinstance(grid, str) else grid for grid in grids]
    return filed
