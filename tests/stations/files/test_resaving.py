"""One table, saved in every ordinary way, gives one result."""

import bz2
import csv
import gzip
import lzma
import tarfile
import zipfile

import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal

from heliocal.store.network_files import load_network, write_network
from stations import read_network
from stations.files import delimited
from tests.stations.invented import days, months

TABLE = pd.concat([days("0101", count=45), days("0202", 31.5, 104.25, count=45, seed=1)])
CLEAN = read_network(TABLE)
TEXT = TABLE.to_csv(index=False, lineterminator="\n")
CHINESE = [
    "区站号", "纬度（°N）", "经度", "日期", "总辐射（MJ/m²）", "散射辐射(MJ·m-2·d-1)",
    "日照时数（小时）", "最高气温（℃）", "日最低气温/℃",
]  # fmt: skip
ENGLISH = [
    "Station ID", "Lat", "Long", "DATE", "Global radiation [MJ/m2]", "Diffuse Radiation",
    "Sunshine duration (h)", "Max Temp (°C)", "Minimum temperature, deg C",
]  # fmt: skip


def saved(table=TABLE, **settings):
    return table.to_csv(index=False, lineterminator="\n", **settings)


def dated(pattern):
    return saved(TABLE.assign(date=[pattern.format(date) for date in TABLE["date"]]))


def assert_same(network):
    assert_frame_equal(network.records, CLEAN.records, check_exact=True)
    assert_frame_equal(network.stations, CLEAN.stations, check_exact=True)


def test_the_clean_table_keeps_its_values():
    assert CLEAN.records["global_mj"].tolist() == TABLE["global_mj"].tolist()
    assert CLEAN.stations["station"].tolist() == ["0101", "0202"]
    assert CLEAN.qc.empty


TEXTS = {
    "tabs": saved(sep="\t"),
    "bars": saved(sep="|"),
    "spaces": saved(sep=" ").replace(" ", "   "),
    "decimal commas": saved(sep=";", decimal=","),
    "quoted decimal commas": saved(decimal=","),
    "all quoted": saved(quoting=csv.QUOTE_ALL),
    "spaces after quoted": saved(quoting=csv.QUOTE_ALL).replace(",", ", "),
    "padded": TEXT.replace(",", " ,\u00a0"),
    "full-width commas": TEXT.replace(",", "，"),
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "Mac line ends": TEXT.replace("\n", "\r"),
    "empty rows": TEXT.replace("\n", "\n\n", 4) + ",,,,,,,,\n \n",
    "trailing separator": TEXT.replace("\n", ",\n"),
    "title": "Radiation, sunshine and temperature\nStation list: see overleaf\n\n" + TEXT,
    "title that lists the columns": "Tmax, Tmin and dew point\nGlobal, sunshine\n"
    + saved(header=["id", "lat", "lon", "date", "Global", "Diffuse", "Sunshine", "Tmax", "Tmin"]),
    "sep line": "sep=;\n" + saved(sep=";"),
    "footnote": TEXT + "\nSource: invented\n",
    "total": TEXT + "Total,,,,900,400,500,,\n",
    "comments": "# invented\n" + TEXT.replace("\n0202", "\n# the second, at 31.5\n0202", 1),
    "files joined": saved(TABLE[:45]) + saved(TABLE[45:]),
    "rows twice": saved(pd.concat([TABLE, TABLE[:5]])),
    "shuffled": saved(TABLE.sample(frac=1, random_state=0)),
    "columns reversed": saved(TABLE.iloc[:, ::-1]),
    "pandas index": TABLE.to_csv(),
    "capitals": saved(header=[name.upper() for name in TABLE]),
    "English": saved(header=ENGLISH),
    "Chinese": saved(header=CHINESE),
    "row of units": saved(
        header=["id", "lat", "lon", "date", "global", "diffuse", "sunshine", "tmax", "tmin"]
    ).replace("\n", "\n,deg,deg,,MJ/m2,MJ/m2,h,°C,°C\n", 1),
    "two-row header": ",,,,Radiation,,Sunshine,Temperature,\n"
    + saved(header=["id", "lat", "lon", "date", "global", "diffuse", "hours", "max", "min"]),
    "two languages": saved(header=CHINESE).replace("\n", "\n" + ",".join(TABLE) + "\n", 1),
    "typographic minus": TEXT.replace(",-", ",−"),
    "day first": dated("{:%d/%m/%Y}"),
    "month first": dated("{0.month}/{0.day}/{0.year}"),
    "two-digit year": dated("{:%d.%m.%y}"),
    "compact": dated("{:%Y%m%d}"),
    "compact, day first": dated("{:%d%m%Y}"),
    "slashes": dated("{0.year}/{0.month}/{0.day} 0:00"),
    "Chinese dates": dated("{0.year}年{0.month}月{0.day}日"),
    "month names": dated("{:%d-%b-%y}"),
    "long dates": dated("{:%A, %B %d, %Y}"),
    "ISO time": dated("{:%Y-%m-%dT00:00:00+08:00}"),
    "day of year": dated("{:%Y%j}"),
    "serial dates": saved(TABLE.assign(date=(TABLE["date"] - pd.Timestamp("1899-12-30")).dt.days)),
    "date in parts": saved(
        TABLE.drop(columns="date").assign(
            年=TABLE["date"].dt.year, 月=TABLE["date"].dt.month, 日=TABLE["date"].dt.day
        )
    ),
    "year and day of year": saved(
        TABLE.drop(columns="date").assign(YEAR=2001, DOY=TABLE["date"].dt.day_of_year)
    ),
    "degrees and minutes": TEXT.replace("31.5,104.25", "31°30′N,104°15′00″E"),
    "merged cells": saved(
        TABLE.assign(station=TABLE["station"].mask(TABLE["station"].duplicated()))
    ),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_forms(form, write):
    assert_same(read_network(write(TEXTS[form].encode())))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "gb18030"])
