"""Known records, written in a random combination of the habits that real files have.

python -m tests.stations.habits 10000      reads so many back, and counts the outcomes
"""

import random
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from stations import read_network
from sunsky.errors import InputError
from tests.stations.invented import days

# For each variable: headers that say what it is, then its description in a legend.
HEADERS = {
    "global_mj": ["Global radiation", "GHI", "总辐射", "Globalstrahlung",
                  "Radiación global", "srad"],
    "sunshine_h": ["Sunshine duration", "SSD", "日照时数", "Sonnenscheindauer", "Horas de sol"],
    "tmax_c": ["Tmax", "Max Temp", "最高气温", "Temperatura máxima", "AirTC_Max"],
    "tmin_c": ["Tmin", "Min Temp", "最低气温", "Temperatura mínima", "AirTC_Min"],
    "precipitation_mm": ["Rain", "Precipitation", "降水量", "Niederschlag"],
}  # fmt: skip
DESCRIPTIONS = {
    "global_mj": "Global solar radiation",
    "sunshine_h": "Duration of bright sunshine",
    "tmax_c": "Maximum air temperature",
    "tmin_c": "Minimum air temperature",
    "precipitation_mm": "Total precipitation",
}
# A unit's spelling, and the factor and offset that bring our values to it.
TEMPERATURE_UNITS = [("°C", 1, 0), ("0.1°C", 10, 0), ("K", 1, 273.15), ("degF", 1.8, 32)]
UNITS = {
    "global_mj": [("MJ/m2", 1, 0), ("J/cm2", 100, 0), ("kJ/m2", 1000, 0), ("kWh/m2", 1 / 3.6, 0),
                  ("W/m2", 1 / 0.0864, 0)],
    "sunshine_h": [("h", 1, 0), ("min", 60, 0), ("0.1h", 10, 0)],
    "tmax_c": TEMPERATURE_UNITS,
    "tmin_c": TEMPERATURE_UNITS,
    "precipitation_mm": [("mm", 1, 0)],
}  # fmt: skip
DATES = [
    {"date": "%Y-%m-%d"}, {"date": "%Y%m%d"}, {"Date": "%d/%m/%Y"}, {"Date": "%m/%d/%Y"},
    {"Datum": "%d.%m.%Y"}, {"date": "%d-%b-%y"}, {"DATE": "%y%j"}, {"DATE": "%Y%j"},
    {"date": "%y%m%d"}, {"date": "serial"}, {"time": "%Y-%m-%dT00:00"},
    {"year": "%Y", "month": "%m", "day": "%d"}, {"YEAR": "%Y", "DOY": "%j"},
    {"year": "%Y", "day": "%j"}, {"年": "%Y", "月": "%m", "日": "%d"},
]  # fmt: skip
TITLES = [
    "Daily radiation, sunshine and temperature",
    "Exported on 03/04/2021; do not edit",
    "A * follows an estimate, and 3 dashes stand for a gap",
    "Period: 2001 to 2003",
]


@cache
def weather(latitude, start, seed):
    table = days(latitude=latitude, longitude=20.5, start=start, count=400, seed=seed)
    wet = np.random.default_rng(seed).exponential(4, 400).round(1) * (table["sunshine_h"] < 3)
    # The invented climate is that of 40° of latitude. Nearer the equator it has no frost.
    table[["tmax_c", "tmin_c"]] += 14 if abs(latitude) < 20 else 0
    return table.assign(precipitation_mm=wet)


def write_with_habits(seed, folder):
    """The file, the records in it, and the latitude that it gives."""
    draw = random.Random(seed)
    latitude = draw.choice([-35.5, 8.5, 30.5, 45.5, 56.5])
    start = draw.choice(["1961-03-10", "1982-01-01", "1999-10-20", "2013-06-01"])
    first = draw.choice([0, 0, 90, 200])
    truth = weather(latitude, start, seed % 5)[first:][: draw.choice([30, 70, 200])].copy()
    names = draw.sample(list(HEADERS)[:4], draw.randint(1, 4))
    names += ["precipitation_mm"] * (draw.random() < 0.3)
    separator = draw.choice([",", ";", "\t", "|", " "])
    mark = "," if separator != "," and draw.random() < 0.3 else "."
    comment = draw.choice(["", "", "# "])

    above = [[comment + title] for title in draw.sample(TITLES, draw.randint(0, 2))]
    below = []
    columns = date_columns(draw, truth["date"])
    placing = draw.choice(["columns", "labels", "small table"])
    position = {"latitude": str(latitude).replace(".", mark), "longitude": f"20{mark}5"}
    if placing == "columns":
        columns |= {name: [text] * len(truth) for name, text in position.items()}
    elif placing == "labels":
        above += [[f"{comment}{name.title()}: {text}"] for name, text in position.items()]
    else:
        above += [["Station", *position, "elevation"], ["AB1", *position.values(), "250"], [""]]
    if placing != "small table" and draw.random() < 0.5:
        columns = {"station": ["AB1"] * len(truth)} | columns
    elif draw.random() < 0.3:
        columns["code"] = [draw.choice(["200020", "200120"]) for _ in range(len(truth))]

    naming = draw.choice(["header", "header", "row of units", "no unit", "legend", "footnote"])
    units_row = dict.fromkeys(columns, "()" if separator == " " else "")
    temperature_unit = draw.choice(TEMPERATURE_UNITS)
    for number, name in enumerate(names, 1):
        unit, factor, offset = temperature_unit if name[0] == "t" else draw.choice(UNITS[name])
        header = draw.choice(HEADERS[name]).replace(" ", "_" if separator == " " else " ")
        if naming in ("legend", "footnote"):
            header = f"V{number}"
            entry = draw.choice(["{}: {} ({})", "{} = {} in {}", "{}    {} [{}]"])
            line = comment + entry.format(header, DESCRIPTIONS[name], unit)
            (above if naming == "legend" else below).append([line])
        header += f"({unit})" * (naming == "header")
        columns[header] = value_cells(draw, truth, name, (factor, offset), mark, separator)
        units_row[header] = unit

    rows = [list(columns), *[list(units_row.values())] * (naming == "row of units")]
    rows += map(list, zip(*columns.values(), strict=True))
    lines = [*(separator.join(row) for row in above), *table_lines(draw, rows, separator)]
    text = draw.choice(["\n", "\r\n"]).join([*lines, *(row[0] for row in below), ""])
    is_chinese = max(text) > "\u3000"
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "gb18030" if is_chinese else "cp1252"])
    path = Path(folder) / "weather.txt"
    path.write_bytes(text.encode(encoding))
    return path, truth[["date", *names]], latitude


