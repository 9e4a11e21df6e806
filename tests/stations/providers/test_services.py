"""Each provider's layout, with invented values."""

import numpy as np
import pytest

from stations import read_network
from tests.stations.invented import listed, rows

FRENCH = """
    NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMM;TX;QTX;NBTX;INST;QINST;NBINST;GLOT;QGLOT;NBGLOT;DIRT;QDIRT;NBDIRT
    04999001;LE PRE;44.5;5.25;410;200104;15.5;1;28;12000;9;30;32766;1;30;50000;1;30
    04999001;LE PRE;44.5;5.25;410;200105;19.5;1;27;13200;1;31;55000;2;31;;;0
    04999001;LE PRE;44.5;5.25;410;200106;24.0;0;30;15000;1;29;61000;1;30;;;0
"""


def test_meteo_france_monthly_honours_flags_and_day_counts(read):
    network = read(FRENCH)
    assert rows(network, "global_mj", "sunshine_h", "tmax_c", "direct_mj") == [
        ["04999001", "2001-04-01", 327.66, 200.0, 15.5, None],
        ["04999001", "2001-05-01", None, 220.0, None, None],
        ["04999001", "2001-06-01", 610.0, None, 24.0, None],
    ]
    assert network.qc[["date", "variable", "value", "rule"]].to_numpy().tolist() == [
        ["2001-04", "direct_mj", 500.0, "direct_normal"],
        ["2001-05", "global_mj", 550.0, "provider_flag"],
        ["2001-05", "tmax_c", 19.5, "incomplete_month"],
        ["2001-06", "sunshine_h", 250.0, "incomplete_month"],
    ]
    assert network.stations.iloc[0, :5].tolist() == ["04999001", "LE PRE", 44.5, 5.25, 410]


def test_meteo_france_ids_regain_the_zero_that_excel_drops(read):
    assert list(read(FRENCH.replace("04999001", "4999001")).stations["station"]) == ["04999001"]


def test_meteo_france_daily_files_join_their_two_halves(write, tmp_path):
    start = (
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;{}\n04999001;LE PRE;44.5;5.25;410;20010601;{}\n"
    )
    write(start.format("RR;QRR;TN;QTN;TX;QTX", "1.2;1;9.5;1;22.0;2"), "Q_04_RR-T-Vent.csv")
    write(start.format("UM;QUM;INST;QINST;GLOT;QGLOT", "60;9;540;1;2450;1"), "Q_04_autres.csv")
    names = "global_mj", "sunshine_h", "tmax_c", "tmin_c", "humidity_pct", "precipitation_mm"
    assert rows(read_network(tmp_path), *names) == [
        ["04999001", "2001-06-01", 24.5, 9.0, None, 9.5, 60.0, 1.2]
    ]


def test_meteoswiss_daily_with_its_list(write, tmp_path):
    write(
        """
        station/location;date;gre000d0;prestad0;rre150d0;sre000d0;tre200dn;tre200dx;ure200d0
        XYZ;20010601;250;950.5;0.4;510;9.5;21.5;70.5
        XYZ;20010602;-;951;-;30;10;15;88
        """
    )
    write(
        """
        Station;station/location;Station height m. a. sea level;Latitude;Longitude;Climate region
        Münchdorf;XYZ;550;46.9;7.5;Central plateau
        Elsewhere;ELS;400;47.1;8.1;Jura
        """,
        "liste.csv",
        "cp1252",
    )
    network = read_network(tmp_path)
    names = "global_mj", "sunshine_h", "tmax_c", "pressure_hpa", "precipitation_mm", "humidity_pct"
    assert rows(network, *names) == [
        ["XYZ", "2001-06-01", 21.6, 8.5, 21.5, 950.5, 0.4, 70.5],
        ["XYZ", "2001-06-02", None, 0.5, 15.0, 951.0, None, 88.0],
    ]
    assert network.stations.to_numpy().tolist() == [["XYZ", "Münchdorf", 46.9, 7.5, 550, "", False]]


