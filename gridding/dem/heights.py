"""From a DEM's stored numbers to metres: its scale, its unit and the fills it does not declare."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gridding.dem.sources.piece import Piece, Values
from gridding.dem.sources.units import METRES_PER
from gridding.grid import Singles, Window
from gridding.options import GridOptions
from sunsky.errors import InputError

HIGHEST_LAND_M = 8900
LOWEST_LAND_M = -450
_DEEPEST_SEA_M = -11100

_LOW_FILLS = np.float32([-32768, -32767, -9999.9, -9999, -8888, -999.9, -999, -500, -99.9, -99])
_HIGH_FILLS = np.float32([9999, 32767, 65535, 99999])
_SMEARED_FILLS = (-32768, -32767, -999, 32767, 65535)
_ALWAYS_A_FILL = -9999
# A usual fill value is a height after all if other heights come this close to it.
_GAP_ABOVE_A_FILL_M = 20
_GAP_BELOW_A_FILL_M = 200
# More distinct values than this beyond all land are not fills, but depths or a wrong unit.
_MOST_FILLS = 5
# Bilinear and cubic resampling blend a fill into the cells this near to it.
_SMEAR_CELLS = 3
_SHORE_CLIFF_M = 10
_HIGHEST_BANK_M = 300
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
                low, high = np.sort(np.float32(fill) * np.float32([1 - 1e-6, 1 + 1e-6]))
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
    extremes = extremes[~np.isin(extremes, np.float32(given))]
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
    survey.has_sea_floor |= too_deep

    shores = []
    below_zero = 0
    for sample in samples:
        if not rule.scaled_m(np.nanmin(sample, initial=np.inf)) > 0:
            heights_m = rule.convert(sample)
            below_zero += np.count_nonzero(heights_m < 0)
            survey.has_zeros |= bool((heights_m == 0).any())
            shores.append(_shore_profiles_m(heights_m))
    survey.share_below_zero = below_zero / sum(sample.size for sample in samples)
    shores_m = np.hstack([np.empty((3, 0)), *shores])
    if options.sea != "land" and _are_cliffs(shores_m):
        survey.warnings.append(
            f"{first.name} falls in cliffs of about {np.median(shores_m[0]):.0f} m to a border of "
            "zeros, as a DEM does that was clipped with 0 as its fill. The zeros are taken as "
            "nodata: --dem-nodata 0 confirms that, and --sea land keeps them as ground."
        )
        rule = dataclasses.replace(rule, fills=(*rule.fills, -first.offset / first.scale))
    return rule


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
            impossible += np.count_nonzero(odd)
            in_seam += np.count_nonzero(odd & seam)
        if impossible - in_seam > _SURVEY_SIDE**2 / 10:  # a sea floor, or a wrong unit
            return False
    return in_seam > 0.9 * impossible


def _near(mask: NDArray[np.bool_], cells: int) -> NDArray[np.bool_]:
    from scipy.ndimage import maximum_filter  # slow to import

    return maximum_filter(mask, size=2 * cells + 1)


def _shore_profiles_m(heights_m: Singles) -> Singles:
    """Where three zeros in a row meet land: the next three heights, of shape (3, shores).

    The banks of a basin, whose zeros do not reach the edge, count only if they are very high.
    """
    profiles = []
    for view in (heights_m, heights_m[:, ::-1], heights_m.T, heights_m.T[:, ::-1]):  # four ways
        zero = view == 0
        is_land = view > 0
        rows, columns = np.nonzero(zero[:, :-5] & zero[:, 1:-4] & zero[:, 2:-3] & is_land[:, 3:-2])
        found_m = view[rows, columns + np.array([[3], [4], [5]])]
        from_the_edge = columns + 3 == is_land.argmax(axis=1)[rows]
        profiles.append(found_m[:, from_the_edge | (found_m[0] > _HIGHEST_BANK_M)])
    profiles_m = np.hstack(profiles)
    return profiles_m[:, np.isfinite(profiles_m).all(axis=0)]


def _are_cliffs(shores_m: Singles) -> bool:
    """Whether the first step from 0 dwarfs those behind it, on more of a shore than any coast's."""
    behind_m = np.abs(np.diff(shores_m, axis=0)).max(axis=0)
    is_cliff = shores_m[0] > _SHORE_CLIFF_M + 5 * behind_m
    # Level ground behind is a wall or a building, which no clipping makes.
    return bool(behind_m.any()) and is_cliff.mean() > 1 / 3
