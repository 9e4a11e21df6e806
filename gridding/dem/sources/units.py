"""The unit of a DEM's heights, wherever it is stated."""

import re
from collections.abc import Mapping

import pyproj

from gridding.dem.sources.piece import Piece
from sunsky.errors import InputError

METRES_PER = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "km": 1000.0}
METRES_PER |= {"ft": 0.3048, "us-ft": 1200 / 3937}

_SPELLINGS = {
    "m": r"m|met(re|er)s?|masl|gpm|米",
    "dm": r"dm|decimet(re|er)s?|分米",
    "cm": r"cm|centimet(re|er)s?|厘米",
    "mm": r"mm|millimet(re|er)s?|毫米",
    "km": r"km|kilomet(re|er)s?",
    "ft": r"ft|foot|feet|international",
    "us-ft": r"us-ft|ftus|us|foot_us|us_survey_f(oo|ee)t",
}
_UNIT_TAG = re.compile(r"(z|vertical|elevation|height|data|band)[ _]?units?|units?(_?type)?", re.I)
# ArcInfo's "Zunits FEET", and the vertical part of well-known text.
_IN_PROJECTION = re.compile(r'zunits[ \t]+(\S+)|vert_?c(?:r)?s\[.*unit\["([^"]+)"', re.I | re.S)


def unit_in_side_text(tags: Mapping[str, str], projection: str) -> str | None:
    """The unit of height that a raster's tags or the text of its .prj file state, if any."""
    stated = [text for tag, text in tags.items() if _UNIT_TAG.fullmatch(tag)]
    if found := _IN_PROJECTION.search(projection):
        stated.append(found[1] or found[2])
    return next(filter(None, map(_unit_spelled, stated)), None)


def choose_unit(pieces: list[Piece], crs: pyproj.CRS, given: str | None) -> tuple[str, list[str]]:
    """The unit of all pieces, as a key of `METRES_PER`, and notes on what was assumed."""
    if given:
        return given, []
    name = pieces[0].name
    texts = {piece.unit: piece.name for piece in pieces if piece.unit and piece.unit.strip()}
    if not texts:
        texts = {axis.unit_name: name for axis in crs.axis_info if axis.direction == "up"}
    stated = set()
    for text, source in texts.items():
        if (unit := _unit_spelled(text)) is None:
            raise InputError(
                f"{source} gives its values in {text!r}, which is not a known unit of height. "
                "If they are heights, give their unit with --dem-unit."
            )
        stated.add(unit)
    if len(stated) > 1:
        raise InputError(
            f"The DEM's tiles ({name} and others) state different units of height: "
            f"{', '.join(sorted(stated))}. Convert them to one, or give it with --dem-unit."
        )
    if stated:
        unit = stated.pop()
        return unit, [] if unit == "m" else [f"Heights are in {unit}, as the DEM states."]
    across = crs.axis_info[0]
    if abs(across.unit_conversion_factor - METRES_PER["ft"]) < 1e-3:
        return "us-ft" if "US" in across.unit_name else "ft", [
            "The DEM states no unit of height. Its coordinates are in feet, so its heights are "
            "taken as feet; if they are metres, use --dem-unit m."
        ]
    return "m", []


def _unit_spelled(text: str) -> str | None:
    word = [*text.lower().split(), ""][0].strip("[]().,")
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word)), None)
