import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.kriged_sky import Source, fit_sky
from calib.options import FitOptions
from calib.spatial.interpolation import error_scale
from calib.spatial.places import Withheld
from calib.spatial.sites import Sites
from tests.calib.networks import RADIATION, calibration_of
from tests.simulation import scattered, simulated_network


def test_stations_without_sunshine_join_the_map_when_they_help():
    def patchy(rows):
        return 0.5 + 0.2 * np.sin(2 * rows["longitude"]) * np.cos(1.5 * rows["latitude"])

    def sources():
        return calibration_of(records, interpolation="kriging").sky.stations_by_source

    records = simulated_network(90, years=range(2001, 2006), sunshine=patchy)
    others = records["station"] >= "S015"
    records.loc[others, [*RADIATION, "sunshine_h"]] = np.nan
    assert sources() == {"sunshine": 15, "temperature": 75}
    records.loc[others, "tmax_c"] += 1.0 * (records["station"].str[1:].astype(int) * 7 % 11) + 8
    assert sources() == {"sunshine": 15}


def test_only_donors_fill_the_months_that_a_station_never_saw():
    """The donors are at 0.4 in one year and 0.6 in the other. The withheld station is opposite."""
    series = np.ones((5, 2, 12)) * [[0.4], [0.6]]
    series[0] = [[0.9], [0.1]]
    series[1, :, 2] = np.nan
    sources = [Source("sunshine", series)]
    sky = fit_sky("sunshine", sources, Sites.of(scattered(5)), FitOptions(), np.arange(5) > 0)
    assert_allclose(sky.series[1, :, 2], [0.4, 0.6], atol=1e-4)
    assert sky.reporting[0].tolist() == [4, 4, 3, *[4] * 9]


def two_sources(measuring, optional):
    """Eight stations. The first few measure in two years, and all are inferred in one."""
    measured, inferred = np.random.default_rng(0).uniform(0.3, 0.7, (2, 8, 2, 12))
    measured[measuring:] = inferred[:, 0] = np.nan
    return [Source("sunshine", measured), Source("temperature", inferred, 8, optional)]


@pytest.mark.parametrize(("measuring", "optional"), [(4, False), (3, True)])
def test_each_station_takes_its_best_source_and_those_that_measure_judge(measuring, optional):
    """Three that measure can judge nothing, so the optional source joins and all are judges."""
    sites = Sites.of(scattered(8))
    measured, inferred = sources = two_sources(measuring, optional)
    sky = fit_sky("sunshine", sources, sites, FitOptions(steady=False), np.ones(8, bool))
    assert sky.stations_by_source == {"sunshine": measuring, "temperature": 8 - measuring}
    (surface,) = sky.field.surfaces
    normals = np.vstack([measured.series[:measuring].mean(axis=1), inferred.series[measuring:, 1]])
    assert_allclose(surface.values, normals)
    assert_allclose(surface.noise, [1 + 4 / 2] * measuring + [8 * (1 + 4)] * (8 - measuring))
    judges = np.arange(8 if optional else 4)
    places = Withheld.stations(sites, judges)
    errors = places.kriged(sky.field).T - normals[judges]
    assert_allclose(sky.error_scale, error_scale(errors, places.spread(sky.field)))
    of_real_months = sky.in_years(np.array([1, 0])).surfaces[0].values
    assert_allclose(of_real_months[0], measured.series[0, ::-1].T.ravel(), atol=5e-5)


@pytest.mark.parametrize(("kriging", "stations"), [("shared", 4), ("separate", 3)])
def test_a_plain_normal_that_is_missing_is_filled_only_for_shared_weights(kriging, stations):
    sources = two_sources(4, False)[:1]
    sources[0].series[0, :, 0] = np.nan
    options = FitOptions(steady=False, kriging=kriging)
    sky = fit_sky("sunshine", sources, Sites.of(scattered(8)), options, np.arange(8) < 7)
    assert sky.field.shared == (kriging == "shared")
    assert len(sky.field.surfaces[0].members) == stations


def test_an_optional_source_alone_makes_no_sky():
    sources = two_sources(2, True)
    sites = Sites.of(scattered(8))
    assert fit_sky("sunshine", sources, sites, FitOptions(), np.arange(8) >= 2) is None
    assert fit_sky("sunshine", sources, sites, FitOptions(), np.arange(8) >= 1) is not None


def test_an_optional_source_joins_though_it_has_gaps():
    """Many stations tell a fine pattern that the twelve which measure cannot."""
    sites = Sites.of(scattered(80))
    pattern = 0.5 + 0.2 * np.sin(2 * sites.longitude_deg) * np.cos(2 * sites.latitude_deg)
    measured, inferred = np.broadcast_to(pattern[:, None, None], (2, 80, 2, 12)).copy()
    measured[12:] = inferred[:, 0] = measured[..., 11] = inferred[..., 11] = np.nan
    sources = [Source("sunshine", measured), Source("temperature", inferred, 1, True)]
    sky = fit_sky("sunshine", sources, sites, FitOptions(), np.ones(80, bool))
    assert sky.stations_by_source == {"sunshine": 12, "temperature": 68}
    assert sky.covered.tolist() == [True] * 11 + [False]
