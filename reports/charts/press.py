"""Charts as SVG for the page, as files for a paper, and on a user's own axes."""

import re
import struct
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from isal import isal_zlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from reports.charts.fonts import Fonts
from reports.charts.sheet import STYLE, Chart, Sheet
from reports.inputs.words import Words

_PAPER_DPI = 300
_SCREEN_DPI = 170
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# In a page, these would clash with the other charts' or restyle them.
_NOT_FOR_A_PAGE = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"', re.DOTALL)
_NO_FONT = (
    "No installed font has all the characters of the figures, so the PNG files have English "
    "labels and station ids in their place. The report and the SVG files are not affected. For "
    "Chinese, install a CJK font (fonts-noto-cjk on Debian), delete the fontlist file in {cache}, "
    "and run `heliocal report` again."
)


def _as_png(figure: Figure) -> bytes:
    """``savefig`` would spend a quarter of a report's time on compressing, and this a twentieth."""
    figure.set_dpi(_PAPER_DPI)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    rows = pixels.reshape(height, -1)
    filtered = np.empty((height, 1 + 4 * width), np.uint8)
    filtered[:, 0] = 2  # PNG's filter "up": each row less the one above it
    filtered[0, 1:] = rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    per_metre = round(_PAPER_DPI / 0.0254)
    chunks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),  # 8 bits of RGBA
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + isal_zlib.compress(filtered.data, 2),
        b"IEND",
    ]
    framed = (
        struct.pack(">I", len(x) - 4) + x + struct.pack(">I", isal_zlib.crc32(x)) for x in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


class Press:
    """Draws charts in one language, as far as the installed fonts allow."""

    def __init__(self, words: Words, stamp: str = "") -> None:
        self.words = words
        self.stamp = stamp
        self.fonts = Fonts()
        self.notices: list[str] = []
        self._lettering: dict[Any, Any] = {
            "font.family": [*self.fonts.families, "sans-serif"],
            "text.parse_math": False,  # a station may be named $x$
        }

    def write(self, chart: Chart, folder: Path) -> str:
        """Write NAME.svg and NAME.png. Returns the chart as an element of the page."""
        folder.mkdir(exist_ok=True)
        style = STYLE | self._lettering | {"svg.hashsalt": chart.name}
        with matplotlib.style.context(["default", style]):
            # The browser letters the SVG with its own fonts, so any text will do there.
            figure = for_print = Figure()
            chart.draw(Sheet(figure, self.words, lambda texts: texts[0], self.stamp))
            if not self.fonts.can_draw("".join(x.get_text() for x in figure.findobj(Text))):
                self.notices = [_NO_FONT.format(cache=matplotlib.get_cachedir())]
                for_print = Figure()
                chart.draw(self._legible_sheet(for_print))
            png = folder / f"{chart.name}.png"
            png.write_bytes(_as_png(for_print))
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
                figure.savefig(png.with_suffix(".svg"), dpi=_SCREEN_DPI, metadata=_NO_METADATA)
        svg = png.with_suffix(".svg").read_text("utf-8")
        return _NOT_FOR_A_PAGE.sub("", svg[svg.index("<svg") :])

    def show(self, chart: Chart, axes: Axes | None) -> Axes:
        """Draw on a user's axes in the user's style, or on a new pyplot figure in ours."""
        if axes is not None:
            # Ours follow the user's fonts, for the characters that those lack.
            families = list(
                dict.fromkeys([*matplotlib.rcParams["font.family"], *self.fonts.families])
            )
            axes.tick_params(labelfontfamily=families)
            for text in axes.findobj(Text):
                text.set_fontfamily(families)
            with matplotlib.rc_context(self._lettering | {"font.family": families}):
                figure: Any = axes.figure
                return chart.draw(self._legible_sheet(figure, host=axes, live=True))
        from matplotlib import pyplot  # it starts a window system, which a report has no use for

        figure = pyplot.figure(dpi=_SCREEN_DPI, layout="none")
        with matplotlib.rc_context(STYLE | self._lettering):
            axes = chart.draw(self._legible_sheet(figure, live=True))
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
        return axes

    def _legible_sheet(self, figure: Figure, **place: Any) -> Sheet:
        words = self.words if self.fonts.can_draw(self.words("title")) else Words("en")
        return Sheet(
            figure,
            words,
            lambda texts: next(filter(self.fonts.can_draw, texts), ""),
            self.stamp,
            **place,
        )
