import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunsky
from sunsky import Atmosphere, air, base_day_mj, base_instant_w_m2, base_month_mj, base_year_mj, sun
from sunsky.bases import BASES, period_transmittance
from sunsky.errors import InputError
from sunsky.periods import MONTHS

latitudes, days, albedos = st.floats(-60, 60), st.integers(1, 365), st.floats(0, 0.3)


@given(latitudes, days, albedos, st.floats(-400, 8800), st.floats(0, 7), st.floats(0.01, 300))
def test_each_base_lies_below_the_one_before(latitude, day, albedo, elevation_m, water, visibility):
    for scattering_albedo in (0.945, 0.64):
        atmosphere = Atmosphere(
            air.pressure_hpa(elevation_m),
            water,
            air.aerosol_depth(visibility),
            0.34,
            scattering_albedo,
            albedo,
        )
        found = [base_day_mj(base, latitude, day, atmosphere) for base in BASES]
        assert np.all(np.diff([each.total for each in found]) <= 1e-9)
        assert np.min(found) >= 0


@given(latitudes, days, albedos, st.floats(0, 8000), st.floats(10, 800))
def test_clean_bases_rise_with_elevation(latitude, day, albedo, low_m, rise_m):
    atmosphere = Atmosphere.standard([low_m, low_m + rise_m])._replace(ground_albedo=albedo)
    for base in ("dry-clean", "wet-clean"):
        low, high = base_day_mj(base, latitude, day, atmosphere).total
        assert high > low


@pytest.mark.parametrize("elevation_m", [0, 8800])
@pytest.mark.parametrize("visibility_km", [0, 0.05, 20])
def test_fog_and_sunrise_give_finite_ordered_values(elevation_m, visibility_km):
    atmosphere = Atmosphere.standard(elevation_m)._replace(
        aerosol_depth=air.aerosol_depth(visibility_km)
    )
    heights_deg = np.array([-5, 0, 0.01, 0.3, 1, 2, 5, 90])
    totals = np.array(
        [base_instant_w_m2(base, heights_deg, 172, atmosphere).total for base in BASES]
    )
    assert np.all(np.diff(totals, axis=0) <= 1e-9)
    assert np.all(totals[:, :2] == 0)
    assert np.all(totals[:, 2:] >= 0)


def test_rayleigh_transmittance_never_rises_toward_the_horizon():
    assert np.all(np.diff(air.rayleigh_transmittance(np.linspace(0.3, 40, 400))) <= 1e-7)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(("latitude", "day"), [(0, 80), (47, 355), (60, 172), (75, 172)])
def test_a_day_equals_one_minute_steps(base, latitude, day):
    atmosphere = Atmosphere.standard(500)
    sine = sun.sin_sun_height(latitude, day, (np.arange(1440) + 0.5) * np.pi / 720)
    watts = base_instant_w_m2(base, np.degrees(np.arcsin(sine)), day, atmosphere).total
    assert base_day_mj(base, latitude, day, atmosphere).total == pytest.approx(
        watts.sum() * 60e-6, 1e-4
    )


def test_the_quick_monthly_share_equals_the_sum_of_days():
    latitude, atmosphere = np.array([-35.0, 5, 47, 60]), Atmosphere.standard(300)
    quick = period_transmittance("clear-sky", latitude, MONTHS, atmosphere).over_ground(0.2).total
    months_mj = np.array(
        [base_month_mj("clear-sky", latitude, m, atmosphere).total for m in range(1, 13)]
    )
    np.testing.assert_allclose(
        quick * sun.period_totals(sun.extraterrestrial_mj, latitude), months_mj, 1e-3
    )
    np.testing.assert_allclose(
        base_year_mj("clear-sky", latitude, atmosphere).total, months_mj.sum(0)
    )


@pytest.mark.parametrize("depth", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("elevation_m", [0, 3000])
def test_clear_sky_is_near_pvlibs_bird_model(depth, elevation_m):
    """Iqbal's beam constant is 0.9751 where Bird's is 0.9662, and his diffuse heeds pressure."""
    zenith = np.array([0.0, 30, 60, 70])
    atmosphere = Atmosphere(air.pressure_hpa(elevation_m), 1.5, depth, scattering_albedo=0.9)
    bird = pvlib.clearsky.bird(
        zenith,
        pvlib.atmosphere.get_relative_airmass(zenith),
        aod380=depth * (550 / 380) ** 1.14,
        aod500=depth * (550 / 500) ** 1.14,
        precipitable_water=1.5,
        ozone=0.34,
        pressure=100 * atmosphere.pressure_hpa,
        dni_extra=sun.normal_irradiance_w_m2(100),
    )
    ours = base_instant_w_m2("clear-sky", 90 - zenith, 100, atmosphere)
    np.testing.assert_allclose(ours.total, bird["ghi"], rtol=0.025)
    np.testing.assert_allclose(ours.direct, bird["direct_horizontal"], rtol=0.02)


def test_water_from_humidity_is_near_pvlibs():
    expected_cm = pvlib.atmosphere.gueymard94_pw(20, 60)
    assert sunsky.precipitable_water_cm(60, 20) == pytest.approx(expected_cm, rel=0.08)


def test_shis_horizontal_extremes(shared):
    table = pd.read_csv(shared / "reference/shi2013_china_statistics.csv").query(
        "surface == 'horizontal'"
    )
    latitude = np.linspace(18.2, 53.5, 354)
    wanted = "quantity == 'extraterrestrial' or (quantity == 'dry_clean' and date == '2003-01-15')"
    rows = table.query(wanted)
    assert len(rows) == 5
    for row in rows.itertuples():
        day = pd.Timestamp(row.date).day_of_year
        found = base_day_mj(
            row.quantity.replace("_", "-"), latitude, day, Atmosphere.standard()
        ).total
        assert (found.max(), found.min()) == pytest.approx((row.max, row.min), rel=0.01)


def test_wangs_b():
    assert sunsky.wang_b(11.1) == pytest.approx(0.65)


def test_an_unknown_base_is_refused():
    with pytest.raises(InputError, match="dry-clean"):
        base_day_mj("dry", 40, 1, Atmosphere.standard())
