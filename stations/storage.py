"""The CSV files that we write, and reading them back exactly."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from isal import isal_zlib

from stations import periods
from stations.network import QC_COLUMNS, SENSOR_COLUMNS, STATION_COLUMNS, Network, no_sensors
from stations.variables import ALWAYS_PRESENT, LABELS, POSITION, STEPS, VARIABLES
from sunsky.errors import InputError

# A spreadsheet runs text that starts like this, unless an apostrophe stands before it.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_ESCAPED_FORMULA = re.compile(r"^'(?='*[=+\-@\t\r])")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_ONCE = 500_000
# Later versions of pandas are exact without being asked.
_EXACT_FLOATS = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}


def unescape(text: str) -> str:
    """Text as it was before ``write_table`` made it safe for a spreadsheet."""
    return _ESCAPED_FORMULA.sub("", text)


def content_mark(path: Path) -> str:
    """A file's size and CRC-32, which an edit changes and copying does not; "" for no file."""
    if not path.is_file():
        return ""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            checksum = isal_zlib.crc32(block, checksum)
        return f"{file.tell()}:{checksum:08x}"


def write_table(frame: pd.DataFrame, path: Path | str) -> None:
    """Write a CSV file that Excel and pandas both read rightly.

    Dates are written as in records.csv, by the ``step`` column if there is one.
    """
    columns = [_for_writing(frame, name) for name in frame]
    header = [_FORMULA.sub("'", str(name)) for name in frame]
    texts = "".join(
        "".join(column.dictionary.to_pylist())
        for column in columns
        if isinstance(column, pa.DictionaryArray)
    )
    options = pyarrow.csv.WriteOptions(
        batch_size=_ROWS_AT_ONCE // 10,
        quoting_style="needed" if _NEEDS_QUOTES.search(texts) else "none",
        include_header=False,
    )
    # Excel needs the byte-order mark to see UTF-8. Plain ASCII is spared it, for scripts' sake.
    encoding = "ascii" if texts.isascii() and "".join(header).isascii() else "utf-8-sig"
    with Path(path).open("wb") as file:
        file.write(
            pd.DataFrame(columns=header).to_csv(index=False, lineterminator="\n").encode(encoding)
        )
        pyarrow.csv.write_csv(pa.table(columns, names=header), file, options)


def _for_writing(frame: pd.DataFrame, name: str) -> pa.Array:
    column = frame[name]
    if pd.api.types.is_datetime64_dtype(column):
        steps = periods.step_codes(frame["step"]) if "step" in frame else np.zeros(len(frame), int)
        labels = periods.date_labels(periods.days_of(column.fillna(pd.Timestamp(0))), steps)
        column = pd.Series(labels, index=column.index).where(column.notna())
    elif pd.api.types.is_numeric_dtype(column := column.infer_objects()):
        return pa.array(column, from_pandas=True)
    coded = column.astype("category").cat
    texts = [
        _FORMULA.sub("'", cell) if isinstance(cell, str) else str(cell) for cell in coded.categories
    ]
    codes = coded.codes.to_numpy()
    return pa.DictionaryArray.from_arrays(codes, pa.array(texts, pa.string()), mask=codes < 0)


def read_table(path: Path | str) -> pd.DataFrame:
    """Read what ``write_table`` wrote. Dates, ids, names and regions stay text."""
    try:
        frame = pd.read_csv(
            path,
            dtype=dict.fromkeys((*LABELS, "date"), "str"),
            keep_default_na=False,
            na_values=[""],
            encoding="utf-8-sig",
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except (OSError, ValueError) as error:
        raise _damaged(path, error) from None
    for name in frame:
        if isinstance(frame[name].dtype, pd.StringDtype):
            escaped = frame[name].str.startswith("'")
            frame.loc[escaped, name] = frame.loc[escaped, name].map(unescape)
    return frame.fillna(dict.fromkeys(LABELS, "")).rename(columns=unescape)


def write_network(network: Network, folder: Path | str) -> None:
    """Write stations.csv, records.csv and qc.csv into a folder."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    records = network.records
    dates = periods.date_labels(
        periods.days_of(records["date"]), periods.step_codes(records["step"])
    )
    write_table(network.stations, folder / "stations.csv")
    write_table(records.assign(date=dates).drop(columns="step"), folder / "records.csv")
    write_table(network.qc, folder / "qc.csv")
    if len(network.sensors):
        write_table(network.sensors, folder / "sensors.csv")


def load_network(folder: Path | str) -> Network:
    """Read back what ``write_network`` wrote, without quality control."""
    folder = Path(folder)
    stations, qc = read_table(folder / "stations.csv"), read_table(folder / "qc.csv")
    try:
        stations = stations[list(STATION_COLUMNS)].astype(
            dict.fromkeys(POSITION, float) | {"sunshine_derived": bool}
        )
        qc = qc[list(QC_COLUMNS)].fillna({"date": ""})
        qc = qc.astype(dict.fromkeys(QC_COLUMNS, "str") | {"value": "float"})
        sensors = no_sensors()
        if (folder / "sensors.csv").exists():
            sensors = read_table(folder / "sensors.csv").fillna({"rule": ""}).astype(SENSOR_COLUMNS)
        records = _load_records(folder / "records.csv", pd.Index(stations["station"].array))
    except (OSError, ValueError, KeyError) as error:
        raise _damaged(folder, error) from None
    return Network(stations, records, qc, sensors=sensors)


def _load_records(path: Path, ids: pd.Index) -> pd.DataFrame:
    coded = pa.dictionary(pa.int32(), pa.string())
    types = {"station": coded, "date": coded} | dict.fromkeys(VARIABLES, pa.float64())
    with path.open("rb") as file:
        table = pyarrow.csv.read_csv(
            file,
            parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types),
        )
    records = table.to_pandas(split_blocks=True, self_destruct=True)
    station, date = records["station"].cat, records["date"].cat
    rows = np.array([ids.get_loc(unescape(text)) for text in station.categories], dtype=np.int32)
    labels = date.categories.to_numpy(str)
    steps = np.select(
        [np.strings.str_len(labels) > 7, np.strings.startswith(labels, "0001")],
        [periods.DAY, periods.NORMAL],
        periods.MONTH,
    ).astype(np.int8)
    records = records.assign(
        station=pd.Categorical.from_codes(rows[station.codes], ids),
        date=labels.astype("datetime64[s]")[date.codes],
        step=pd.Categorical.from_codes(steps[date.codes], STEPS),
    )
    names = [name for name in VARIABLES if name in ALWAYS_PRESENT or name in records]
    return records[["station", "date", "step", *names]]


def _damaged(path: Path | str, error: Exception) -> InputError:
    return InputError(
        f"{path} is missing, or is not as heliocal wrote it ({error}). "
        "Run the command that made it again."
    )
