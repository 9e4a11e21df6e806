import hashlib
from xml.etree import ElementTree

import pytest
from PIL import Image

from tests.reports.pages import AWKWARD_NAMES, Page


@pytest.fixture(scope="module")
def page(whole):
    return Page(whole.folder / "report.html")


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).findall(".//{*}text")]


def test_sections_come_in_order(page):
    sections = ["verdict", "maps", "data", "calibration", "validation", "trends", "method"]
    assert page.ids("section") == sections


def test_the_verdict_is_the_error_where_there_is_no_station(whole, page):
    scores = whole.validation.scores.set_index(["model", "variable", "test", "scale"])["mre_pct"]
    ours = scores["map", "global", "site_out", "normal"]
    assert f"off by about {ours:.1f} %" in page.text
    assert (
        f"FAO, uncalibrated {scores['fao', 'global', 'station_out', 'normal']:.1f} %" in page.text
    )


def test_fitted_scores_stand_apart(page):
    withheld, fitted = page.text.split("Scores on withheld data")[1].split("Scores as fitted")
    assert "as fitted" not in withheld
    assert "as fitted" in fitted
    assert "years withheld" not in fitted


def test_every_base_is_compared(whole, page):
    assert len(whole.calibration.base_errors) == 4
    compared = page.text.split("The bases compared")[1].split("Coefficients of")[0]
    for base, error in whole.calibration.base_errors.items():
        assert base in compared
        assert f"{100 * error:.2f}" in compared


def test_the_share_that_is_extrapolated_is_that_of_the_map(whole, page):
    percent = 100 * float((whole.maps["extrapolation"] > 0).mean())
    stated = page.text.split(" % of the map is extrapolated")[0].split()[-1]
    assert float(stated) == pytest.approx(percent, abs=0.5)


def test_inputs_have_their_checksums(whole, page):
    assert hashlib.sha256((whole.folder.parent / "dem.tif").read_bytes()).hexdigest() in page.text


def test_the_page_refers_to_nothing_outside_itself(page):
    links = [
        x for _, found in page.elements for k, x in found.items() if k.endswith(("href", "src"))
    ]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


def test_ids_are_unique(page):
    ids = [found["id"] for _, found in page.elements if "id" in found]
    assert len(ids) == len(set(ids))


def test_every_figure_is_saved_for_print_and_says_simulated(whole, page):
    folder = whole.folder / "figures"
    names = {f"{name}.{suffix}" for name in page.ids("figure") for suffix in ("png", "svg")}
    assert {path.name for path in folder.iterdir()} == names
    for name in page.ids("figure"):
        assert "Simulated records" in svg_texts(folder / f"{name}.svg")
        with Image.open(folder / f"{name}.png") as picture:
            assert picture.info["dpi"][0] == pytest.approx(300, abs=0.1)


def test_awkward_names_stay_text(whole, page):
    assert all(name in page.text for name in AWKWARD_NAMES)
    assert "<script>alert" not in (whole.folder / "report.html").read_text("utf-8")
    labels = svg_texts(whole.folder / "figures" / "stations.svg")
    assert {"<script>alert(1)<…", *AWKWARD_NAMES[1:]} <= set(labels)
    assert {path.name for path in whole.folder.parent.iterdir()} == {"dem.tif", "out"}
