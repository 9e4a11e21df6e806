"""Charts as SVG for the page, where the browser draws the text, and as files for a paper."""

import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from reports.blocks import Chart
from reports.charts.sheet import STYLE, Sheet
from reports.fonts import Fonts
from reports.words import Words

_PAPER_DPI, _SCREEN_DPI = 300, 170
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# In a page, these would clash with the other charts' or restyle them.
_NOT_FOR_A_PAGE = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"', re.DOTALL)
_NO_FONT = (
    "No installed font has all the characters of the figures, so the PNG files have English "
    "labels and station ids in their place. The report and the SVG files are not affected. For "
    "Chinese, install a CJK font (fonts-noto-cjk on Debian), delete the fontlist file in {cache}, "
    "and run `heliocal report` again."
)


class Figures:
    """Writes each chart into a folder as NAME.svg and NAME.png."""

    def __init__(self, folder: Path, words: Words, simulated: bool) -> None:
        self.folder, self.words, self.simulated = folder, words, simulated
        self.fonts = Fonts()
        self.notices: list[str] = []

    def write(self, chart: Chart) -> str:
        """Returns the chart as an element of the page."""
        self.folder.mkdir(exist_ok=True)
        svg, png = (self.folder / f"{chart.name}.{suffix}" for suffix in ("svg", "png"))
        own = {"font.family": [*self.fonts.families, "sans-serif"], "svg.hashsalt": chart.name}
        with matplotlib.style.context(["default", STYLE | own]):
            figure = self._drawn(chart, self.words, lambda texts: texts[0])
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
                figure.savefig(svg, dpi=_SCREEN_DPI, metadata=_NO_METADATA)
            if not self.fonts.can_draw("".join(x.get_text() for x in figure.findobj(Text))):
                self.notices = [_NO_FONT.format(cache=matplotlib.get_cachedir())]
                own_language = self.fonts.can_draw(self.words("title"))
                words = self.words if own_language else Words("en")
                figure = self._drawn(chart, words, self._legible)
            figure.savefig(png, dpi=_PAPER_DPI, pil_kwargs={"compress_level": 2})
        text = svg.read_text("utf-8")
        return _NOT_FOR_A_PAGE.sub("", text[text.index("<svg") :])

    def _drawn(self, chart: Chart, words: Words, legible: Callable[[Sequence[str]], str]) -> Figure:
        sheet = Sheet(Figure(), words, legible, self.simulated)
        chart.draw(sheet)
        return sheet.figure

    def _legible(self, texts: Sequence[str]) -> str:
        return next(filter(self.fonts.can_draw, texts), "")
