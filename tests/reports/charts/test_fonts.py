"""Chinese is never drawn as empty boxes. matplotlib warns of each box, which fails a test here."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import heliocal
from reports.charts import fonts, network
from reports.charts.press import Press
from reports.inputs.subject import Subject
from reports.inputs.words import Words
from tests.reports.pages import maps_of

pytestmark = pytest.mark.filterwarnings("error:Glyph")


def written(folder, language, name):
    stations = pd.DataFrame(
        {"station": ["56385", "56294"], "name": [name, ""], "latitude": [29.5, 30.7]}
    ).assign(longitude=[103.3, 104.0], date="2001-01", global_mj=200.0)
    subject = Subject(heliocal.check(stations), Words(language))
    press = Press(subject.words)
    svg = press.write(network.stations(subject), folder)
    return svg, (folder / "stations.png").read_bytes(), press.notices


def test_without_a_cjk_font_pictures_have_english_and_ids(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "installed_families", set)
    svg, png, notices = written(tmp_path / "zh", "zh", "峨眉山")
    _, english_png, no_notices = written(tmp_path / "en", "en", "")
    assert "峨眉山" in svg
    assert "总辐射" in svg
    assert png == english_png
    assert "fonts-noto-cjk" in notices[0]
    assert not no_notices


def test_with_a_cjk_font_pictures_are_chinese(tmp_path):
    if not fonts.Fonts().can_draw("峨眉山"):
        pytest.skip("needs a CJK font, such as Debian's fonts-noto-cjk")
    _, png, notices = written(tmp_path / "named", "zh", "峨眉山")
    assert png != written(tmp_path / "unnamed", "zh", "")[1]
    assert not notices
    axes = Figure().add_subplot()
    maps = maps_of({"extrapolation": np.eye(4), "a": np.eye(4)})
    heliocal.figures.map_coefficient(maps, axes, language="zh")
    assert axes.get_title("right") == "斜线区为外推"
    axes.figure.draw_without_rendering()
