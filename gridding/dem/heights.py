"""What a DEM's numbers mean: their unit, their undeclared fill values, and the sea."""

from dataclasses import dataclass

import numpy as np
import pyproj

from gridding.dem.files import Piece
from gridding.grid import Singles
from gridding.options import GridOptions
from sunsky.errors import InputError

_METRES_PER = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": 0.3048, "us-ft": 1200 / 3937, "km": 1000.0}
_UNIT_SPELLINGS = {
    "m": ("m", "metre", "metres", "meter", "meters", "masl", "gpm"),
    "dm": ("dm", "decimetre", "decimeter"),
    "cm": ("cm", "centimetre", "centimeter"),
    "km": ("km",),
    "ft": ("ft", "foot", "feet", "international"),
    "us-ft": ("us-ft", "ftus", "us", "foot_us", "us_survey_foot"),
}
_HIGHEST_LAND_M = 8900
_LOWEST_LAND_M = -450
_DEEPEST_SEA_M = -11100
_USUAL_FILLS = np.array(
    [-32768, -32767, -9999.9, -9999, -8888, -999.9, -999, -500, -99.9, -99], np.float32
)
_ALWAYS_A_FILL = -9999
# A usual fill value is a height after all if true heights come this close to it.
_FILL_GAP = 20
_SURVEY_SIDE = 1024
_SURVEY_WINDOWS = 64


@dataclass(frozen=True)
class HeightRule:
    """Turns a file's values into metres, with NaN where there is no ground."""

    metres_per_unit: float
    fills: tuple[float, ...]
    sea: str

    def apply(self, values: Singles) -> Singles:
        metres = values * np.float32(self.metres_per_unit)
        missing = (metres > _HIGHEST_LAND_M) | (metres < _DEEPEST_SEA_M)
        for fill in self.fills:
            missing |= values == np.float32(fill)
        if self.sea == "nodata":
            missing |= metres <= 0
        elif self.sea == "level":
            np.maximum(metres, 0, out=metres)
        metres[missing] = np.nan
        return metres


def judge_heights(
    pieces: list[Piece], crs: pyproj.CRS, options: GridOptions
) -> tuple[HeightRule, list[str]]:
    """Survey the values and settle how to read them. The notes say what was assumed."""
    name = pieces[0].name
    unit, notes = _unit(pieces, crs, options)
    metres_per_unit = _METRES_PER[unit]
    given = _given_fills(pieces[0], options.dem_nodata)
    odd, share_below_sea = _survey(pieces, _HIGHEST_LAND_M / metres_per_unit, given)

    too_high = odd[odd > 0]
    if too_high.size > 5 and too_high[0] * metres_per_unit < 1.5 * _HIGHEST_LAND_M:
        raise InputError(
            f"{name} has heights up to {too_high[-1]:g}, which in {unit} is higher than any "
            "mountain. Give their unit with --dem-unit (ft, dm or cm)."
        )
    fills, depths = _split_fills(odd[odd < 0], metres_per_unit)
    if fills or too_high.size:
        listed = ", ".join(f"{value:g}" for value in [*fills, *too_high][:8])
        notes.append(f"The DEM does not declare {listed} as nodata; such cells are left out.")

    sea, lowest_m = options.sea, depths.min(initial=0) * metres_per_unit
    if sea == "auto" and lowest_m < _LOWEST_LAND_M and depths.size > 5:
        sea = "level"
        notes.append(
            f"The DEM goes down to {lowest_m:.0f} m, so heights below 0 are taken as sea floor and "
            "raised to sea level. --sea nodata leaves them out, and --sea land keeps them."
        )
    elif sea == "auto" and depths.size and share_below_sea > 0.02:
        notes.append(
            f"Heights below 0 (down to {lowest_m:.0f} m) are kept as land. "
            "If they are sea floor, use --sea level or --sea nodata."
        )
    return HeightRule(metres_per_unit, (*given, *fills, _ALWAYS_A_FILL), sea), notes


def _given_fills(piece: Piece, nodata: float | None) -> tuple[float, ...]:
    """The user's fill value as it is read, in a file that scales what it stores."""
    if nodata is None:
        return ()
    return (float(np.float32(nodata) * np.float32(piece.scale) + np.float32(piece.offset)),)


def _unit(pieces: list[Piece], crs: pyproj.CRS, options: GridOptions) -> tuple[str, list[str]]:
    if options.dem_unit:
        return options.dem_unit, []
    vertical = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
    stated = {_spelled(piece.unit, piece.name) for piece in pieces if piece.unit}
    stated = stated or {_spelled(unit, pieces[0].name) for unit in vertical}
    if len(stated) > 1:
        raise InputError(
            f"The DEM's tiles ({pieces[0].name} and others) state different units of height: "
            f"{', '.join(sorted(stated))}. Convert them to one, or give it with --dem-unit."
        )
    if stated:
        unit = stated.pop()
        return unit, [] if unit == "m" else [f"Heights are in {unit}, as the DEM states."]
    if abs(crs.axis_info[0].unit_conversion_factor - _METRES_PER["ft"]) < 1e-3:
        return "us-ft" if "US" in crs.axis_info[0].unit_name else "ft", [
            "The DEM states no unit of height. Its coordinates are in feet, so its heights are "
            "taken as feet; if they are metres, use --dem-unit m."
        ]
    return "m", []


def _spelled(text: str, name: str) -> str:
    word = [*text.lower().split(), "m"][0].strip("[]().,")
    for unit, spellings in _UNIT_SPELLINGS.items():
        if word in spellings:
            return unit
    raise InputError(
        f"{name} gives its values in {text!r}, which is not a known unit of height. "
        "If they are heights, give their unit with --dem-unit."
    )


def _survey(pieces: list[Piece], ceiling: float, skip: tuple[float, ...]) -> tuple[Singles, float]:
    """The distinct values below 0 or above the ceiling, and the share of cells below 0.

    A DEM of more than some 60 million cells is judged by windows spread over it.
    """
    windows = [(piece, window) for piece in pieces for window in piece.window.split(_SURVEY_SIDE)]
    chosen = np.unique(np.linspace(0, len(windows) - 1, _SURVEY_WINDOWS).astype(int))
    odd, below, cells = [], 0, 0
    for piece, window in (windows[i] for i in chosen):
        values = piece.heights.read(window)
        found = values[(values < 0) | (values > ceiling)]
        found = found[~np.isin(found, np.array(skip, np.float32))]
        odd.append(np.unique(found))
        below += int(np.count_nonzero((found < 0) & ~np.isin(found, _USUAL_FILLS)))
        cells += values.size
    return np.unique(np.concatenate(odd)), below / cells


def _split_fills(negative: Singles, metres_per_unit: float) -> tuple[list[float], Singles]:
    """Tell fill values from depths: a fill stands alone, far below the next value."""
    gaps = np.diff(negative, append=np.float32(0))
    metres = negative * metres_per_unit
    alone = np.logical_and.accumulate((gaps > _FILL_GAP) | (metres < _DEEPEST_SEA_M))
    impossible = (metres < _LOWEST_LAND_M) & (np.count_nonzero(metres < _LOWEST_LAND_M) <= 5)
    is_fill = alone & (impossible | np.isin(negative, _USUAL_FILLS))
    is_fill |= (metres < _DEEPEST_SEA_M) | (negative == _ALWAYS_A_FILL)
    return negative[is_fill][:8].tolist(), negative[~is_fill]
