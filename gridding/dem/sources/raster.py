"""Heights from a raster that GDAL reads."""

import functools
import math
import warnings
from dataclasses import dataclass

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from gridding.dem.files import file_fingerprint, open_raster
from gridding.dem.sources.listing import DemFile
from gridding.dem.sources.piece import NotHeightsError, Piece, choose_heights
from gridding.dem.sources.units import unit_in_side_text
from gridding.grid import Singles, Window
from sunsky.errors import InputError

_TEXT_DRIVERS = ("AAIGrid", "XYZ", "USGSDEM")
_MOST_CELLS_READ_WHOLE = 2**25
_MOST_CELLS_OF_A_LONE_FILE = 2**22  # one read of these costs less than opening it for each block


def open_band(file: DemFile, wanted: str | None, is_alone: bool) -> Piece:
    """Open the band of heights, which ``wanted`` may name or number, without reading it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        raster = open_raster(file.address)
    with raster:
        if raster.transform.is_identity or not raster.count:
            raise NotHeightsError(
                f"{file.name} does not say where its cells lie. "
                "Export it as a GeoTIFF with coordinates."
            )
        colours = dict(zip(raster.indexes, raster.colorinterp, strict=True))
        alpha = next((i for i in colours if i > 1 and colours[i] == ColorInterp.alpha), None)
        bands = {str(i): [raster.descriptions[i - 1] or ""] for i in colours if i != alpha}
        is_8_bit = raster.dtypes[0] == "uint8"
        if is_8_bit and not wanted and (len(bands) >= 3 or colours[1] == ColorInterp.palette):
            raise NotHeightsError(
                f"{file.name} is a colour picture, not a grid of heights. Give the DEM that it was "
                "drawn from; in a GIS, export the raw data and not the rendered image."
            )
        band = int(choose_heights(file.name, bands, wanted)) if len(bands) > 1 else 1
        # Packed data and text can only be read from their start, so that is done just once.
        is_sequential = file.is_packed or raster.driver in _TEXT_DRIVERS
        most_cells = _MOST_CELLS_OF_A_LONE_FILE if is_alone else 0
        if is_sequential:
            most_cells = _MOST_CELLS_READ_WHOLE
        window = Window(0, 0, *raster.shape)
        fingerprint = f"{file_fingerprint(file.on_disk)} {file.address} {band}"
        whole = window if math.prod(raster.shape) <= most_cells else None
        tags = raster.tags(band) | raster.tags()
        return Piece(
            name=file.name,
            values=_Band(file, band, alpha, whole, fingerprint),
            transform=raster.transform,
            window=window,
            crs=raster.crs.to_wkt(version="WKT2_2019") if raster.crs else None,
            unit=raster.units[band - 1] or unit_in_side_text(tags, file.projection),
            fingerprint=fingerprint,
            scale=raster.scales[band - 1],
            offset=raster.offsets[band - 1],
            is_8_bit=is_8_bit,
            notes=(f"{file.name}: heights are read from band {band}.",) if len(bands) > 1 else (),
        )


@dataclass(frozen=True)
class _Band:
    """A band of a file that is opened for each read, so that threads share no handle."""

    file: DemFile
    band: int
    alpha_band: int | None
    whole: Window | None
    """All its cells, if they are read at once and kept."""
    fingerprint: str
    """So that what was kept of a file does not outlive a change to it."""

    def read(self, window: Window) -> Singles:
        if self.whole:
            return _read_and_keep(self, self.whole)[window.within(self.whole)].copy()
        return _read(self, window)


def _read(source: _Band, window: Window) -> Singles:
    with open_raster(source.file.address) as raster:
        try:
            values = raster.read(source.band, window=window.ranges, out_dtype=np.float32)
            if MaskFlags.all_valid not in raster.mask_flag_enums[source.band - 1]:
                values[raster.read_masks(source.band, window=window.ranges) == 0] = np.nan
            if source.alpha_band:  # GDAL heeds it only in some data types
                values[raster.read(source.alpha_band, window=window.ranges) == 0] = np.nan
        except RasterioError as error:
            raise InputError(
                f"{source.file.name} is damaged or cut short at or after row {window.top + 1}. "
                "Download or export it again."
            ) from error
    return values


_read_and_keep = functools.lru_cache(maxsize=4)(_read)
