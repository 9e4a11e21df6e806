"""A grid of values as a picture. matplotlib's own makes pages three times as large, and slowly."""

import base64
import io

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.colors import Colormap
from matplotlib.transforms import Bbox
from PIL import Image

from gridding.grid import Singles

_SHADES = 255
"""Of a palette's 256 entries, the first is for nodata."""


def shrunk(values: Singles, width: int, height: int) -> Singles:
    """Means over boxes of cells, passing over nodata. Nothing is enlarged."""
    size = min(width, values.shape[1]), min(height, values.shape[0])
    known = np.isfinite(values)
    total, share = (
        np.asarray(Image.fromarray(each.astype(np.float32)).resize(size, Image.Resampling.BOX))
        for each in (np.where(known, values, 0), known)
    )
    return total / np.where(share >= 0.5, share, np.nan)


class Picture(Artist):
    """``extent`` is left, right, bottom and top. Values that are codes must not be ``averaged``."""

    def __init__(
        self,
        values: Singles,
        colours: Colormap,
        limits: tuple[float, float],
        extent: tuple[float, float, float, float],
        averaged: bool = True,
    ) -> None:
        super().__init__()
        self.values, self.colours, self.limits = values, colours, limits
        self.extent, self.averaged = extent, averaged

    def _image(self, width: int, height: int) -> Image.Image:
        values = shrunk(self.values, width, height) if self.averaged else self.values
        low, high = self.limits
        shades = 1.5 + (_SHADES - 1) * np.clip((values - low) / (high - low), 0, 1)
        image = Image.fromarray(np.fmax(shades, 0).astype(np.uint8))
        palette = self.colours(np.r_[np.nan, np.linspace(0, 1, _SHADES)], bytes=True)
        image.putpalette(palette.tobytes(), "RGBA")
        size = min(width, image.width), min(height, image.height)
        return image.resize(size, Image.Resampling.NEAREST)

    def draw(self, renderer: RendererBase) -> None:
        corners = self.get_transform().transform(np.reshape(self.extent, (2, 2)).T)
        box, scale = Bbox(corners), renderer.get_image_magnification()
        size = max(round(box.width * scale), 1), max(round(box.height * scale), 1)
        image = self._image(*size)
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
            pixels = np.array(image.resize(size, Image.Resampling.NEAREST).convert("RGBA"))
            renderer.draw_image(renderer.new_gc(), round(box.x0), round(box.y0), pixels[::-1])
