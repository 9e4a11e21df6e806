"""Station lists, ids and positions."""

import numpy as np
import pandas as pd
import pytest

from stations import read_network
from stations.assemble.positions import check_against_dem
from sunsky.errors import InputError
from tests.stations.invented import days, listed

RECORDS = "station,date,tmax_c\n007,2001-06-01,20\n"


def position(network, row=0):
    return network.stations.loc[row, ["latitude", "longitude"]].tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("39.5;116.25", [39.5, 116.25]),
        ("39,5;116,25", [39.5, 116.25]),
        ("3930;11615", [39.5, 116.25]),
        ("393000;1161500", [39.5, 116.25]),
        ("39°30'N;116°15'E", [39.5, 116.25]),
        ("北纬39度30分;东经116度15分", [39.5, 116.25]),
        ("39 30 00;116 15 00", [39.5, 116.25]),
        ("33.5S;70.25W", [-33.5, -70.25]),
        ("-0:30:00;-70:15", [-0.5, -70.25]),
        ("10;350", [10, -10]),
        ("116.25;39.5", [39.5, 116.25]),
    ],
)
def test_angles(read, cells, expected):
    assert position(read(RECORDS, stations=f"id;lat;lon\n007;{cells}\n")) == expected


def test_hemisphere_and_feet_in_the_header(read):
    network = read(RECORDS, stations="id,lat (°S),lon (°W),elev (ft)\n007,33.5,70,1000\n")
    assert network.stations.iloc[0, 2:5].tolist() == [-33.5, -70, 304.8]


@pytest.mark.parametrize("cells", ["3975,11680,5", "95,120,5", "40,116,31300"])
def test_positions_off_the_earth_are_refused(read, cells):
    with pytest.raises(InputError, match=r"row 2.*on Earth.*--units"):
        read(RECORDS, stations=f"id,lat,lon,alt\n007,{cells}\n")


def test_minutes_written_as_decimals_need_the_setting(read):
    lines = "".join(f"{n},{30 + n % 9}.{2 * n:02d},{100 + n}.5\n" for n in range(30))
    with pytest.raises(InputError, match=r"--units latitude=DD.MM"):
        read("id,lat,lon\n" + lines)
    network = read("id,lat,lon\n" + lines, units={"latitude": "DD.MM"})
    assert network.stations.set_index("station").loc["15", "latitude"] == 36.5


def test_ids_stay_text_and_find_the_list_without_their_zeros(read):
    assert list(read(RECORDS + "7,2001-06-01,21\nNA,2001-06-01,22\n").stations["station"]) == [
        "007",
        "7",
        "NA",
    ]
    network = read(RECORDS, stations="id,lat,lon\n7,40,116\n")
    assert network.stations.iloc[0, [0, 2]].tolist() == ["007", 40]


def test_records_may_go_by_name(read):
    network = read(
        "站名,日期,日照\n北京,2001-06-01,5\n", stations="区站号,站名,纬度,经度\n54999,北京,40,116\n"
    )
    assert network.stations.iloc[0, :3].tolist() == ["54999", "北京", 40]


def test_one_listed_station_owns_a_file_that_names_none(read):
    network = read("date,tmax\n2001-06-01,20\n", "export.csv", stations="id,lat,lon\nA,40,116\n")
    assert network.stations.iloc[0, [0, 2]].tolist() == ["A", 40]


def test_but_not_the_files_of_two_stations(write, tmp_path):
    for name in ("north", "south"):
        write("date,tmax\n2001-06-01,20\n", f"records/{name}.csv")
    network = read_network(tmp_path / "records", write("id,lat,lon\nnorth,40,116\n"))
    assert list(network.stations["station"]) == ["north", "south"]


def test_an_unknown_position_is_accepted_with_a_note(read):
    network = read(RECORDS)
    assert np.isnan(position(network)).all()
    assert "No position for 007" in network.notes[-1]


def test_a_list_alone(read):
    network = read("id,lat,lon,region\nB,40,116,north\nA,30,110,\n")
    assert network.stations[["station", "region"]].to_numpy().tolist() == [
        ["A", ""],
        ["B", "north"],
    ]
    assert network.records.empty