def test_meteoswiss_stamps_end_their_hour(read):
    lines = ["station_abbr;reference_timestamp;gre000h0;sre000h0;tre200hx"]
    for hour in range(1, 25):
        stamp = f"01.06.2025 {hour:02d}:00" if hour < 24 else "02.06.2025 00:00"
        lines.append(f"XYZ;{stamp};{500 * (6 < hour < 19)};{45 * (6 < hour < 19)};{hour}")
    assert rows(read("\n".join(lines)), "global_mj", "sunshine_h", "tmax_c") == [
        ["XYZ", "2025-06-01", 21.6, 9.0, 24.0]
    ]


def test_dwd_solar_and_climate_files_with_the_fixed_width_list(write, tmp_path):
    write(
        """
        STATIONS_ID;MESS_DATUM;QN_592;ATMO_STRAHL;FD_STRAHL;FG_STRAHL;SD_STRAHL;eor
                999;20010601;    1;     -999;   900.00;  2100.00;    7.5;eor
                999;20010602;    1;     -999;     -999;   999.00;    0.0;eor
        """.replace("\n                9", "\n        9"),
        "produkt_st_tag.txt",
    )
    write(
        """
        STATIONS_ID;MESS_DATUM;QN_3;  FX;QN_4; RSK; SDK;  PM; TMK; UPM; TXK; TNK; TGK;eor
        999;20010601;   10;  9.1;   10;  0.0; 7.5; 999.9; 15.0; 70.0; 21.0;  9.0;  6.0;eor
        """,
        "produkt_klima_tag.txt",
    )
    write(
        """
        Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland
        ----------- --------- --------- ------------- --------- --------- ------------ ----------
        00999 19810101 20190430             42     51.5000   10.2500 Bad Grün (Süd)      Hessen
        """,
        "Beschreibung_Stationen.txt",
        "cp1252",
    )
    network = read_network(tmp_path)
    assert rows(network, "global_mj", "diffuse_mj", "sunshine_h", "tmin_c", "pressure_hpa") == [
        ["999", "2001-06-01", 21.0, 9.0, 7.5, 9.0, 999.9],
        ["999", "2001-06-02", 9.99, None, 0.0, None, None],
    ]
    assert network.stations.iloc[0, :5].tolist() == ["999", "Bad Grün (Süd)", 51.5, 10.25, 42]


def test_dwd_hours_are_cut_in_solar_time(read):
    lines = ["STATIONS_ID;MESS_DATUM;FG_LBERG;SD_LBERG;MESS_DATUM_WOZ;eor"]
    for hour in range(1, 25):
        solar = f"20010601{hour:02d}:00" if hour < 24 else "2001060200:00"
        lit = 5 < hour < 20
        lines.append(f"999;20010601{hour - 1:02d}:19;{150 * lit};{30 * lit};{solar};eor")
    assert rows(read("\n".join(lines)), "global_mj", "sunshine_h") == [["999", "2001-06-01", 21, 7]]


def test_dwd_monthly(read):
    network = read(
        """
        STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_TX;MO_TN;MX_TX;MO_SD_S;eor
        999;20010601;20010630;3;21.5;10.5;31.0;205.5;eor
        999;20010701;20010731;3;23.5;12.5;33.0;-999;eor
        """
    )
    assert rows(network, "step", "sunshine_h", "tmax_c")[0] == [
        "999",
        "2001-06-01",
        "month",
        205.5,
        21.5,
    ]


def test_knmi_marks_its_sunshine_as_derived(read):
    network = read(
        """
        # SOURCE: an invented preamble, with commas, as these files have
        # STN         LON(east)   LAT(north)  ALT(m)      NAME
        # 999         5.250       52.125      1.90        Den Dorp
        # SQ        : Sunshine duration (in 0.1 hour) (-1 for <0.05 hour)
        # STN,YYYYMMDD,   FG,   TN,   TX,   SQ,    Q,   RH

          999,20010601,   30,   85,  192,   -1,  710,   -1
          999,20010602,   30,  -99,  215,  104,     ,   35
        """
    )
    assert rows(network, "global_mj", "sunshine_h", "tmin_c", "precipitation_mm") == [
        ["999", "2001-06-01", 7.1, 0.0, 8.5, 0.0],
        ["999", "2001-06-02", None, 10.4, -9.9, 3.5],
    ]
    assert network.stations.to_numpy().tolist() == [
        ["999", "Den Dorp", 52.125, 5.25, 1.9, "", True]
    ]
    assert any("too good" in note for note in network.notes)


