"""The figures as public functions, and the summary in a notebook."""

import json
import re
import shutil

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import heliocal
from heliocal import figures
from tests.reports.pages import Page
from tests.simulation import hills, scattered, simulated_records, write_dem


def blank():
    return Figure().add_subplot()


def test_every_figure_of_the_report_is_a_function_that_draws_on_the_axes_given(whole):
    choices = (
        r"_(january|july|total|stability|direct_ratio|a|b|ab|cd)$|(?<=scatter)_.*|(?<=variogram)_.*"
    )
    names = {re.sub(choices, "", x) for x in Page(whole.folder / "report.html").ids("figure")}
    assert {"map_diffuse", "map_direct", "map_openness", "radiation_by_aspect"} <= names
    for name in sorted(names):
        axes = blank()
        place = axes.figure.get_size_inches().tolist()
        assert getattr(figures, name)(whole, axes) is axes
        assert axes.has_data()
        assert "Simulated records" in [text.get_text() for text in axes.texts]
        assert axes.figure.get_size_inches().tolist() == place


def test_a_month_on_a_new_figure_can_be_saved_as_pdf(whole, tmp_path):
    axes = figures.map_diffuse(whole.folder, month=7)
    assert axes.figure.number in pyplot.get_fignums()
    bar = axes.figure.axes[1]
    assert bar.get_xlabel() == "Diffuse radiation on the terrain, July (MJ/m²)"
    july_mj = whole.maps["diffuse"].sel(period="July")
    assert (
        july_mj.min() <= bar.get_xlim()[0] < july_mj.median() < bar.get_xlim()[1] <= july_mj.max()
    )
    axes.figure.savefig(tmp_path / "july.pdf")
    pyplot.close(axes.figure)
    assert b"/Subtype /Image" in (tmp_path / "july.pdf").read_bytes()


def test_what_is_lacking_is_named(whole):
    with pytest.raises(heliocal.InputError, match=r"layer snow.*Their layers are global, "):
        figures.map_layer(whole, "snow", blank())
    with pytest.raises(heliocal.InputError, match="1 to 12"):
        figures.map_direct(whole, blank(), month=0)
    with pytest.raises(heliocal.InputError, match="scores from `validate`"):
        figures.scatter(whole.maps, blank())


def outlines(axes):
    """The points of the coast and of the boundaries: all lines but the graticule."""
    return [line.get_xydata()[np.isfinite(line.get_xdata())] for line in axes.lines[1:]]


def test_the_coast_is_the_edge_of_the_sea_and_not_of_the_area_to_map(tmp_path):
    shore = np.maximum(np.arange(40) - 9, 0) / 100  # the sea lies west of 5.5°E
    dem = write_dem(tmp_path / "dem.tif", hills(40) * shore)
    ring = [[5.1, 45.2], [6.5, 45.2], [6.5, 46.8], [5.1, 46.0], [5.1, 45.2]]
    area = tmp_path / "area.geojson"
    area.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    records = simulated_records(scattered(4, 45, 5, 2), years=[2001])
    results = heliocal.fit(records, out=tmp_path / "out")
    heliocal.map_radiation(results, dem, polygon=area, layers=["global_horizontal"])
    coast, boundary = outlines(figures.map_year(results, blank()))
    assert coast[:, 0] == pytest.approx(5.5, abs=0.001)
    assert all(np.abs(boundary - corner).sum(axis=1).min() < 1e-6 for corner in ring)


def test_boundaries_may_be_lines_and_are_kept_for_the_next_report(whole, tmp_path, monkeypatch):
    monkeypatch.setattr("reports.write.write_report", lambda *_: [])
    folder = shutil.copytree(whole.folder, tmp_path / "out")
    assert outlines(figures.map_year(folder, blank())) == []  # no borders of our own
    border = tmp_path / "border.geojson"
    border.write_text(json.dumps({"type": "LineString", "coordinates": [[5, 46], [7, 46.5]]}))
    heliocal.report(folder, boundaries=border)
    (line,) = outlines(figures.map_year(folder, blank()))
    assert line[:, 1] == pytest.approx(46 + (line[:, 0] - 5) / 4)
    border.unlink()
    assert outlines(figures.map_year(folder, blank())) == []
    with pytest.raises(heliocal.InputError, match=r"--boundaries.*does not exist"):
        heliocal.report(folder, boundaries=border)


def test_a_notebook_shows_the_opening_of_the_report(whole, tmp_path):
    (tmp_path / "summary.html").write_text(whole._repr_html_(), "utf-8")
    summary = Page(tmp_path / "summary.html")
    opening = summary.text[summary.text.index("These records") : summary.text.index("Global rad")]
    assert "off by about" in opening
    assert opening in Page(whole.folder / "report.html").text
    assert {tag for tag, _ in summary.elements}.isdisjoint({"script", "img"})
