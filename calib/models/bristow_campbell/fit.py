"""Fitting Bristow-Campbell curves to a network, region by region."""

import numpy as np
import pandas as pd

from calib.models.bristow_campbell.curves import ImprovedForm, printed_curve
from calib.models.bristow_campbell.model import Curve, TemperatureModel
from calib.options import FitOptions
from calib.prepare.observations import Observations, Scale
from calib.prepare.regions import WHOLE_NETWORK
from calib.prepare.temperature_terms import term_names
from calib.spatial.interpolation import Interpolated, interpolate
from calib.spatial.neighbours import fill_seasons, known_mean, ratio
from calib.spatial.places import Withheld
from calib.spatial.sites import evenly
from calib.spatial.variograms import FEWEST_STATIONS, choose_shared, clearly_less, record_noise
from calib.stored import Mask

FEWEST_TEMPERATURE_ROWS = 12
_MOST_ROWS = 20_000
_REGION_SD_SHARE = 0.5
"""How far a region's parameters lie from the network's, as a share of their prior's spread."""


def fitting_rows(rows: pd.DataFrame) -> Mask:
    """Which rows have both radiation and a range of temperature."""
    return (rows["usable"] & rows["clearness"].notna() & rows["range_c"].notna()).to_numpy()


def fit_temperature(
    observations: Observations,
    scale: Scale,
    options: FitOptions,
    donors: Mask,
    withheld_years: Mask | None = None,
) -> TemperatureModel | None:
    """The model of the donors' rows, outside some of the years. None if there are too few."""
    rows = observations.measured(scale)
    usable = fitting_rows(rows)
    if withheld_years is not None:
        usable = usable & ~withheld_years[observations.year_index(rows)]
    of_donors = usable & donors[rows["site"]]
    if of_donors.sum() < FEWEST_TEMPERATURE_ROWS:
        return None
    if options.bristow_campbell == "printed":
        regions = _by_region(rows, of_donors)
        return TemperatureModel(curves={name: printed_curve(x) for name, x in regions.items()})

    daily = scale == "day"
    form = ImprovedForm(term_names(daily, with_rain=False), daily)
    curves = _improved_curves(rows, of_donors, form)
    with_rain = of_donors & rows["rain"].notna().to_numpy()
    rain_curves = {}
    if 2 * with_rain.sum() > of_donors.sum():  # a few rain gauges must not stand in for a network
        form = ImprovedForm(term_names(daily, with_rain=True), daily)
        rain_curves = _improved_curves(rows, with_rain, form)
    model = TemperatureModel(curves=curves, rain_curves=rain_curves)
    correction = _correction(model, observations, rows, usable, donors)
    return model.model_copy(update={"correction": correction})


def _by_region(rows: pd.DataFrame, chosen: Mask) -> dict[str, pd.DataFrame]:
    """The chosen rows of each region that has enough, and of the whole network; thinned if many."""
    regions = rows["region"].cat
    codes = regions.codes.to_numpy()
    masks = {name: chosen & (codes == code) for code, name in enumerate(regions.categories)}
    found = {}
    for name, mask in (masks | {WHOLE_NETWORK: chosen}).items():
        positions = np.flatnonzero(mask)
        if len(positions) >= FEWEST_TEMPERATURE_ROWS:
            found[name] = rows.iloc[positions[evenly(len(positions), _MOST_ROWS)]]
    return found


def _improved_curves(rows: pd.DataFrame, chosen: Mask, form: ImprovedForm) -> dict[str, Curve]:
    """The whole network's curve, and each region's steadied toward it."""
    regions = _by_region(rows, chosen)
    if not regions:
        return {}
    whole = form.fit(regions.pop(WHOLE_NETWORK), form.prior_mean, form.prior_sd)
    parameters = {WHOLE_NETWORK: whole}
    for name, part in regions.items():
        parameters[name] = form.fit(part, whole, _REGION_SD_SHARE * form.prior_sd)
    elevation_m = rows["elevation_m"].to_numpy()[chosen]
    heights_m = float(elevation_m.min()), float(elevation_m.max())
    return {name: form.curve(found, heights_m) for name, found in parameters.items()}


def _correction(
    model: TemperatureModel,
    observations: Observations,
    rows: pd.DataFrame,
    usable: Mask,
    donors: Mask,
) -> Interpolated | None:
    """Stations' monthly ratios of measured to modelled, if neighbours clearly share them."""
    network = observations.sites
    station_month = (12 * rows["site"].to_numpy(np.intp) + rows["month_index"].to_numpy())[usable]
    measured, modelled, days = (
        np.bincount(station_month, np.asarray(values)[usable], 12 * network.size).reshape(-1, 12)
        for values in (rows["clearness"], model.clearness(rows), rows["days"])
    )
    members = np.flatnonzero(days.any(axis=1))
    is_donor = donors[members]
    if is_donor.sum() < FEWEST_STATIONS:
        return None
    ratios = fill_seasons(ratio(measured, modelled)[members])
    noise = record_noise(days[members].sum(axis=1) / 365)
    (choice,) = choose_shared(network.take(members[is_donor]), noise[is_donor], [ratios[is_donor]])
    kriged = interpolate(network, members, ratios, noise, donors, choice.variogram)
    left_out = Withheld.stations(network, members[is_donor], donors).kriged(kriged.field).T
    errors_with = known_mean(np.abs(ratios[is_donor] - left_out), 1)
    errors_without = known_mean(np.abs(ratios[is_donor] - 1), 1)
    return kriged if clearly_less(errors_with, errors_without) else None