def test_ecad_has_a_file_for_each_variable(write, tmp_path):
    preamble = (
        "AN INVENTED PREAMBLE, file created on 01-01-2020\n\n01-06 STAID: Station identifier\n\n"
    )
    write(
        preamble + "STAID, SOUID, DATE, QQ, Q_QQ\n 77,1,20010601, 250, 0\n 77,1,20010602, 260, 1\n",
        "QQ.txt",
    )
    write(
        preamble + "STAID, SOUID, DATE, SS, Q_SS\n 77,2,20010601,-9999, 9\n 77,2,20010602, 95, 0\n",
        "SS.txt",
    )
    write(
        preamble + "STAID,STANAME ,CN, LAT, LON,HGHT\n\n 77,PUEBLO ,ES,+40:30:00,-000:45:36, 999\n",
        "stations.txt",
    )
    network = read_network(tmp_path)
    assert rows(network, "global_mj", "sunshine_h") == [
        ["77", "2001-06-01", 21.6, None],
        ["77", "2001-06-02", None, 9.5],
    ]
    assert listed(network, "provider_flag") == ["2001-06-02"]
    assert network.stations.iloc[0, 2:5].tolist() == [40.5, -0.76, 999]


def test_kma_part_months_and_several_positions(write, tmp_path):
    write(
        """
        지점,일시,평균최고기온(°C),최고기온(°C),합계 일조시간(hr),일조율(%),합계 일사량(MJ/m2)
        999,2022-06,26.5,34.0,218.0,50,560.5
        999,2022-07,29.5,35.0,90.0,50,250.0
        """,
        "OBS.csv",
        "cp949",
    )
    write(
        "\n\n지점,시작일,종료일,지점명,위도,경도,노장해발고도(m)\n"
        "999,2010-05-01,,바다,36.5,127.5,80\n999,1970-01-01,2010-05-01,바다,36.1,127.1,20\n",
        "META.csv",
        "cp949",
    )
    network = read_network(tmp_path)
    assert rows(network, "global_mj", "tmax_c") == [["999", "2022-06-01", 560.5, 26.5]]
    assert set(listed(network, "incomplete_month")) == {"2022-07"}
    assert network.stations.iloc[0, 1:5].tolist() == ["바다", 36.5, 127.5, 80]


@pytest.mark.parametrize(
    ("dates", "tmax"), [(("2022-06-01", "2022-06-02"), 30), (("2022-06", "2022-07"), np.nan)]
)
def test_kma_highest_temperature_serves_for_days_only(read, dates, tmax):
    text = "지점,일시,평균기온(°C),최고기온(°C)\n9,{},22,30\n9,{},23,31\n".format(*dates)
    np.testing.assert_equal(read(text).records["tmax_c"][0], tmax)


def test_cma_surface_files_have_no_header(write, tmp_path):
    write(
        "59999 2930  9106 132766 1990  1  1   -20    55   -99 0 0 0\n"
        "59999 2930  9106  32766 1990  1  2 32766    61  -101 8 2 9\n",
        "SURF_CLI_CHN_MUL_DAY-TEM-12001-199001.TXT",
    )
    write("59999 2930 9106 32766 1990 1 1 85 0\n", "SURF_CLI_CHN_MUL_DAY-SSD-14032-199001.TXT")
    write(
        "59999 2930 9106 32766 1990 1 1 0 0 32700 0 0 0\n"
        "59999 2930 9106 32766 1990 1 2 0 0 31025 0 0 0\n",
        "SURF_CLI_CHN_MUL_DAY-PRE-13011-199001.TXT",
    )
    write(
        "59999 2930 9106 32766 1990 1 1 20 50 3 70 4 0 0 0 0 0\n",
        "SURF_CLI_CHN_MUL_DAY-WIN-11002-199001.TXT",
    )
    network = read_network(tmp_path)
    assert rows(network, "sunshine_h", "tmean_c", "tmax_c", "tmin_c", "precipitation_mm") == [
        ["59999", "1990-01-01", 8.5, -2.0, 5.5, -9.9, 0.0],
        ["59999", "1990-01-02", None, None, None, -10.1, 2.5],
    ]
    assert network.stations.iloc[0, 2:5].tolist() == [29.5, 91.1, 3276.6]
    assert listed(network, "station_moved") == []


