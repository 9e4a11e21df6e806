"""Stations' names beside their points, as many as fit without touching."""

import unicodedata
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from reports.charts.sheet import GREY, Sheet

_SIZE_PT = 6
_GAP_PT = 3.5
_LONGEST = 18
_SIDES = (1, 0), (-1, 0), (0, 1), (0, -1)


def shortened(text: str) -> str:
    """A user's text as a label: on one line, and not too long."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _width_pt(text: str) -> float:
    """A guess from the kinds of character, which holds in whatever font the browser takes."""
    ems = 0.0
    for character in text:
        is_wide = unicodedata.east_asian_width(character) in "WF"
        ems += 1 if is_wide else 0.72 if character.isupper() else 0.56
    return _SIZE_PT * ems


def label_stations(
    sheet: Sheet, axes: Axes, points: Iterable[tuple[float, float, str, str]]
) -> None:
    """Each point is x, y, name and id. Earlier ones come first. The axes' limits must be final."""
    to_pt = 72 / sheet.figure.dpi
    points = list(points)
    axes.apply_aspect()
    frame = Bbox(axes.bbox.get_points() * to_pt)
    places = [axes.transData.transform(point[:2]) * to_pt for point in points]
    markers = [line.get_xydata() for line in axes.lines if line.get_marker() != "None"]
    dots = axes.transData.transform(np.vstack(markers)) * to_pt
    taken: list[Bbox] = []
    for (x, y, name, station), (x_pt, y_pt) in zip(points, places, strict=True):
        text = sheet.legible([shortened(each) for each in (name, station) if each])
        width_pt = _width_pt(text)
        for across, up in _SIDES:
            left_pt = x_pt + across * _GAP_PT - width_pt * (1 - across) / 2
            bottom_pt = y_pt + up * _GAP_PT - _SIZE_PT * (1 - up) / 2
            box = Bbox.from_bounds(left_pt, bottom_pt, width_pt, _SIZE_PT)
            is_free = not box.count_overlaps(taken) and not box.padded(1.5).count_contains(dots)
            if is_free and frame.count_contains(box.get_points()) == 2:
                axes.annotate(
                    text,
                    (x, y),
                    (across * _GAP_PT, up * (_GAP_PT + _SIZE_PT / 2)),
                    textcoords="offset points",
                    ha=("right", "center", "left")[across + 1],
                    va="center",
                    size=_SIZE_PT,
                    color=GREY,
                )
                taken.append(box)
                break