def test_encodings(encoding, write):
    assert_same(read_network(write(saved(header=CHINESE).encode(encoding))))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("北京", "gbk"),
        ("长春", "gbk"),
        ("서울", "cp949"),
        ("Zürich", "cp1252"),
        ("Évian-les-Forêts", "cp1252"),
        ("가나다라마 바사아자차 거너더러머", "cp949"),
    ],
)
def test_names_in_code_pages(name, encoding, write):
    network = read_network(write(saved(TABLE.assign(name=name)).encode(encoding)))
    assert set(network.stations["name"]) == {name}


def quick_bzip2(content):
    return bz2.compress(content, compresslevel=1)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, quick_bzip2, lzma.compress])
def test_compression_is_seen_whatever_the_name(pack, write):
    assert_same(read_network(write(pack(TEXT.encode()))))


def test_archives_within_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "inner.zip", "w") as archive:
        archive.writestr("数据/a.csv.gz", gzip.compress(TEXT.encode()))
        archive.writestr("__MACOSX/._a.csv", b"\0\5\0\7")
        archive.writestr("readme.txt", "Invented values.\nThey mean nothing.")
    with tarfile.open(tmp_path / "outer.tgz", "w:gz") as archive:
        archive.add(tmp_path / "inner.zip", "inner.zip")
    network = read_network(tmp_path / "outer.tgz")
    assert_same(network)
    assert any("readme.txt: skipped" in note for note in network.notes)


def test_a_sheet_for_each_station_and_one_for_the_list(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"说明": ["invented"]}).to_excel(book, sheet_name="说明", index=False)
        CLEAN.stations.iloc[:, :4].astype({"station": str}).to_excel(
            book, sheet_name="站点", index=False
        )
        for station, table in TABLE.set_axis(CHINESE, axis=1).groupby("区站号"):
            table.iloc[:, 3:].to_excel(
                book, sheet_name=station, index=False, startrow=2, startcol=1
            )
            book.sheets[station]["B1"] = "逐日资料"
    assert_same(read_network(tmp_path / "book.xlsx"))


def test_old_workbook_with_ids_as_numbers(tmp_path):
    book = xlwt.Workbook()
    sheet, as_date = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for row, cells in enumerate([CHINESE, *TABLE.astype({"station": int}).to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, as_date if column == 3 else xlwt.XFStyle())
    book.save(tmp_path / "book.xls")
    assert_same(read_network(tmp_path / "book.xls", CLEAN.stations))


def test_a_file_for_each_station_and_variable(write, tmp_path):
    for station, table in TABLE.groupby("station"):
        for name in TABLE.columns[4:]:
            write(saved(table[["date", name]]), f"records/{name}_{station}_2001.csv")
    assert_same(read_network(tmp_path / "records", write(saved(CLEAN.stations), "list.csv")))


def test_frames_are_read_with_their_index_and_left_alone():
    frame = TABLE.set_index(["station", "date"]).astype("float32")
    before = frame.copy()
    assert_same(read_network(frame))
    assert_frame_equal(frame, before)


def test_our_own_files_read_back_identically(tmp_path):
    normals = months(station="=N").assign(date=lambda table: "0001" + table["date"].str[4:])
    tables = [TABLE.assign(name='北京, "old"', region="+North"), months(station="0101"), normals]
    network = read_network(tables)
    assert set(network.records["step"]) == {"day", "month", "normal"}
    write_network(network, tmp_path)
    for again in (
        read_network(tmp_path / "records.csv", tmp_path / "stations.csv"),
        read_network(tmp_path),
        read_network(network.records, network.stations),
        load_network(tmp_path),
    ):
        assert_frame_equal(again.records, network.records, check_exact=True)
        assert_frame_equal(again.stations, network.stations, check_exact=True)
        assert_frame_equal(again.qc, network.qc)


def test_a_curly_apostrophe_makes_no_second_station(write):
    text = saved(days("Da'an", count=9)).replace("'", "’", 1)
    assert list(read_network(write(text.encode("cp1252"))).stations["station"]) == ["Da'an"]


def test_a_table_of_many_blocks(write, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 1000)
    monkeypatch.setattr(delimited, "_BLOCK_ROWS", 20)
    assert_same(read_network(write(TEXT.encode())))
    assert_same(read_network(write((TEXT + "Source: invented\n").encode())))
