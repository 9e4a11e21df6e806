"""The daily weather files of the crop models DSSAT and APSIM."""

import itertools
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from heliocal.store.safe_files import replacing, require_no_input_among, writing_to
from stations.storage import write_table
from sunsky.errors import InputError
from sunsky.replacement import UNFINISHED, replace_together

CropModel = Literal["dssat", "apsim"]

SUFFIXES: dict[CropModel, str] = {"dssat": ".wth", "apsim": ".met"}
_TABLE = "sources.csv"
_SOURCES = {"source": "SRAD", "temperature_source": "TMAX TMIN", "precipitation_source": "RAIN"}
_COLUMNS = ["global_mj", "tmax_c", "tmin_c", "precipitation_mm"]
_YEARS_OF_TWO_DIGITS = range(1969, 2036)  # on which DSSAT and other readers agree
_DSSAT_MISSING = -99


def write_crop_files(
    model: CropModel, table: pd.DataFrame, stations: pd.DataFrame, out: Path, inputs: list[Path]
) -> None:
    """Write a file for each station into the folder ``out``, or one station's file as ``out``.

    ``table`` has each station's unbroken days with radiation, weather and their sources. It goes
    into the folder too, with the name of each station's file.
    """
    files = list(_files(model, table.assign(date=pd.to_datetime(table["date"])), stations))
    if out.suffix.lower() in (*SUFFIXES.values(), ".csv") and not out.is_dir():
        if len(files) > 1 or out.suffix.lower() != SUFFIXES[model]:
            raise InputError(
                f"{out}: {model.upper()} takes a {SUFFIXES[model]} file for each station "
                f"({len(files)} here). Give --out a folder."
            )
        with replacing(out, inputs) as draft:
            draft.write_text(files[0][2], "ascii")
        return
    names = {station: name for station, name, _ in files}
    require_no_input_among([out / name for name in (*names.values(), _TABLE)], inputs)
    with writing_to(out), tempfile.TemporaryDirectory(prefix=UNFINISHED, dir=out) as drafts:
        for _, name, text in files:
            Path(drafts, name).write_text(text, "ascii")
        write_table(table.assign(file=table["station"].map(names)), Path(drafts, _TABLE))
        replace_together(out, {path.name: path for path in Path(drafts).iterdir()})


def _files(
    model: CropModel, table: pd.DataFrame, stations: pd.DataFrame
) -> Iterator[tuple[str, str, str]]:
    """Each station's id, file name and text."""
    remark = "Made by heliocal" + " from a simulated calibration" * ("calibration" in table)
    stations = stations.set_index("station")
    taken: set[str] = set()
    for station, days in table.groupby("station", observed=True):
        place = stations.loc[station]
        title = _ascii(f"{station} {place['name'] if place['name'] != station else ''}")
        comments = [remark, *(_counted(days[name], label) for name, label in _SOURCES.items())]
        if model == "dssat":
            letters = re.sub("[^A-Z0-9]", "", _ascii(station).upper())
            code = letters[:4].ljust(4, "0") if letters.isalpha() else letters[-4:].zfill(4)
            code = _unused(code, taken, 4)
            years = days["date"].dt.year
            name = f"{code}{years.min() % 100:02d}{min(years.max() - years.min() + 1, 99):02d}.WTH"
            yield station, name, _dssat(days, place, code, title, comments)
        else:
            stem = re.sub(r"\W", "_", station)[:80]
            if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.lower()):  # devices on Windows
                stem += "_"
            yield station, f"{_unused(stem, taken, 90)}.met", _apsim(days, place, title, comments)


def _dssat(days: pd.DataFrame, place: pd.Series, code: str, title: str, comments: list[str]) -> str:
    """Columns are fixed, and end under the end of their names (DSSAT v4, volume 2, chapter 2)."""
    dates = days["date"].dt
    short = dates.year.isin(_YEARS_OF_TWO_DIGITS).all()
    mean_c, amplitude_c = np.nan_to_num(_mean_and_amplitude_c(days), nan=_DSSAT_MISSING)
    elevation_m = np.nan_to_num(place["elevation_m"], nan=_DSSAT_MISSING)
    # DSSAT stops at a day with no radiation, or with no range of temperature.
    values = days[_COLUMNS].round(1)
    values["global_mj"] = values["global_mj"].clip(lower=0.1)
    values["tmax_c"] = values["tmax_c"].clip(lower=values["tmin_c"] + 0.1)
    rows = zip(
        dates.strftime("%y%j" if short else "%Y%j"),
        values.fillna(_DSSAT_MISSING).to_numpy().tolist(),
        strict=True,
    )
    lines = [
        f"{'*' if short else '$'}WEATHER DATA : {title}",
        *(f"! {comment}" for comment in comments),
        "",
        "@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT",
        f"  {code}{place['latitude']:9.3f}{place['longitude']:9.3f}{elevation_m:6.0f}"
        f"{mean_c:6.1f}{amplitude_c:6.1f}   -99   -99",
        f"@{'' if short else '  '}DATE  SRAD  TMAX  TMIN  RAIN",
        *(date + "".join(f" {x:5.{int(x < 1000)}f}" for x in row) for date, row in rows),
    ]
    return "\n".join(lines) + "\n"


def _apsim(days: pd.DataFrame, place: pd.Series, title: str, comments: list[str]) -> str:
    mean_c, amplitude_c = _mean_and_amplitude_c(days)
    constants = [
        f"latitude = {place['latitude']:.4f} (DECIMAL DEGREES)",
        f"longitude = {place['longitude']:.4f} (DECIMAL DEGREES)",
    ]
    if np.isfinite(mean_c):
        constants += [f"tav = {mean_c:.2f} (oC)", f"amp = {amplitude_c:.2f} (oC)"]
    rows = zip(days["date"].dt.strftime("%Y %j"), days[_COLUMNS].to_numpy().tolist(), strict=True)
    lines = [
        "[weather.met.weather]",
        *(f"! {comment}" for comment in (f"Station {title}", *comments)),
        *constants,
        "year day    radn    maxt    mint    rain",
        "  ()  () (MJ/m^2)   (oC)    (oC)    (mm)",
        *(date + "".join(f"{x:8.2f}" for x in row).replace("nan", "  ?") for date, row in rows),
    ]
    return "\n".join(lines) + "\n"


def _mean_and_amplitude_c(days: pd.DataFrame) -> tuple[float, float]:
    """TAV and AMP: the mean and the range of the twelve monthly means; NaN without all twelve."""
    mean_c = (days["tmax_c"] + days["tmin_c"]) / 2
    monthly_c = mean_c.groupby(days["date"].dt.month).mean().reindex(range(1, 13)).to_numpy()
    return monthly_c.mean(), np.ptp(monthly_c)


def _counted(sources: pd.Series, label: str) -> str:
    counts = ", ".join(f"{name} {count}" for name, count in sources.value_counts().items() if count)
    return f"{label}, days by source: {counts}"


def _ascii(text: str) -> str:
    """On one line, without what the models cannot read or would take for a header."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^\w.,'/-]", " ", plain).split())[:60]


def _unused(name: str, taken: set[str], longest: int) -> str:
    """The name, or one that ends in a number, as Windows tells no case apart."""
    for number in itertools.chain([""], map(str, itertools.count(2))):
        candidate = name[: longest - len(number)] + number
        if candidate.casefold() not in taken:
            break
    taken.add(candidate.casefold())
    return candidate
