"""China's grades of the solar resource, by GB/T 31155-2014.

The limits are those that software citing the standard uses; its own text was not consulted.
"""

import numpy as np

from gridding.grid import Singles
from gridding.layers import Layer
from sunsky.periods import MONTHS

GRADES = "ABCD"
"""In a layer, they are the codes 1 to 4."""
LOWER_BOUNDS = {
    "grade_total": (6300, 5040, 3780),
    "grade_stability": (0.47, 0.36, 0.28),
    "grade_direct_ratio": (0.60, 0.50, 0.35),
}
"""The least values of the grades A, B and C: in MJ m-2 a year, and as two ratios."""

_GRADED = {
    "grade_total": "annual global radiation",
    "grade_stability": "stability through the year",
    "grade_direct_ratio": "direct ratio",
}
GRADE_LAYERS = tuple(
    Layer(f"grades/{name}", "1", f"Grade of {text} (1 to 4 are A to D)", unaveraged=True)
    for name, text in _GRADED.items()
)


def resource_grades(global_mj: Singles, diffuse_mj: Singles) -> dict[str, Singles]:
    """Grade places by their annual total, their stability and their direct ratio.

    Parameters
    ----------
    global_mj, diffuse_mj
        The twelve normal months on open, level ground, in MJ m-2: (12, places).

    Returns
    -------
    dict
        For each layer of `GRADE_LAYERS`, the codes 1 to 4 (A to D), or NaN if a month is unknown.

    Examples
    --------
    >>> months_mj = np.full((12, 1), 450.0)  # 5400 MJ m-2 a year
    >>> [float(codes[0]) for codes in resource_grades(months_mj, 0.6 * months_mj).values()]
    [2.0, 1.0, 3.0]
    """
    annual_mj = global_mj.sum(axis=0)
    daily_mj = global_mj / np.array([[len(month.days)] for month in MONTHS])
    with np.errstate(invalid="ignore"):
        measures = {
            "grade_total": annual_mj,
            "grade_stability": daily_mj.min(axis=0) / daily_mj.max(axis=0),
            "grade_direct_ratio": (annual_mj - diffuse_mj.sum(axis=0)) / annual_mj,
        }
    grades = {}
    for name, measure in measures.items():
        codes = 1 + np.digitize(measure, LOWER_BOUNDS[name])
        grades[f"grades/{name}"] = np.where(np.isnan(measure), np.nan, codes).astype(np.float32)
    return grades
