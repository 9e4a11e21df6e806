"""A network in a result folder: stations.csv, records.csv, qc.csv and sensors.csv.

Long records also get a hidden binary copy, which opens many times faster. It bears the mark of the
records.csv that it copies, and is passed over once that file has been edited.
"""

import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from stations import periods
from stations.network import (
    QC_COLUMNS,
    SENSOR_COLUMNS,
    STATION_COLUMNS,
    Network,
    no_sensors,
    no_values,
)
from stations.storage import damage_error, read_table, unescape, write_table
from stations.variables import ALWAYS_PRESENT, POSITION, STEPS, VARIABLES
from sunsky.replacement import content_mark

FAST_COPY = ".records.npz"
_FEWEST_ROWS_TO_COPY = 200_000
_ROWS_AT_ONCE = 2**16
_NO_VALUE = -(2**15)

_Columns = dict[str, np.ndarray]
"""``ids``; for each row its index among them (``station``), ``day`` and ``step``; the values."""


def write_network(network: Network, folder: Path) -> None:
    """Write a network's tables into a folder. There is no sensors.csv if none was doubted."""
    records = network.records
    write_table(network.stations, folder / "stations.csv")
    write_table(records, folder / "records.csv", [name for name in records if name != "step"])
    write_table(network.qc, folder / "qc.csv")
    if len(network.sensors):
        write_table(network.sensors, folder / "sensors.csv")
    if len(records) >= _FEWEST_ROWS_TO_COPY:
        # As numpy.savez, but with one column in memory at a time.
        with zipfile.ZipFile(folder / FAST_COPY, "w") as archive:
            for name, column in _compact_columns(records, content_mark(folder / "records.csv")):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, column)


def load_network(folder: Path) -> Network:
    """Read back what `write_network` wrote, without quality control."""
    stations = read_table(folder / "stations.csv")
    qc = read_table(folder / "qc.csv")
    has_sensors = (folder / "sensors.csv").exists()
    sensors = read_table(folder / "sensors.csv") if has_sensors else no_sensors()
    try:
        stations = stations[list(STATION_COLUMNS)].astype(
            dict.fromkeys(POSITION, float) | {"sunshine_derived": bool}
        )
        qc = qc[list(QC_COLUMNS)].fillna({"date": ""})
        qc = qc.astype(dict.fromkeys(QC_COLUMNS, "str") | {"value": "float"})
        sensors = sensors.fillna({"rule": ""}).astype(SENSOR_COLUMNS)
        columns = _read_fast_copy(folder) or _read_csv(folder / "records.csv")
        records = _as_records(columns, pd.Index(stations["station"].array))
    except (OSError, ValueError, KeyError) as error:
        raise damage_error(folder, error) from None
    return Network(stations, records, qc, sensors=sensors)


def _as_records(columns: _Columns, ids: pd.Index) -> pd.DataFrame:
    rows = np.array([ids.get_loc(station) for station in columns["ids"].tolist()], np.int32)
    table = {
        "station": pd.Categorical.from_codes(rows[columns["station"]], ids),
        "date": periods.dates_of(columns["day"]),
        "step": pd.Categorical.from_codes(columns["step"], STEPS),
    }
    for name in VARIABLES:
        if name in columns and not np.isnan(columns[name]).all():
            table[name] = columns[name]
        elif name in (*ALWAYS_PRESENT, *columns):
            table[name] = no_values(len(columns["day"]))
    return pd.DataFrame(table, copy=False)


def _read_csv(path: Path) -> _Columns:
    coded = pa.dictionary(pa.int32(), pa.string())
    types = {"station": coded, "date": coded} | dict.fromkeys(VARIABLES, pa.float64())
    with path.open("rb") as file:
        table = pyarrow.csv.read_csv(
            file,
            parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types),
        )
    frame = table.to_pandas(split_blocks=True, self_destruct=True)
    station = frame["station"].array
    date = frame["date"].array
    labels = date.categories.to_numpy(str)
    steps = np.select(
        [np.strings.str_len(labels) > 7, np.strings.startswith(labels, "0001")],
        [periods.DAY, periods.NORMAL],
        periods.MONTH,
    )
    return {name: frame[name].to_numpy() for name in VARIABLES if name in frame} | {
        "ids": np.array([unescape(text) for text in station.categories], str),
        "station": station.codes,
        "day": labels.astype("datetime64[D]").astype(np.int32)[date.codes],
        "step": steps.astype(np.int8)[date.codes],
    }


def _compact_columns(records: pd.DataFrame, mark: str) -> Iterator[tuple[str, np.ndarray]]:
    station = records["station"].astype("category").array
    yield "mark", np.array(mark)
    yield "ids", station.categories.to_numpy(str)
    yield "station", station.codes
    yield "day", periods.days_of(records["date"])
    yield "step", periods.step_codes(records["step"])
    for name in records.columns.intersection(list(VARIABLES)):
        values = records[name].to_numpy(float)
        if np.isnan(values).all():
            yield name, values[:0]
        else:
            hundredths = _as_hundredths(values)
            yield name, values if hundredths is None else hundredths


def _as_hundredths(values: np.ndarray) -> np.ndarray | None:
    """Two bytes for each value, if that keeps every one exactly."""
    hundredths = np.empty(len(values), np.int16)
    for start in range(0, len(values), _ROWS_AT_ONCE):
        part = values[start : start + _ROWS_AT_ONCE]
        whole = np.rint(100 * part)
        if (np.abs(whole) >= -_NO_VALUE).any() or (np.abs(whole / 100 - part) > 0).any():
            return None
        hundredths[start : start + _ROWS_AT_ONCE] = np.fmax(whole, _NO_VALUE)
    return hundredths


def _read_fast_copy(folder: Path) -> _Columns | None:
    """None if there is no copy, or it is damaged, or it is not of this records.csv."""
    columns = {}
    try:
        with (folder / FAST_COPY).open("rb") as file, np.load(file) as archive:
            if archive["mark"] != content_mark(folder / "records.csv"):
                return None
            for name, column in archive.items():
                columns[name] = column
                if name in VARIABLES and column.dtype == np.int16:
                    columns[name] = column / 100
                    columns[name][column == _NO_VALUE] = np.nan
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
    return columns
