"""Real downloads, against their text as pandas reads it."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stations import read_network


def assert_agrees(network, name, raw):
    """Every raw value is in the records, or is listed as dropped. ``raw`` is by date, in order."""
    ours = network.records.set_index("date")[name].dropna()
    dropped = network.qc.query("action == 'dropped' and variable == @name")
    raw = raw.dropna()
    assert len(ours) + len(dropped) == len(raw) > 0
    assert_allclose(ours, raw[ours.index], atol=1e-4)


def by_date(path, column, pattern="%Y%m%d", **settings):
    table = pd.read_csv(path, skipinitialspace=True, **settings)
    return table.set_index(pd.to_datetime(table[column].astype(str), format=pattern))


def test_meteo_france(shared):
    path = shared / "data/france/native/MENSQ_75_previous-1950-2022.csv.gz"
    raw = pd.read_csv(path, sep=";", usecols=["NUM_POSTE", "GLOT", "QGLOT", "NBGLOT", "AAAAMM"])
    length = pd.to_datetime(raw["AAAAMM"].astype(str), format="%Y%m").dt.days_in_month
    sound = raw[(raw["NBGLOT"] == length) & (raw["QGLOT"] != 2)].dropna()
    assert_allclose(read_network(path).records["global_mj"].dropna(), sound["GLOT"] / 100)


def test_meteoswiss(shared):
    path = shared / "data/switzerland/nbcn/nbcn-daily_SMA_previous.csv"
    network = read_network(path, path.parents[1] / "liste-download-nbcn-d.csv")
    raw = by_date(path, "date", sep=";", na_values="-")
    assert_agrees(network, "global_mj", raw["gre000d0"] * 0.0864)
    assert_agrees(network, "sunshine_h", raw["sre000d0"] / 60)
    assert_agrees(network, "tmin_c", raw["tre200dn"])
    assert network.stations["name"][0] == "Zürich / Fluntern"


def test_meteoswiss_months(shared):
    path = shared / "data/switzerland/swissmetnet_monthly_1981-2025.csv.gz"
    raw = pd.read_csv(path, sep=";").query("station_abbr == 'PAY'")
    network = read_network(raw)
    raw = raw.set_index(pd.to_datetime(raw["reference_timestamp"], format="%d.%m.%Y %H:%M"))
    assert_agrees(network, "reflected_mj", raw["osr000m0"] * 0.0864 * raw.index.days_in_month)
    assert network.records["tmax_c"].isna().all()


def test_meteoswiss_hours(shared):
    path = shared / "data/switzerland/smn/ogd-smn_int_h_recent.csv"
    raw = by_date(path, "reference_timestamp", "%d.%m.%Y %H:%M", sep=";")["gre000h0"]
    daily = raw.resample("D", closed="right").sum(min_count=24).dropna() * 0.0036
    ours = read_network(path).records.set_index("date")["global_mj"]
    assert len(daily) > 200
    assert_allclose(ours[daily.index], daily, atol=1e-4)


def test_dwd_hours_add_up_to_its_own_days(shared):
    folder = shared / "data/germany"
    raw = by_date(
        path := next(folder.glob("produkt_st_tag*")), "MESS_DATUM", sep=";", na_values=-999
    )
    assert_agrees(read_network(path), "diffuse_mj", raw["FD_STRAHL"] / 100)
    summed = read_network(next(folder.glob("*.zip"))).records.set_index("date")
    for name, theirs in (("global_mj", raw["FG_STRAHL"] / 100), ("sunshine_h", raw["SD_STRAHL"])):
        gaps = (summed[name] - theirs).dropna().abs()
        assert len(gaps) > 10_000
        assert (gaps < 0.11).mean() > 0.99


def test_knmi(shared):
    path = shared / "data/formats/knmi/etmgeg_260.txt"
    above = next(
        n for n, line in enumerate(path.read_text().splitlines()) if line.startswith("# STN")
    )
    network, raw = read_network(path), by_date(path, "YYYYMMDD", skiprows=above)
    assert_agrees(network, "global_mj", raw["Q"] / 100)
    assert_agrees(network, "sunshine_h", raw["SQ"].clip(lower=0) / 10)


def test_ecad(shared):
    folder = shared / "data/formats/ecad"
    raw = by_date(folder / "TX_SOUID132734.txt", "DATE", skiprows=18, na_values=-9999)
    assert_agrees(read_network(folder), "tmax_c", raw["TX"] / 10)


def test_kma(shared):
    folder = shared / "data/formats/kma"
    raw = pd.read_csv(next(folder.glob("OBS*")), encoding="cp949", dtype={"지점": str})
    records = read_network(folder).records.dropna(subset="sunshine_h")
    june = records[records["date"].dt.month == 6]
    theirs = raw[raw["일시"] == "2022-06"].set_index("지점")["합계 일조시간(hr)"]
    assert len(june) > 90
    assert_allclose(june["sunshine_h"], theirs[june["station"]])


def test_chinese_tenths(shared):
    path = shared / "data/china/processed_57494_武汉.csv"
    network, raw = read_network(path), by_date(path, "date", "%Y-%m-%d")
    for name, header in (
        ("sunshine_h", "SSD"),
        ("tmin_c", "Tair_min"),
        ("precipitation_mm", "Prcp_20-20"),
    ):
        assert_agrees(network, name, raw[header] / 10)


@pytest.mark.parametrize(
    ("path", "count", "station", "latitude"),
    [
        ("china/1042 Station Information.xlsx", 1042, "50425", 50.25),
        ("china/meteV3_station840.xlsx", 840, "50246", 52.35),
        ("germany/ST_Tageswerte_Beschreibung_Stationen.txt", 56, "183", 54.6792),
        ("switzerland/liste-download-nbcn-d.csv", 29, "ALT", 46.887069),
    ],
)
def test_station_lists(shared, path, count, station, latitude):
    stations = read_network(shared / "data" / path).stations.set_index("station")
    assert len(stations) == count
    assert stations.loc[station, "latitude"] == latitude


@pytest.mark.parametrize(
    ("folder", "count"), [("france/native", 38), ("switzerland/smn", 5), ("germany", 1)]
)
def test_folders_with_field_lists_among_the_records(shared, folder, count):
    stations = read_network(shared / "data" / folder).stations
    assert stations["latitude"].count() == len(stations) == count
