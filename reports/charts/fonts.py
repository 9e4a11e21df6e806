"""The installed fonts that saved pictures are lettered with."""

from collections.abc import Sequence
from functools import cached_property

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_LATIN = ("Arial", "Liberation Sans", "Nimbus Sans")
_BUNDLED = "DejaVu Sans"
_CJK = (
    "Noto Sans CJK SC", "Noto Sans SC", "Source Han Sans SC", "Source Han Sans CN",
    "Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "Heiti SC", "SimHei",
    "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Noto Sans CJK JP", "Droid Sans Fallback",
    "Arial Unicode MS", "SimSun",
)  # fmt: skip


def installed_families() -> set[str]:
    """The families that matplotlib has found."""
    return {font.name for font in font_manager.fontManager.ttflist}


class Fonts:
    """Each character is drawn by the first of ``families`` that has it."""

    def __init__(self) -> None:
        installed = installed_families()
        latin = [name for name in _LATIN if name in installed]
        cjk = [name for name in _CJK if name in installed]
        # Chinese fonts come last: their apostrophes and quotes are a whole character wide.
        self.families = [*latin[:1], _BUNDLED, *cjk[:1]]

    @cached_property
    def _faces(self) -> Sequence[FT2Font]:
        wanted = (font_manager.FontProperties(family=[name]) for name in self.families)
        return [font_manager.get_font(font_manager.findfont(each)) for each in wanted]

    def can_draw(self, text: str) -> bool:
        """Whether every character is in one of the fonts."""
        return all(any(face.get_char_index(ord(c)) for face in self._faces) for c in set(text))
