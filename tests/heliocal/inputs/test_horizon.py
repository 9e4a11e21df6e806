"""One hill in the east, as surveys and PVGIS write it."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from heliocal.inputs.horizon import read_horizon_deg
from sunsky.errors import InputError

FROM_NORTH = {0: 0, 45: 2.5, 90: 30.5, 135: 10, 180: 5, 225: 0, 270: 1, 315: 0}
FROM_SOUTH = {azimuth - 180: height for azimuth, height in FROM_NORTH.items()} | {180: 0}


def lines(pattern, heights=FROM_NORTH):
    return "".join(pattern.format(a=a, h=h) + "\r\n" for a, h in heights.items())


PVGIS_ROWS = lines("{a:.1f}\t\t{h:.1f}\t\t-180.0\t\t0.0\t\t-180.0\t\t0.0", FROM_SOUTH)
TEXTS = {
    "survey": "azimuth,elevation\n" + lines("{a},{h}"),
    "height first": "Elevation (°);Azimuth (°)\n" + lines("{h};{a}").replace(".", ","),
    "remarks": "azimuth,elevation,note\n" + lines("{a},{h},tree"),
    "Chinese": "方位角,高度角\n" + lines("{a},{h}"),
    "three columns": "Compass heading,Southerly azimuth,Elevation\n" + lines("{a},-1,{h}"),
    "bare, with decimal commas": lines("{a} {h}").replace(".", ","),
    "hor": "# from south\n" + lines("{a} {h}", FROM_SOUTH),
    "heights alone": lines("{h}"),
    "heights in a line": ",".join(map(str, FROM_NORTH.values())),
    "PVGIS": "Latitude (deg.): 45.809\nLongitude (deg.): 8.632\n\n"
    "A\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\t\tA_sun(s)\t\tH_sun(s)\n"
    f"{PVGIS_ROWS}\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\n\nPVGIS (c) 2001-2024\n",
    "PVGIS basic": PVGIS_ROWS,
    "PVGIS JSON": json.dumps(
        {"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in FROM_SOUTH.items()]}}
    ),
}


def read(tmp_path, text, encoding="utf-8", is_southern=False):
    (tmp_path / "horizon.txt").write_bytes(text.encode(encoding))
    return read_horizon_deg(tmp_path / "horizon.txt", is_southern)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk", "utf-16"])
@pytest.mark.parametrize("form", TEXTS)
def test_every_form_gives_the_same_horizon(tmp_path, form, encoding):
    found = read(tmp_path, TEXTS[form], encoding, is_southern="PVGIS" in form)
    assert_allclose(found[::45], list(FROM_NORTH.values()), atol=1e-6)


def test_a_series_and_a_workbook(tmp_path):
    series = pd.Series(FROM_NORTH, name="elevation").rename_axis("azimuth")
    series.to_excel(tmp_path / "survey.xlsx")
    for source in (series, tmp_path / "survey.xlsx"):
        assert_allclose(read_horizon_deg(source, False)[::45], series, atol=1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_wall_keeps_its_edges(tmp_path, order):
    rows = ["0,0", "90,0", "90,40", "180,40", "180,0", "270,0", "360,0"][::order]
    assert_allclose(read(tmp_path, "\n".join(rows))[[89, 91, 179, 181]], [0, 40, 40, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("azimuth,elevation\n", "holds no horizon"),
        (lines("{h},{a}"), "135, in direction number 4, is no height"),
        (lines("{a},{h}") + "350,high\n", "line 9"),
        (lines("{a},{h}").replace("90", "9O"), "line 3"),
        (lines("{a},{h},7"), "has 3 columns"),
        (lines("{a},{h}", {np.radians(a): h for a, h in FROM_NORTH.items()}), "not degrees"),
        ('{"outputs": {}}', "not PVGIS's"),
        (TEXTS["hor"], "south of the equator"),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, is_southern=True)