def test_the_given_list_overrules_the_rows_and_may_add_only_regions():
    records = days(count=3)
    assert position(read_network(records, pd.DataFrame({"id": ["A"], "lat": 41, "lon": 117}))) == [
        41,
        117,
    ]
    network = read_network(records, pd.DataFrame({"id": ["A"], "region": "plain"}))
    assert network.stations.iloc[0, [2, 5]].tolist() == [40, "plain"]


def test_a_station_that_moved_is_flagged_and_placed_where_it_is_now():
    table = days(count=20).assign(elevation_m=50.0)
    table.loc[:9, ["latitude", "elevation_m"]] = 40.2, 300
    network = read_network(table[::-1])
    assert network.stations.iloc[0, 2:5].tolist() == [40, 116, 50]
    assert network.qc["value"].tolist() == [40.2, 116, 300]
    assert set(network.qc["rule"]) == {"station_moved"}


def test_one_swapped_station_is_seen_against_the_others():
    table = pd.DataFrame(
        {"id": list("ABCDE"), "lat": [46, 47, 46.5, 47.2, 8], "lon": [7, 8, 9, 7.5, 46.8]}
    )
    network = read_network(table)
    assert position(network, 4) == [46.8, 8]
    assert network.qc[["station", "rule"]].to_numpy().tolist() == [["E", "swapped_coordinates"]]


def test_swapped_columns_are_seen_from_the_length_of_summer_days():
    network = read_network(days(latitude=52).assign(latitude=5.0, longitude=52.0))
    assert position(network) == [52, 5]
    assert listed(network, "swapped_coordinates") == [""]


def test_two_stations_at_one_place_stay_two():
    assert len(read_network([days("A", count=3), days("B", count=3, seed=1)]).records) == 6


def test_against_the_dem():
    table = pd.DataFrame({"id": list("ABCD"), "lat": 46, "lon": 8, "alt": [500, 2500, None, None]})
    network = read_network(table)
    checked = check_against_dem(network, [620, 900, 750, np.nan])
    np.testing.assert_equal(checked.stations["elevation_m"].to_numpy(), [500, 2500, 750, np.nan])
    assert checked.qc.to_numpy().tolist() == [
        ["B", "", "elevation_m", 2500, "far_from_dem", "flagged"]
    ]
    assert "B (+1600 m)" in checked.notes[-2]
    assert "from the DEM: C" in checked.notes[-1]
    assert np.isnan(network.stations["elevation_m"][2])


@pytest.mark.parametrize(
    "listing",
    [
        "站号,纬度(度),纬度(分),经度(度),经度(分)\n007,39,30,116,15\n",
        "id,lat_deg,lat_min,lat_sec,lon_deg,lon_min\n007,39,29,60,116,15\n",
        "站号,纬度（度分）,经度（度分）\n007,3930,11615\n",
        "站号,纬度（度分）,经度（度分）\n007,39.30,116.15\n",
        "站号,纬度（度分）,经度（度分）\n007,39°30′,116°15′\n",
    ],
)
def test_headers_that_speak_of_minutes(read, listing):
    assert position(read(RECORDS, stations=listing)) == [39.5, 116.25]


def test_whole_elevations_beside_packed_angles_may_be_tenths(read):
    text = "站号,纬度,经度,海拔,日期,日照\nA,3930,11615,{},2001-06-01,5\n"
    with pytest.raises(InputError, match="--units elevation_m"):
        read(text.format(313))
    assert read(text.format(36487)).stations["elevation_m"][0] == 3648.7


def test_positions_tell_stations_apart_where_nothing_else_does(read):
    network = read("lat,lon,date,tmax\n40,116,2001-01-01,3\n30,110,2001-01-01,4\n")
    assert list(network.stations["station"]) == ["30_110", "40_116"]


def test_a_count_of_rows_is_no_id(read):
    network = read("ID,name,date,tmax\n1,A,2001-01-01,3\n2,A,2001-01-02,4\n3,A,2001-01-03,4\n")
    assert list(network.stations["station"]) == ["A"]
