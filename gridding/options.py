"""Settings of the elevation model, the terrain method and the map files."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

Albedo = float | tuple[float, ...] | Path | None


class GridOptions(BaseModel):
    """How an elevation model (DEM) is read, shaded and written as maps."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    crs: str | None = None
    """Coordinate system of a DEM that states none, or a wrong one, such as "EPSG:32632"."""
    dem_variable: str | None = None
    """The NetCDF variable, or the band by name or number, that holds the heights."""
    dem_unit: Literal["m", "dm", "cm", "mm", "ft", "us-ft"] | None = None
    """Unit of the heights. By default the file's own, else that of its map coordinates."""
    dem_nodata: float | None = None
    """A value that marks missing heights and that the file does not declare."""
    sea: Literal["auto", "level", "nodata", "land"] = "auto"
    """By default the sea is left out, but not polders and depressions. Else all that lies at or
    below 0 m is mapped at sea "level", left out as "nodata", or mapped as it is, as "land"."""
    bounds: tuple[float, float, float, float] | None = None
    """Map only this box: west, south, east, north, in degrees or in the DEM's coordinates."""
    polygon: Path | None = None
    """Map only the inside of the polygons in this Shapefile, GeoPackage or GeoJSON file."""
    resolution: Annotated[float, Field(gt=0)] | None = None
    """Resample the DEM to cells of this many metres."""
    azimuths: Annotated[int, Field(ge=4, le=720)] = 72
    """Number of directions in which the horizon is sought."""
    radius_km: Annotated[float, Field(gt=0, le=1000)] = 30.0
    """How far the horizon is sought."""
    albedo: Annotated[Albedo, Field(union_mode="left_to_right")] = None
    """Albedo of the ground: a number, twelve numbers, or a raster of one or twelve bands. By
    default it follows snow where the stations measure temperature, and is else 0.2."""
    diffuse_sky: Literal["anisotropic", "isotropic"] = "anisotropic"
    """Whether part of the diffuse radiation follows the sun, or all comes from an even sky."""
    layers: tuple[str, ...] | None = None
    """Names of the layers to make, or of their folders. By default all."""
    output_unit: Literal["MJ", "kWh"] = "MJ"
    """Unit of radiation in the maps, per square metre."""
    output_format: Literal["geotiff", "netcdf", "both"] = "geotiff"
    """Format of the map files."""
    tile_size: Annotated[int, Field(ge=16, le=1024)] | None = None
    """Side in cells of one piece of work, rounded up to 64, 128, 256... Changes no value."""
    threads: Annotated[int, Field(ge=1)] | None = None
    """Number of tiles worked on at once on this machine. By default one for each core."""
    scheduler: str | None = None
    """Address of a Dask scheduler whose workers compute the tiles."""

    @field_validator("albedo")
    @classmethod
    def _check_albedo(cls, albedo: Albedo) -> Albedo:
        if albedo is None:
            return None
        if isinstance(albedo, Path):
            return albedo.absolute()  # a cluster's workers start in other folders
        if isinstance(albedo, tuple) and len(albedo) != 12:
            raise ValueError(f"give one albedo, or twelve (one for each month), not {len(albedo)}")
        if not all(0 <= x <= 1 for x in (albedo if isinstance(albedo, tuple) else (albedo,))):
            raise ValueError("albedo is a fraction from 0 to 1")
        return albedo
