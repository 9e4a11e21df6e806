"""The accuracy that the manual promises, as far as it can be had quickly."""

import heliocal


def score(validation, **wanted):
    table = validation.scores
    (row,) = table[(table[list(wanted)] == list(wanted.values())).all(axis=1)].itertuples()
    return row


def test_france(shared):
    results = heliocal.fit(shared / "data/france/radiation_1961-2022.csv.gz", years="1991-2020")
    validation = heliocal.validate(results)
    normals = {"variable": "global", "scale": "normal"}
    withheld = score(validation, model="sunshine", test="station_out", **normals)
    assert withheld.stations >= 193
    assert withheld.mre_pct <= 1.35
    assert 85 <= withheld.coverage_90_pct <= 95
    assert score(validation, model="sunshine", test="site_out", **normals).mre_pct <= 3.0
    mapped = score(validation, model="map", test="site_out", **normals)
    assert mapped.stations >= 380
    assert mapped.mre_pct <= 3.17  # that of kriging the stations' sunshine
    assert 87 <= mapped.coverage_90_pct <= 93
    assert score(validation, model="paper_sunshine", test="station_out", **normals).mre_pct <= 1.7


def test_mannheims_monthly_diffuse_has_no_bias(shared):
    folder = shared / "data/germany"
    results = heliocal.fit(
        folder / "produkt_st_tag_19790101_20220831_05906.txt",
        folder / "ST_Tageswerte_Beschreibung_Stationen.txt",
    )
    wanted = {"model": "sunshine", "variable": "diffuse", "test": "year_out", "scale": "month"}
    assert abs(score(heliocal.validate(results), **wanted).bias_pct) < 1
