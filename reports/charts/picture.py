"""A grid of values as a picture. matplotlib's own makes pages three times as large, and slowly."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.colors import Colormap, to_rgba_array
from matplotlib.transforms import Bbox
from PIL import Image

from calib.stored import Mask
from gridding.grid import Singles
from reports.inputs.rasters import resampled

SEA_COLOUR = "#e3edf4"
VEIL = 0.5
"""How much of an extrapolated cell's colour gives way to white."""
HATCH_COLOUR = "#69717c"
_HATCH_SPACING_IN = 0.06
_LIVE_DPI = 300

# A palette has 256 entries: three fixed ones, then the shades, then the same shades veiled.
_NODATA, _SEA, _HATCH, _FIRST_SHADE = range(4)
_SHADES = 126

Extent = tuple[float, float, float, float]
"""Left, right, bottom and top."""


def shrunk(values: Singles, width: int, height: int) -> Singles:
    """Means over boxes of cells, passing over nodata. Nothing is enlarged."""
    size = min(width, values.shape[1]), min(height, values.shape[0])
    if size == values.shape[::-1]:
        return values
    known = np.isfinite(values)

    def mean(cells: np.ndarray) -> Singles:
        image = Image.fromarray(cells.astype(np.float32, copy=False))
        return np.asarray(image.resize(size, Image.Resampling.BOX))

    share = mean(known)
    means = mean(np.where(known, values, 0)) / np.where(share >= 0.5, share, np.nan)
    return np.asarray(means, np.float32)


@dataclass
class Picture:
    """Values in colour. The two masks cover the same area, in any number of cells."""

    values: Singles
    colours: Colormap
    limits: tuple[float, float]
    sea: Mask | None = None
    """Tinted, where there is no value."""
    veiled: Mask | None = None
    """Paled and hatched."""
    averaged: bool = True
    """False for values that are codes."""

    def image(self, width: int, height: int, dpi: float) -> Image.Image:
        """So many pixels, with a palette. Ask for the largest first: the rest start from it."""
        if self.averaged:
            self.values = shrunk(self.values, width, height)
        values = self.values if self.averaged else resampled(self.values, (height, width))
        low, high = self.limits
        shades = _FIRST_SHADE + 0.5 + (_SHADES - 1) * np.clip((values - low) / (high - low), 0, 1)
        entries = resampled(np.fmax(shades, _NODATA).astype(np.uint8), (height, width))
        if self.veiled is not None:
            veiled = resampled(self.veiled, entries.shape) & (entries != _NODATA)
            entries[veiled] += _SHADES
            spacing = max(round(_HATCH_SPACING_IN * dpi), 3)
            is_line = np.arange(height + width - 1) % spacing < spacing / 10
            entries[veiled & np.lib.stride_tricks.sliding_window_view(is_line, width)] = _HATCH
        if self.sea is not None:
            entries[resampled(self.sea, entries.shape) & (entries == _NODATA)] = _SEA

        plain = self.colours(np.linspace(0, 1, _SHADES))
        fixed = to_rgba_array(["none", SEA_COLOUR, HATCH_COLOUR])
        palette = np.vstack([fixed, plain, plain + VEIL * (1 - plain)])
        image = Image.fromarray(entries)
        image.putpalette(np.rint(255 * palette).astype(np.uint8).tobytes(), "RGBA")
        return image

    def add_to(self, axes: Axes, extent: Extent, live: bool = False) -> None:
        """The axes' limits must be set. ``live`` gives an ordinary image, which can be zoomed."""
        if not live:
            axes.add_artist(_Stamped(self, extent))
            return
        axes.apply_aspect()
        scale = _LIVE_DPI / axes.figure.dpi
        width, height = (max(round(side * scale), 1) for side in _pixels(axes, extent).size)
        image = self.image(width, height, _LIVE_DPI)
        axes.imshow(image.convert("RGBA"), extent=extent, aspect=axes.get_aspect())


def _pixels(axes: Axes, extent: Extent) -> Bbox:
    return Bbox(axes.transData.transform(np.reshape(extent, (2, 2)).T))


class _Stamped(Artist):
    """A picture that goes into a PNG or an SVG file pixel for pixel."""

    def __init__(self, picture: Picture, extent: Extent) -> None:
        super().__init__()
        self.picture = picture
        self.extent = extent

    def draw(self, renderer: RendererBase) -> None:
        assert isinstance(self.axes, Axes)
        box = _pixels(self.axes, self.extent)
        scale = renderer.get_image_magnification()
        width, height = (max(round(side * scale), 1) for side in box.size)
        image = self.picture.image(width, height, scale * self.axes.figure.dpi)
        if isinstance(renderer, MixedModeRenderer):  # SVG
            png = io.BytesIO()
            image.save(png, "png", compress_level=3)
            top = renderer.get_canvas_width_height()[1] - box.y1
            place = {"x": box.x0, "y": top, "width": box.width, "height": box.height}
            attributes = {name: f"{value:.2f}" for name, value in place.items()} | {
                "preserveAspectRatio": "none",
                "xlink:href": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
            }
            renderer.writer.element("image", attrib=attributes)
        else:
            pixels = np.array(image.convert("RGBA"))
            renderer.draw_image(renderer.new_gc(), round(box.x0), round(box.y0), pixels[::-1])