def date_columns(draw, dates):
    spelling = draw.choice(DATES)
    if "serial" in spelling.values():
        return {"date": list((dates - pd.Timestamp("1899-12-30")).dt.days.astype(str))}
    if "time" in spelling and draw.random() < 0.5:  # a logger, which stamps the end of the day
        ends = (dates + pd.Timedelta(days=1)).dt.strftime(spelling["time"])
        return {"time": list(ends), "TMx": list(dates.dt.strftime("%Y-%m-%dT15:10"))}
    return {header: list(dates.dt.strftime(pattern)) for header, pattern in spelling.items()}


def value_cells(draw, truth, name, scale, mark, separator):
    """The texts of one column. Gaps are made in ``truth`` too."""
    cells = [f"{value * scale[0] + scale[1]:.2f}".replace(".", mark) for value in truth[name]]
    if draw.random() < 0.3:
        for row in draw.sample(range(len(cells)), 4):
            cells[row] += draw.choice("*#")
    if name == "precipitation_mm":
        trace = draw.choice(["T", "Ip", "tr", "0"])
        cells = [trace if cell == f"0{mark}00" else cell for cell in cells]
    if draw.random() < 0.5:
        code = draw.choice(["", "", "NA", "---", "-9999", "-999"])
        for row in draw.sample(range(1, len(cells)), 3):
            cells[row] = code
            truth.loc[truth.index[row], name] = np.nan
    return cells


def table_lines(draw, rows, separator):
    """Spaced rows line up, or not. Rows may stop short, or go on with a remark."""
    remark = draw.choice(["", "", "Provisional"])
    if separator == " " and draw.random() < 0.8:
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        justify = draw.choice([str.rjust, str.ljust])
        rows = [list(map(justify, row, widths)) for row in rows]
    lines = [separator.join(row) for row in rows]
    if remark:
        lines[-3:] = [line + separator + remark for line in lines[-3:]]
    return [line.rstrip(separator) for line in lines] if draw.random() < 0.3 else lines


def outcome(seed, folder):
    """One of right, refused and warned, or else what was misread."""
    path, truth, latitude = write_with_habits(seed, folder)
    try:
        network = read_network(path)
    except InputError as error:
        return "refused" if "--" in str(error) or ", row " in str(error) else f"no remedy: {error}"
    names = list(truth)[1:]
    truth = truth.dropna(how="all", subset=names).set_index("date")
    records = network.records.set_index("date")
    # What quality control drops is listed, and so not silent.
    for row in network.qc.query("action == 'dropped'").itertuples():
        records.loc[pd.Timestamp(row.date), row.variable] = row.value
    fault = ""
    if network.stations["latitude"].tolist() != [latitude]:
        fault = f"latitudes {network.stations['latitude'].tolist()[:3]}"
    elif set(records.index) != set(truth.index):
        fault = f"dates from {records.index.min()}, not {truth.index.min()}"
    for name in names * (not fault):
        found = records.get(name, pd.Series(np.nan, records.index))[truth.index]
        if not np.allclose(found, truth[name], atol=0.02, equal_nan=True):
            fault = f"{name} from {found.iloc[0]}, not {truth[name].iloc[0]}"
    return "right" if not fault else "warned" if network.warnings else f"misread: {fault}"


if __name__ == "__main__":
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for each in range(int(sys.argv[1])):
            found = outcome(each, scratch)
            counts[found.partition(":")[0]] += 1
            if ":" in found:
                print(each, found, flush=True)
    print(dict(counts))