def test_cma_radiation_through_a_column_map_keeps_totals_near_the_codes(read):
    network = read(
        "59999 2930 9106 36487 1990 1 32701 0\n59999 2930 9106 36487 1990 2 32766 8\n"
        "59999 2930 9106 36487 1990 3 61000 0\n",
        "RADI_MUL_CHN_MON-1990.TXT",
        columns={
            "station": 1,
            "latitude": 2,
            "longitude": 3,
            "elevation_m": 4,
            "year": 5,
            "month": 6,
            "global_mj": 7,
        },
        units={"global_mj": "0.01 MJ", "elevation_m": "0.1 m"},
    )
    assert rows(network, "global_mj") == [
        ["59999", "1990-01-01", 327.01],
        ["59999", "1990-03-01", 610],
    ]
    assert network.stations.iloc[0, 2:5].tolist() == [29.5, 91.1, 3648.7]


def test_quality_codes_in_an_export_from_cma(read):
    network = read("站号,日期,日照时数,日照时数质量控制码\nA,2001-01-01,3,0\nA,2001-01-02,4,2\n")
    assert rows(network, "sunshine_h") == [["A", "2001-01-01", 3]]
    assert listed(network, "provider_flag") == ["2001-01-02"]


def test_meteo_france_monthly_mean_is_tmm(read):
    network = read("NUM_POSTE;AAAAMM;TM;TMM\n04999001;200104;10.5;9.8\n")
    assert network.records["tmean_c"].tolist() == [9.8]


def test_kma_leaves_dry_days_empty(read):
    text = "지점,일시,평균기온(°C),일강수량(mm)\n9,2022-06-01,22,\n9,2022-06-02,23,4.5\n"
    assert read(text).records["precipitation_mm"].tolist() == [0, 4.5]


def test_kma_hours_and_their_flags(read):
    lines = ["지점,일시,기온(°C),기온 QC플래그,강수량(mm),강수량 QC플래그,증기압(hPa)"]
    for hour in range(1, 25):
        air = "45,1" if hour == 12 else "20,"
        lines.append(f"9,2022-06-01 {hour:02d}:00,{air},{'1.5' * (hour < 3)},,12.5")
    names = "tmax_c", "precipitation_mm", "vapour_pressure_hpa"
    assert rows(read("\n".join(lines)), *names) == [["9", "2022-06-01", 20, 3, 12.5]]


def test_jma_stations_side_by_side_and_their_quality(read):
    network = read(
        """
        ,北浜,北浜,南山,南山
        年月日,最高気温(℃),最高気温(℃),最高気温(℃),最高気温(℃)
        ,,品質情報,,品質情報
        2013/6/1,21.5,8,18.5,5
        2013/6/2,22.5,4,19.5,8
        """,
        encoded="cp932",
    )
    assert rows(network, "tmax_c") == [
        ["北浜", "2013-06-01", 21.5],
        ["南山", "2013-06-01", 18.5],
        ["南山", "2013-06-02", 19.5],
    ]


def test_nasa_power_months_have_a_row_for_each_parameter(read):
    network = read(
        """
        -BEGIN HEADER-
        NASA/POWER Monthly and Annual
        Location: Latitude  5.5   Longitude 20.25
        ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day)
        T2M_MAX               Temperature at 2 Meters Maximum (C)
        -END HEADER-
        PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN
        ALLSKY_SFC_SW_DWN,2013,5.0,5.1,5.6,5.8,5.4,5.2,4.9,4.8,5.3,5.5,5.7,6.0,5.4
        T2M_MAX,2013,38,39,40,39,37,35,34,33,34,35,36,37,40
        """
    )
    assert rows(network, "global_mj", "tmax_c")[0][1:] == ["2013-01-01", 5 * 3.6 * 31, None]
    assert len(network.records) == 12
