"""What a trial withholds has no say in what is predicted for it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from calib.spatial.raster import Covariate
from calib.validation.ledger import Ledger
from calib.validation.trials import Trials
from sunsky.periods import one_day, one_month
from tests.calib.networks import (
    LATTICE,
    RADIATION,
    TEMPERATURE,
    background_of,
    calibrator_of,
    raster_of,
    stations_in,
)
from tests.simulation import A, scattered, simulated_records

OWN = "S004"
FOLD = OWN, "S007"
"""The second is withheld with it, and then informs its site."""


def uneven(rows):
    return A + 0.02 * np.sin(2 * rows["longitude"]) + rows["elevation_m"] / 4e4


def patchy(records):
    """Every kind of station, with gaps, and with humidity for the atmosphere."""
    random = np.random.default_rng(0)
    records = records.assign(humidity_pct=random.uniform(40, 90, len(records)))
    records.loc[records["station"] == "S010", "sunshine_h"] = np.nan
    records.loc[records["station"] >= "S011", RADIATION] = np.nan
    records.loc[records["station"] == "S012", "sunshine_h"] = np.nan
    return records[random.random(len(records)) > 0.03]


@pytest.fixture(scope="module")
def months():
    records = patchy(simulated_records(scattered(13), range(2001, 2007), a=uneven))
    # The station of its fold lacks years, and a donor lacks all Marches: both must borrow.
    short = (records["station"] == "S007") & (records["date"] < "2003")
    return records[~short & ~((records["station"] == "S002") & records["date"].str.endswith("03"))]


@pytest.fixture(scope="module")
def days():
    return patchy(simulated_records(scattered(13), [2001], "day", a=uneven)).query(
        "date < '2001-04'"
    )


def spoilt(records, rows, columns):
    records = records.copy()
    for number, name in enumerate(columns):
        factors = np.random.default_rng(number).uniform(0.7, 0.9, rows.sum())
        records.loc[rows, name] *= factors
    return records


class Notebook(Ledger):
    """Keeps all that is predicted for one station, unrounded and with its standard errors."""

    def __init__(self, observations):
        self.site = observations.stations["station"].tolist().index(OWN)
        self.notes = {}

    def add(self, model, test, scale, rows, estimate):
        arrays = *estimate[:2], *estimate.normal_se_mj, estimate.period_se_mj
        names = "global", "diffuse", "global_se", "diffuse_se", "period_se"
        for name, values in zip(names, arrays, strict=True):
            if values is not None:
                self.notes[model, test, scale, name] = values[rows["site"] == self.site]


def predicted(records, name="stations_out", grids=None, **options):
    calibrator = calibrator_of(records, grids, **options)
    notebook = Notebook(calibrator.observations)
    arguments = [stations_in(calibrator, *FOLD)]
    if name == "stations_out":
        arguments.append(calibrator.station_models(calibrator.everyone, temperature=False))
    getattr(Trials(calibrator, notebook), name)(*arguments)
    return notebook.notes


def assert_same(before, after, keys):
    for key in keys:
        assert np.isfinite(before[key]).any(), key
        assert_allclose(after[key], before[key], rtol=2e-6, err_msg=str(key))


def assert_no_leak(records, **settings):
    """Its radiation has no say in any test, and nothing of it has a say at its site."""
    own = records["station"] == OWN
    before = predicted(records, **settings)
    assert_same(before, predicted(spoilt(records, own, RADIATION), **settings), before)

    everything = [*RADIATION, *TEMPERATURE, "sunshine_h", "humidity_pct"]
    after = predicted(spoilt(records, own, everything), **settings)
    assert_same(before, after, [key for key in before if key[1] == "site_out"])
    for key in before:
        if key[1] != "site_out" and key[3] == "global":
            assert not np.allclose(before[key], after[key], 1e-4, equal_nan=True), key
    return set(before)


def grids_with_a_series(periods):
    def normal(places):
        return 0.5 + 0.02 * np.sin(2 * places["longitude"])

    weather = np.random.default_rng(1).uniform(0.3, 0.7, (len(periods), np.prod(LATTICE.shape)))
    covariate = Covariate(name="north", raster=raster_of(lambda places: places["latitude"]))
    return {"backgrounds": [background_of(normal, periods, weather)], "covariates": [covariate]}


def test_months_with_a_background_and_a_chosen_base(months):
    grids = grids_with_a_series([one_month(2002, month) for month in range(1, 13)])
    compared = assert_no_leak(months, grids=grids, base="auto")
    assert compared >= {
        ("map", "site_out", "month", "global_se"),
        ("map", "site_out", "month", "diffuse_se"),
        ("map", "site_out", "month", "period_se"),
        ("sunshine_and_neighbours", "station_out", "month", "period_se"),
        ("temperature_and_neighbours", "station_out", "month", "global"),
    }


def test_days_with_a_background_and_horizons(days):
    grids = grids_with_a_series([one_day(x) for x in pd.date_range("2001-01-01", periods=40).date])
    horizons_deg = np.repeat(np.linspace(0, 9, 13), 36).reshape(13, 36)
    compared = assert_no_leak(days, grids=grids, horizons_deg=horizons_deg)
    assert compared >= {
        ("map", "site_out", "day", "period_se"),
        ("sunshine_and_neighbours", "station_out", "day", "global"),
        ("temperature_and_neighbours", "station_out", "day", "global"),
    }


def test_a_kriged_sky_on_a_base_that_needs_humidity(months):
    compared = assert_no_leak(months, interpolation="kriging", base="wet-clean")
    assert ("map", "site_out", "month", "global_se") in compared


def test_measured_diffuse_without_sunshine(months):
    assert_no_leak(months.assign(sunshine_h=np.nan))


def test_blocks(months):
    assert ("sunshine", "block_out", "month", "diffuse") in assert_no_leak(months, name="block_out")


def test_the_papers_readings(months):
    records = months.query("station < 'S008'")
    compared = assert_no_leak(records, name="papers_stations_out", method="paper")
    readings = {model for model, test, *_ in compared if test == "site_out"}
    assert readings == {"paper_sunshine", "paper_shared", "paper_inverse_distance"}


def test_a_year(months):
    def in_2003(records):
        calibrator = calibrator_of(records)
        notebook = Notebook(calibrator.observations)
        Trials(calibrator, notebook).years_out(calibrator.observations.years == 2003)
        return notebook.notes

    before = in_2003(months)
    assert {key[:2] for key in before} == {("sunshine", "year_out"), ("temperature", "year_out")}
    assert_same(
        before, in_2003(spoilt(months, months["date"].str[:4] == "2003", RADIATION)), before
    )
    other = in_2003(spoilt(months, months["date"].str[:4] == "2004", RADIATION))
    assert not any(np.allclose(before[key], other[key], 1e-3, equal_nan=True) for key in before)
