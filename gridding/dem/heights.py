"""From a DEM's stored numbers to metres: its scale, its unit and the fills it does not declare."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gridding.dem.shores import are_cliffs, shore_profiles_m
from gridding.dem.sources.piece import Piece, Values
from gridding.dem.sources.units import METRES_PER
from gridding.grid import Singles, Window
from gridding.options import GridOptions
from sunsky.errors import InputError

HIGHEST_LAND_M = 8900
LOWEST_LAND_M = -450
_DEEPEST_SEA_M = -11100

_LOW_FILLS = np.array([-32768, -32767, -9999.9, -9999, -8888, -999.9, -999, -500, -99.9, -99], "f4")
_HIGH_FILLS = (9999, 32767, 65535, 99999)
_SMEARED_FILLS = (-32768, -32767, -999, 32767, 65535)
_ALWAYS_A_FILL = -9999
# A usual fill value is a height after all if other heights come this close to it.
_GAP_ABOVE_A_FILL_M = 20
_GAP_BELOW_A_FILL_M = 200
# More distinct values than this beyond all land are not fills, but depths or a wrong unit.
_MOST_FILLS = 5
# Bilinear and cubic resampling blend a fill into the cells this near to it.
_SMEAR_CELLS = 3
_SURVEY_SIDE = 1024
_SURVEY_WINDOWS = 48


@dataclass
class Survey:
    """What a look at a DEM's values showed."""

    lowest_m: float = 0.0
    share_below_zero: float = 0.0
    has_sea_floor: bool = False
    has_zeros: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Metres:
    """Stored values as metres, with NaN where there is no ground."""

    stored: Values
    extent: Window
    metres_per_step: float
    offset_m: float
    fills: tuple[float, ...] = ()
    """As stored, before any scaling."""
    margin: int = 0
    """Cells this near to a fill are missing too."""

    def scaled_m(self, stored: Singles) -> Singles:
        with np.errstate(over="ignore"):
            return stored * np.float32(self.metres_per_step) + np.float32(self.offset_m)

    def is_fill(self, stored: Singles) -> NDArray[np.bool_]:
        found = np.isnan(stored)
        for fill in self.fills:  # resampling leaves a fill off by its last digit
            with np.errstate(over="ignore"):
                low, high = np.sort(np.float32(fill) * np.array([1 - 1e-6, 1 + 1e-6], "f4"))
            found |= (stored >= low) & (stored <= high)
        return found

    def convert(self, stored: Singles) -> Singles:
        heights_m = self.scaled_m(stored)
        missing = (heights_m > HIGHEST_LAND_M) | (heights_m < _DEEPEST_SEA_M)
        heights_m[missing | self.is_fill(stored)] = np.nan
        return heights_m

    def read(self, window: Window) -> Singles:
        wider = window.grown(self.margin).overlap(self.extent) or window
        stored = self.stored.read(wider)
        heights_m = self.convert(stored)
        if self.margin:
            heights_m[_near(self.is_fill(stored), self.margin)] = np.nan
        return heights_m[window.within(wider)]


def to_metres(pieces: list[Piece], unit: str, options: GridOptions) -> tuple[list[Piece], Survey]:
    """The pieces with values in metres, and what was found and assumed on the way.

    A DEM of more than some 50 million cells is judged by windows spread over it.
    """
    survey = Survey()
    rules = {}
    for packing in dict.fromkeys((piece.scale, piece.offset) for piece in pieces):
        alike = [piece for piece in pieces if (piece.scale, piece.offset) == packing]
        rules[packing] = _find_rule(alike, unit, options, survey)
    converted = []
    for piece in pieces:
        rule = rules[piece.scale, piece.offset]
        values = dataclasses.replace(rule, stored=piece.values, extent=piece.window)
        fingerprint = f"{piece.fingerprint} {unit} {rule.fills} {rule.margin}"
        converted.append(dataclasses.replace(piece, values=values, fingerprint=fingerprint))
    return converted, survey


