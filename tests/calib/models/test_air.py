import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.air import AirFields
from calib.options import AirOptions
from sunsky import Atmosphere, air
from sunsky.periods import MONTHS
from tests.calib.networks import calibrator_of
from tests.simulation import simulated_network


def test_the_air_is_the_donors_and_settings_win():
    records = simulated_network(5, years=[2001, 2002])
    standard = Atmosphere.standard(records["elevation_m"].to_numpy())
    month = records["date"].str[5:].astype(int)
    wrong = np.where(records["station"] == "S000", 1.7, 1)
    records = records.assign(
        precipitable_water_cm=wrong * month / 6 * standard.water_cm,
        visibility_km=wrong * 20,
        ozone_du=wrong * (300 + month),
    )
    observations = calibrator_of(records).observations
    withheld = observations.sites.take(slice(1))
    donors = np.arange(5) > 0
    fields = AirFields.fit(observations, AirOptions(), donors)
    found = fields.at(withheld, MONTHS)
    months = np.c_[1:13]
    assert_allclose(found.water_cm, months / 6 * standard.water_cm[0])
    assert_allclose(found.ozone_cm, (300 + months) / 1000)
    assert_allclose(fields.water.surfaces[0].noise, 1 + 4 / 2)  # that of a record of two years
    at_a_donor = fields.at(observations.sites.take(slice(1, 2)), MONTHS)
    assert_allclose(at_a_donor.aerosol_depth, air.aerosol_depth(20), rtol=0.1)
    assert set(fields.defaults("clear-sky")) == {"pressure", "aerosol"}

    given = AirFields.fit(observations, AirOptions(precipitable_water_cm=3), donors)
    assert given.at(withheld, MONTHS).water_cm == 3


def test_haze_and_a_trace_of_water_are_carried_as_ratios_to_the_standard_air():
    records = simulated_network(1, years=[2001]).assign(visibility_km=12.0, precipitable_water_cm=0)
    records.loc[5, "visibility_km"] = np.nan
    observations = calibrator_of(records).observations
    fields = AirFields.fit(observations, AirOptions(), np.ones(1, bool))
    summit = observations.sites._replace(elevation_m=np.array([3000.0]))
    here, there = (Atmosphere.standard(x.elevation_m) for x in (observations.sites, summit))
    found = fields.at(summit, MONTHS[:1])
    ratio = air.aerosol_depth(12) / here.aerosol_depth
    assert_allclose(found.aerosol_depth[0], ratio * there.aerosol_depth)
    assert_allclose(found.water_cm[0], there.water_cm / 100)
    assert fields.ozone is None


@pytest.mark.parametrize(
    ("settings", "given"),
    [
        ({"visibility_km": 20}, "aerosol_depth"),
        ({"aerosol_depth": 0}, "aerosol_depth"),
        ({"ozone_du": 300}, "ozone"),
    ],
)
def test_a_setting_is_no_default(settings, given):
    found = AirFields.from_settings(AirOptions(**settings)).defaults("clear-sky")
    assert set(found) == {"pressure", "ozone", "water", "aerosol_depth", "aerosol"} - {given}
