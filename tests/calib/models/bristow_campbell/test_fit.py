import json

import numpy as np
import pandas as pd
import pytest

import heliocal
from calib.models.bristow_campbell.curves import ImprovedForm
from calib.models.bristow_campbell.fit import fit_temperature
from calib.prepare.temperature_terms import term_names
from sunsky import extraterrestrial_mj, sun
from tests.calib.networks import calibrator_of
from tests.simulation import scattered, simulated_network, simulated_records


def printed(records, b, c):
    """Cao and Zhu's formula, with the sun at noon."""
    day = pd.to_datetime(records["date"]).dt.day_of_year
    sine = 614 * np.cos(np.radians(records["latitude"]) - sun.declination_rad(day))
    mass = (np.sqrt(1229 + sine**2) - sine) * (1 - 0.0065 * records["elevation_m"] / 288) ** 5.256
    clear = 0.56 * (np.exp(-0.56 * mass) + np.exp(-0.095 * mass))
    range_c = records["tmax_c"] - records["tmin_c"]
    return extraterrestrial_mj(records["latitude"], day) * clear * (1 - np.exp(-b * range_c**c))


@pytest.fixture(scope="module")
def days():
    records = simulated_network(8, step="day", years=[2001])
    return records.drop(columns=["global_mj", "diffuse_mj", "sunshine_h"])


@pytest.fixture(scope="module")
def two_regions(days):
    east = days["longitude"] > 6
    return days.assign(global_mj=np.where(east, printed(days, 0.02, 1.9), printed(days, 0.06, 1.3)))


def assert_recovered(results):
    table = results.bristow_campbell.set_index("region")
    assert table["month"].isna().all()
    np.testing.assert_allclose(
        table.loc[["east", "west"], ["B", "C"]], [[0.02, 1.9], [0.06, 1.3]], 2e-3
    )
    assert table["nse"].min() > 0.9999


def test_regions_from_a_column(two_regions):
    records = two_regions.assign(region=np.where(two_regions["longitude"] > 6, "east", "west"))
    assert_recovered(heliocal.fit(records, method="paper"))


def test_regions_from_polygons_with_a_hole(two_regions, tmp_path):
    def box(west, east, margin=0):
        corners = [(west, 43), (east, 43), (east, 49), (west, 49), (west, 43)]
        return [(x, y + margin * np.sign(y - 46)) for x, y in corners]

    features = [
        {"properties": {"Name": name}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for name, rings in {"west": [box(0, 20, 1), box(6, 9)], "east": [box(6, 9)]}.items()
    ]
    path = tmp_path / "regions.geojson"
    path.write_text(json.dumps({"features": features}, default=float))
    assert_recovered(heliocal.fit(two_regions, method="paper", regions=str(path)))


def test_regions_are_found_from_the_data():
    stations = pd.concat([scattered(10, span=1), scattered(10, south=30, west=100, span=1)])
    stations["station"] = [f"S{number:02d}" for number in range(20)]
    results = heliocal.fit(simulated_records(stations, range(2001, 2004)), regions="auto")
    regions = results.network.stations["region"]
    assert regions[:10].nunique() == regions[10:].nunique() == 1
    assert regions[0] != regions[10]


@pytest.mark.parametrize(
    ("region", "b", "c"), [("Tibet", 0.036, 1.523), ("华南地区", 0.014, 2.199)]
)
def test_caos_preset_needs_no_radiation(days, region, b, c):
    records = days.assign(region=region)
    found = heliocal.estimate(heliocal.fit(records, preset="cao"), records)
    np.testing.assert_allclose(found["global_mj"], printed(records, b, c), atol=2e-3)
    assert set(found["uncalibrated"]) == {"global direct diffuse"}


def test_caos_preset_refuses_unknown_regions_and_months(days):
    with pytest.raises(heliocal.InputError, match=r"S000 .* 'Alps'"):
        heliocal.fit(days.assign(region="Alps"), preset="cao")
    with pytest.raises(heliocal.InputError, match="only for daily records"):
        heliocal.fit(simulated_network(3).assign(region="NE"), preset="cao")


def test_rain_helps_and_a_station_without_a_gauge_is_still_served(days):
    wet = np.random.default_rng(2).random(len(days)) < 0.4
    records = days.assign(
        precipitation_mm=5.0 * wet, global_mj=printed(days, np.where(wet, 0.03, 0.06), 1.4)
    )
    results = heliocal.fit(records)
    errors_mj = [
        heliocal.estimate(results, given)["global_mj"] - records["global_mj"]
        for given in (records, records.drop(columns="precipitation_mm"))
    ]
    assert errors_mj[0].std() < errors_mj[1].std() / 3
    assert abs(errors_mj[1].mean()) < 0.1


def monthly_model(records, donors=None, withheld_years=None, **options):
    calibrator = calibrator_of(records, **options)
    donors = calibrator.everyone if donors is None else donors
    observations = calibrator.observations
    model = fit_temperature(observations, "month", calibrator.options, donors, withheld_years)
    return model, observations.months


def test_a_region_is_drawn_toward_the_donors_curve_in_the_years_that_are_seen():
    """The third region has eleven rows that count, which are too few for a curve."""
    records = simulated_network(4, years=[2001, 2002])
    records["region"] = records["station"].map({"S000": "a", "S001": "b", "S002": "c", "S003": "a"})
    records.loc[48, "tmax_c"] = np.nan
    model, rows = monthly_model(records, np.arange(4) < 3, np.array([False, True]))
    assert set(model.curves) == {"a", "b", "all"}
    rows = rows[(rows["site"] < 3) & (rows["date"].dt.year == 2001) & rows["range_c"].notna()]
    form = ImprovedForm(term_names(daily=False, with_rain=False), daily=False)
    whole = form.fit(rows, form.prior_mean, form.prior_sd)
    own = form.fit(rows[rows["site"] == 0], whole, form.prior_sd / 2)
    for name, parameters in (("all", whole), ("a", own)):
        expected = form.curve(parameters, (rows["elevation_m"].min(), rows["elevation_m"].max()))
        np.testing.assert_allclose(model.curves[name].b, expected.b)
        assert model.curves[name].heights_m == expected.heights_m


@pytest.mark.parametrize(("gauged", "has_curves"), [(18, False), (19, True)])
def test_rain_has_curves_only_if_most_rows_have_it(gauged, has_curves):
    records = simulated_network(3, years=[2001])
    records["precipitation_mm"] = np.where(records.index < gauged, 40, np.nan)
    assert bool(monthly_model(records)[0].rain_curves) == has_curves


def test_a_model_needs_twelve_rows_and_the_printed_one_has_one_b_and_c():
    records = simulated_network(1, years=[2001])
    assert monthly_model(records[:11])[0] is None
    curve = monthly_model(records, bristow_campbell="printed")[0].curves["all"]
    assert (curve.b.tolist(), curve.c.tolist()) == (13 * [curve.b[0]], 13 * [curve.c[0]])


def test_the_correction_is_each_stations_ratio_of_measured_to_modelled():
    records = simulated_network(20, years=[2001, 2002], a=lambda x: 0.03 * x["longitude"])
    model, rows = monthly_model(records[12:])
    rows = rows.assign(modelled=model.clearness(rows))
    sums = rows.groupby(["site", "month_index"])[["clearness", "modelled"]].sum()
    (surface,) = model.correction.field.surfaces
    np.testing.assert_allclose(surface.values.ravel(), sums["clearness"] / sums["modelled"])
    np.testing.assert_allclose(surface.noise, 1 + 4 / np.r_[1, np.full(19, 2)])
