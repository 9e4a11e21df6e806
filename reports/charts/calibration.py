"""Coefficients through the year, and variograms."""

import numpy as np
from matplotlib.axes import Axes

from reports.charts.sheet import BLUE, INK, ORANGE, Chart, Sheet, legend_above
from reports.inputs.subject import Subject


def coefficients(subject: Subject, pair: str) -> Chart | None:
    """The median and the spread over the stations of "ab" or of "cd", month by month."""
    table = subject.results.coefficients if subject.calibration else None
    stations = 0 if table is None else table.dropna(subset=pair[0])["station"].nunique()
    if table is None or not stations:
        return None

    def draw(sheet: Sheet) -> Axes:
        axes = sheet.plot_by_month(sheet.words("axis.coefficient"))
        months = range(1, 13)
        for name, colour, marker in zip(pair, (ORANGE, BLUE), "os", strict=True):
            values = table[name].astype(float).groupby(table["month"])
            low, median, high = (values.quantile(q).reindex(months) for q in (0.1, 0.5, 0.9))
            axes.fill_between(months, low, high, color=colour, alpha=0.16, linewidth=0)
            label = sheet.words(f"layer.{name}")
            axes.plot(months, median, marker=marker, color=colour, label=label)
        legend_above(axes)
        return axes

    words = subject.words
    spread = words("calibration.spread", stations=stations) if stations > 1 else ""
    caption = words.sentences(words(f"calibration.{pair}"), spread)
    return Chart(f"coefficients_{pair}", caption, draw)


def variogram(subject: Subject, quantity: str | None = None) -> Chart | None:
    """The variogram of a quantity, by default the first, over the pairs of stations."""
    fits = subject.calibration.variograms if subject.calibration else {}
    quantity = quantity or next(iter(fits), "")
    fit = fits.get(quantity)
    if fit is None:
        return None

    def draw(sheet: Sheet) -> Axes:
        words = sheet.words
        distance_km, observed, pairs, model_km, model = fit.semivariances
        axes = sheet.plot(words("axis.distance"), words("axis.semivariance"))
        areas = 5 + 22 * np.sqrt(pairs / pairs.max())
        axes.scatter(distance_km, observed, areas, ORANGE, lw=0, label=words("axis.pairs"))
        axes.plot(model_km, model, color=INK, lw=0.9, label=words("axis.model"))
        axes.set(xlim=(0, None), ylim=(0, 1.1 * max(observed.max(), model.max())))
        legend_above(axes)
        return axes

    words = subject.words
    caption = words.sentences(
        words(
            "variogram.of_the_year" if quantity == "annual_mean" else "variogram.caption",
            of=words(f"variogram.{quantity}"),
            when=words("variogram.pooled") if fit.month is None else words.months()[fit.month],
            stations=fit.stations,
            km=fit.range_km,
            nugget=fit.nugget,
        ),
        words("variogram.vertical", km=fit.km_per_km_of_height) if fit.km_per_km_of_height else "",
        words("variogram.drift") if fit.has_drift else "",
    )
    return Chart(f"variogram_{quantity}", caption, draw)
