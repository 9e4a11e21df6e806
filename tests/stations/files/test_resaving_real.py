"""Real tables, saved again with another separator, encoding or spelling of dates and numbers."""

import re

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from stations import read_network

# The file, its separator and its encoding, then the code page that its users would save it in.
TABLES = {
    "Météo-France": ("france/radiation_1961-2022.csv.gz", ";", "utf-8", "cp1252"),
    "MeteoSwiss list": ("switzerland/swissmetnet_stations.csv", ";", "cp1252", "cp1252"),
    "KMA": ("formats/kma/OBS_ASOS_MNH_20220815103633.csv", ",", "cp949", "cp949"),
    "Beijing": ("china/processed_54511_北京.csv", ",", "utf-8", "gbk"),
    "Brazil list": ("brazil/stations.csv", ",", "utf-8", "cp1252"),
}


def as_in_germany(cell):
    """Decimal commas, points between thousands, and the day first."""
    if date := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", cell):
        return f"{date[3]}.{date[2]}.{date[1]}"
    number = re.fullmatch(r"(-?[1-9]\d*|-?0|)(?:\.(\d+))?", cell)
    if not number or not cell:
        return cell
    whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", ".", number[1])
    return f"{whole},{number[2]}" if number[2] else whole


@pytest.mark.parametrize("source", TABLES)
def test_a_real_table_saved_again(shared, write, source):
    path, separator, encoding, code_page = TABLES[source]
    cells = pd.read_csv(
        shared / "data" / path,
        sep=separator,
        encoding=encoding,
        dtype=str,
        na_filter=False,
        nrows=400,
    )
    clean = read_network(write(cells.to_csv(index=False, sep=separator).encode()))
    for content in (
        cells.to_csv(index=False, sep="\t").encode("utf-16"),
        cells.map(as_in_germany).to_csv(index=False, sep=";").replace("'", "’").encode(code_page),
    ):
        again = read_network(write(content))
        assert_frame_equal(again.records, clean.records)
        assert_frame_equal(again.stations, clean.stations)