def _find_rule(pieces: list[Piece], unit: str, options: GridOptions, survey: Survey) -> _Metres:
    """How to read pieces that share a scale and an offset. Findings are added to ``survey``."""
    first = pieces[0]
    windows = [(piece, window) for piece in pieces for window in piece.window.split(_SURVEY_SIDE)]
    chosen = np.unique(np.linspace(0, len(windows) - 1, _SURVEY_WINDOWS).astype(int))
    samples = [piece.values.read(window) for piece, window in (windows[i] for i in chosen)]

    rule = _Metres(
        first.values, first.window, first.scale * METRES_PER[unit], first.offset * METRES_PER[unit]
    )
    given = [] if options.dem_nodata is None else [options.dem_nodata]
    extremes = np.unique(np.concatenate([_extremes(sample) for sample in samples]))
    extremes = extremes[~np.isin(extremes, np.array(given, "f4"))]
    is_fill = _are_fills(extremes, rule.scaled_m(extremes))
    fills = extremes[is_fill][:8].tolist()
    rule = dataclasses.replace(rule, fills=(*given, *fills, _ALWAYS_A_FILL))
    real_m = rule.scaled_m(extremes[~is_fill])
    too_high = np.count_nonzero(real_m > HIGHEST_LAND_M) > _MOST_FILLS
    too_deep = np.count_nonzero(real_m < LOWEST_LAND_M) > _MOST_FILLS

    # A fill that was blended into the heights no longer stands apart from them.
    mending = dataclasses.replace(rule, fills=(*rule.fills, *_SMEARED_FILLS), margin=_SMEAR_CELLS)
    if (too_high or too_deep) and _is_smeared(samples, mending):
        survey.warnings.append(
            f"{first.name} was resampled while its fill value was not declared as nodata, which "
            f"blended the fill into heights. Cells within {_SMEAR_CELLS} of a gap are left out."
        )
        return mending
    if too_high:
        raise InputError(
            f"{first.name} has heights up to {real_m[-1] / METRES_PER[unit]:g}, which in {unit} is "
            "higher than any mountain. If they are feet, decimetres or centimetres, give their "
            "unit with --dem-unit ft, dm or cm."
        )
    if fills:
        listed = ", ".join(f"{value:g}" for value in fills)
        survey.notes.append(
            f"The DEM does not declare {listed} as nodata; such cells are left out."
        )
    survey.lowest_m = min(survey.lowest_m, float(real_m.min(initial=0)))
    survey.has_sea_floor |= bool(too_deep)

    if not real_m.min(initial=1) > 0:
        samples_m = (rule.convert(sample) for sample in samples)
        if _survey_low_ground(samples_m, first.name, options.sea != "land", survey):
            return dataclasses.replace(rule, fills=(*rule.fills, -first.offset / first.scale))
    return rule


def _survey_low_ground(
    samples_m: Iterable[Singles], name: str, zero_may_be_fill: bool, survey: Survey
) -> bool:
    """Add to ``survey`` what lies at or below 0 m. Returns whether the zeros are a fill."""
    shores = [np.empty((3, 0), np.float32)]
    shares_below_zero = []
    for heights_m in samples_m:
        shares_below_zero.append(np.mean(heights_m < 0))
        if (heights_m == 0).any():
            survey.has_zeros = True
            shores.append(shore_profiles_m(heights_m))
    survey.share_below_zero = float(np.mean(shares_below_zero))
    shores_m = np.hstack(shores)
    if not (zero_may_be_fill and are_cliffs(shores_m)):
        return False
    survey.warnings.append(
        f"{name} falls in cliffs of about {np.median(shores_m[0]):.0f} m to a border of zeros, as "
        "a DEM does that was clipped with 0 as its fill. The zeros are taken as nodata: "
        "--dem-nodata 0 confirms that, and --sea land keeps them as ground."
    )
    return True


def _extremes(sample: Singles, count: int = 16) -> Singles:
    """The few lowest and highest distinct values."""
    distinct = np.unique(sample[~np.isnan(sample)])
    return np.concatenate([distinct[:count], distinct[-count:]])


def _are_fills(stored: Singles, heights_m: Singles) -> NDArray[np.bool_]:
    """Which of the ascending extremes are fills: usual codes or impossible heights, set apart."""
    with np.errstate(over="ignore", invalid="ignore"):
        gaps_m = np.nan_to_num(np.diff(heights_m), nan=np.inf)
    beyond_all = heights_m < _DEEPEST_SEA_M
    apart_from_higher = np.append(gaps_m > _GAP_ABOVE_A_FILL_M, True) | beyond_all
    apart_from_lower = np.append(True, gaps_m > _GAP_BELOW_A_FILL_M)
    alone_at_bottom = np.logical_and.accumulate(apart_from_higher)
    alone_at_top = np.logical_and.accumulate(apart_from_lower[::-1])[::-1]

    too_low = heights_m < LOWEST_LAND_M
    too_high = heights_m > HIGHEST_LAND_M
    low = np.isin(stored, _LOW_FILLS) | (too_low & (too_low.sum() <= _MOST_FILLS))
    few_too_high = too_high & (too_high.sum() <= _MOST_FILLS)
    high = alone_at_top & np.isin(stored, _HIGH_FILLS)
    return (alone_at_bottom & low) | high | few_too_high | (stored == _ALWAYS_A_FILL)


def _is_smeared(samples: list[Singles], rule: _Metres) -> bool:
    """Whether heights that no land has lie only in a thin seam between gaps and land."""
    impossible = 0
    in_seam = 0
    for stored in samples:
        heights_m = rule.scaled_m(stored)
        is_fill = rule.is_fill(stored)
        is_land = (heights_m >= LOWEST_LAND_M) & (heights_m <= HIGHEST_LAND_M)
        odd = ~is_land & ~is_fill
        if odd.any():
            seam = _near(is_fill, rule.margin) & _near(is_land & ~is_fill, rule.margin)
            impossible += int(odd.sum())
            in_seam += int((odd & seam).sum())
        if impossible - in_seam > _SURVEY_SIDE**2 / 10:  # a sea floor, or a wrong unit
            return False
    return in_seam > 0.9 * impossible


def _near(mask: NDArray[np.bool_], cells: int) -> NDArray[np.bool_]:
    from scipy.ndimage import maximum_filter  # slow to import

    return maximum_filter(mask, size=2 * cells + 1)
