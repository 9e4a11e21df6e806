import numpy as np
import pandas as pd
import pytest

from stations import storage


@pytest.mark.parametrize("rows_in_memory", [2, 100])
def test_every_kind_of_cell(tmp_path, monkeypatch, rows_in_memory):
    monkeypatch.setattr(storage, "_ROWS_IN_MEMORY", rows_in_memory)
    table = {
        "name": ['a "b", c', None, "=峨眉山"],
        "date": pd.to_datetime(["2001-02-03", None, "1957-04-01"]),
        "step": ["day", "day", "month"],
        "value": [0.1 + 0.2, np.nan, -5.0],
        "single": np.float32([0.1, 2.5, np.nan]),
        "count": pd.array([1, None, 3], "Int8"),
        "mixed": [1.5, "x", None],
        "-flag": [True, False, True],
    }
    storage.write_table(pd.DataFrame(table), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_bytes().decode().split("\n") == [
        "\ufeffname,date,step,value,single,count,mixed,'-flag",
        '"a ""b"", c",2001-02-03,day,0.30000000000000004,0.1,1,1.5,true',
        ",,day,,2.5,,x,false",
        "'=峨眉山,1957-04,month,-5,,3,,true",
        "",
    ]
